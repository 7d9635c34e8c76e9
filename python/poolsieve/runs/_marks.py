"""What the bench says of a run: samples that cannot be tested, and slips."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from poolsieve._errors import quoted
from poolsieve.io.tables._ids import IdFinder
from poolsieve.lab import _changes
from poolsieve.lab._inputs import Log
from poolsieve.runs._changes import pairs, take
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._pooling import note_pooling, pooling_of
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change


class Mark(NamedTuple):
    """`kind` is "excluded", with a reason as `detail`; or "put_in" or "left_out", with a pool."""

    kind: str
    sample: str
    detail: str


def marks(run: Run) -> list[Mark]:
    """The marks that count now."""
    old = run._inputs
    return [
        *(Mark("excluded", sample, reason) for sample, reason in old.excluded.items()),
        *(Mark("put_in", sample, pool) for sample, pool in old.put_in),
        *(Mark("left_out", sample, pool) for sample, pool in old.left_out),
    ]


def exclude(run: Run, sample: str, reason: str = "") -> None:
    """Mark a sample as not tested."""
    with run._changing():
        name, reason = _sample(run, sample), reason.strip()[:200]
        change = Change("marked", f"Marked {name} as not tested", reason, [name])
        if not (run._inputs.exports or pooling_of(run).pooled.get(name)):
            note_pooling(run, "Left out of the pooling", {name: False})
        take(run, replace(run._inputs, excluded=run._inputs.excluded | {name: reason}), change)


def record_slip(run: Run, sample: str, pool: str, *, put_in: bool) -> None:
    """Record that a sample was `put_in` a wrong pool, or else left out of one of its own."""
    with run._changing():
        name, old, design = _sample(run, sample), run._inputs, run.design
        pair = [name, design.pool_ids[_changes._pool(design, pool)]]
        own = [*(each for each in (old.put_in if put_in else old.left_out) if each != pair), pair]
        inputs = replace(old, put_in=own) if put_in else replace(old, left_out=own)
        _changes.as_pipetted(design, pairs(inputs.put_in), pairs(inputs.left_out), Log())
        what = f"Recorded that {name} {'also went into' if put_in else 'missed'} pool {pair[1]}"
        take(run, inputs, Change("slip", what, about=[name]))


def unmark(run: Run, mark: Mark, reason: str = "") -> None:
    """Take back one of `marks`. The history keeps both the mark and this."""
    with run._changing():
        if mark not in (every := marks(run)):
            raise ValueError("This run has no such mark.")
        kept = [each for each in every if each != mark]
        inputs = replace(
            run._inputs,
            excluded={sample: detail for kind, sample, detail in kept if kind == "excluded"},
            put_in=[pair for kind, *pair in kept if kind == "put_in"],
            left_out=[pair for kind, *pair in kept if kind == "left_out"],
        )
        which = "not tested" if mark.kind == "excluded" else f"a slip with pool {mark.detail}"
        what = f"Took back the mark on {mark.sample} ({which})"
        take(run, inputs, Change("unmarked", what, reason.strip()[:200], [mark.sample]))


def _sample(run: Run, name: str) -> str:
    check_accepted(run)
    if (place := IdFinder(run._state.sample_ids).find(name.strip())) is None:
        raise ValueError(f"This run has no sample {quoted(name.strip())}.")
    return run._state.sample_ids[place]
