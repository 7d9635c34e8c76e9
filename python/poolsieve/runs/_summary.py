"""What the lists, the searches and the figures know of a run without opening it."""

from __future__ import annotations

import json
from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from poolsieve.io.tables._ids import _folded
from poolsieve.runs._state import State
from poolsieve.runs._store import _index
from poolsieve.runs._store._events import DamageError
from poolsieve.runs._store._history import History
from poolsieve.runs._store._index import Key

ALL, WAITING = ("list", "all"), ("list", "waiting")
COUNTED = ("list", "counted")  # Neither voided nor simulated.
UNSETTLED = ("retest", "waiting")


class Summary(NamedTuple):
    """A run in a list.

    Attributes:
        procedure: The key of its procedure.
        waits_for: "answer", "samples", "plan", "results", "retests" or "release". Empty if the
            run is released or voided.
        totals: The samples by call in its newest report, and `stops` the codes of that one's stops.
        positive_pools: Of its first round, if that has plain pools.
        controls: The kind, target, Ct and lot of each control that has a chart.
    """

    id: str
    name: str
    created: str
    procedure: str
    example: bool
    samples: int
    waits_for: str
    totals: dict[str, int]
    tests: int
    positive_pools: int | None
    stops: list[str]
    controls: list[dict[str, Any]]
    lot: str
    released: int
    amended: bool
    voided: bool


def summary_of(run_id: str, state: State) -> Summary:
    report = state.reports[-1] if state.reports else None
    return Summary(
        run_id,
        state.name,
        state.created,
        state.procedure,
        state.example,
        state.samples,
        _waits_for(state),
        report.totals if report else {},
        report.tests if report else 0,
        report.positive_pools if report else None,
        report.stops if report else [],
        [_with_lot(state, each) for each in report.controls if _is_charted(each)] if report else [],
        _lots(state, state.inputs.result_files),
        state.samples - state.unreleased,
        bool(state.amendments),
        bool(state.voided),
    )


def summaries(history: History, key: Key, **part: Any) -> list[Summary]:
    """Of the runs that have `key`, newest first. `part` is as for the index."""
    rows = _index.summaries(history, key, **part)
    try:
        return [Summary(**json.loads(each)) for each in rows]
    except (ValueError, TypeError):
        raise DamageError("In history.sqlite, the list of runs cannot be read.") from None


def keys_of(state: State) -> set[Key]:
    keys = {ALL, ("name", search_key(state.name))}
    keys |= {("sample", search_key(sample)) for sample in state.sample_ids}
    keys |= {("export", kept[1]) for f in state.inputs.exports if (kept := state.files.get(f))}
    if _waits_for(state):
        keys.add(WAITING)
    if not (state.example or state.voided):
        keys |= {COUNTED, ("procedure", state.procedure)}
    return keys


@lru_cache(maxsize=2**14)
def search_key(text: str) -> str:
    """As the readers match ids: without case, extra spaces or leading zeros."""
    return _folded(text).encode(errors="replace").decode()


def lots_of(state: State, rounds: Container[int], *, retested: bool) -> str:
    """The lots of one sample: those of the rounds that it was in, and of any retests."""
    inputs = state.inputs
    by_round = enumerate([inputs.exports, *(each.exports for each in inputs.rounds)], 1)
    files = [file for number, own in by_round if number in rounds for file in own]
    return _lots(state, files + inputs.retests * retested)


def _lots(state: State, files: list[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, map(state.inputs.lots.get, files))))


def _is_charted(control: dict[str, Any]) -> bool:
    """Of the internal control only the plate's median, and not each well that failed."""
    is_median = control["kind"] == "internal" and not control["well"]
    return bool(control["ct"]) and (is_median or control["kind"] == "positive")


def _with_lot(state: State, control: dict[str, Any]) -> dict[str, Any]:
    """`source` is the same in two runs that share the control's plate."""
    inputs, number = state.inputs, control.get("round")
    by_round = [inputs.retests, inputs.exports, *(each.exports for each in inputs.rounds)]
    kept = {file: each for file in by_round[number or 0] if (each := state.files.get(file))}
    file = next((file for file, each in kept.items() if each[0] == control["file"]), "")
    alike = ("round", "file", "kind", "target")
    others = [c for c in state.reports[-1].controls if all(c[n] == control[n] for n in alike)]
    has_levels = control["kind"] == "positive" and len({each["name"] for each in others}) > 1
    return {
        "name": control["name"] if has_levels else "",
        **{name: control[name] for name in ("kind", "target", "ct")},
        "lot": inputs.lots.get(file, ""),
        "source": f"{kept[file][1][:12] if file else ''} {control['plate']} {control['well']}",
    }


def _waits_for(state: State) -> str:
    if state.voided:
        return ""
    if state.question:
        return "answer"
    if not state.reports:
        return "results" if state.accepted else "plan" if state.samples else "samples"
    totals = state.reports[-1].totals
    if totals.get("waiting") or totals["retest"]:
        return "results" if totals.get("waiting") else "retests"
    return "release" if state.unreleased else ""
