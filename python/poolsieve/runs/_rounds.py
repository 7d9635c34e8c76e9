"""A run's later rounds: starting or cancelling one, and sharing a plate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from poolsieve import lab
from poolsieve._errors import quoted
from poolsieve.design import Design
from poolsieve.io.designs._file import design_bytes
from poolsieve.runs._changes import decoded, take
from poolsieve.runs._results import add_results, round_of
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change, Round, State
from poolsieve.runs._store._files import Upload


def proposed_round(run: Run, *, last: bool = False, host: Run | None = None) -> lab.NextOutcome:
    """The round that `start_round` would make. A released negative is not tested again."""
    if not run._inputs.exports:
        raise ValueError("Add the results of the pools first.")
    others = [host.design, *map(host._design, host._inputs.guests)] if host else []
    limits: dict[str, Any] = {"follow_up": False} if any(run._state.released.values()) else {}
    return lab.next_round(decoded(run, keep=False), last=last, share_plate=others, **limits)


def start_round(run: Run, *, last: bool = False, share_plate: Run | None = None) -> Design:
    """Add the next round to the run, and give its design.

    Args:
        last: Test every sample alone.
        share_plate: A run that has a plan and no results yet. The round takes its free wells.
    """
    with run._changing():
        host = share_plate and Run(run._setup, share_plate.id)
        if host and not can_host(run, host._state):
            raise ValueError(
                f"The run {quoted(host._state.name)} cannot share its plate. That needs an "
                "accepted plan, no results yet, and the same procedure."
            )
        chosen = proposed_round(run, last=last, host=host)
        if (design := chosen.design) is None:
            raise ValueError(" ".join([*chosen.warnings, *chosen.notes[-1:]]))
        number, data = design.origin["round"], design_bytes(design, "round.json")
        new = Round(
            design=run._files.add(f"round{number}.json", data), host=host.id if host else ""
        )
        what = f"Started round {number}, with {design.n_pools:,} tests"
        what += f", on the plate of the run {host._state.name}" if host else ""
        change = Change("round", what, about=list(design.sample_ids))
        take(run, replace(run._inputs, rounds=[*run._inputs.rounds, new]), change, "retests")
        if host and not run._state.question:
            with host._changing():
                guests = [*host._inputs.guests, host._files.add(f"guest-{run.id}.json", data)]
                what = f"Gave {design.n_pools:,} wells to round {number} of {run._state.name}"
                host._commit(Change("shared", what), inputs=replace(host._inputs, guests=guests))
    return design


def can_host(run: Run, other: State) -> bool:
    is_alike = (other.procedure, other.example) == (run._state.procedure, run._state.example)
    return (
        is_alike and bool(other.accepted) and not (other.reports or other.voided or other.question)
    )


def cancel_round(run: Run) -> None:
    """Take back the newest round, if it has no results."""
    with run._changing():
        if not run._inputs.rounds or run._inputs.rounds[-1].exports:
            raise ValueError("Only the newest round can be cancelled, and only without results.")
        *earlier, own = run._inputs.rounds
        number, design = len(earlier) + 2, run._design(own.design)
        take(
            run, replace(run._inputs, rounds=earlier), Change("round", f"Cancelled round {number}")
        )
        if run._state.question:
            return
        unused = {"step": 0, "scanned": False, "pooled": dict.fromkeys(design.sample_ids, False)}
        run._note(
            Change("guide", f"Cleared the guide of round {number}"), pooling={str(number): unused}
        )
        if own.host and can_host(run, (host := Run(run._setup, own.host))._state):
            with host._changing():
                guests = [
                    f for f in host._inputs.guests if host._design(f)._code() != design._code()
                ]
                change = Change("shared", f"Took back the wells of {run._state.name}")
                host._commit(change, inputs=replace(host._inputs, guests=guests))


def take_host_export(run: Run, number: int, file: str) -> None:
    """Read a round from an export that the run with which it shares a plate already has."""
    host = Run(run._setup, round_of(run, number).host)
    if file not in host._inputs.exports:
        raise ValueError("The other run no longer has that export.")
    upload = Upload(host._files.kept[file].name, host._files.read(file))
    add_results(run, upload, round=number, lot=host._inputs.lots.get(file, ""))


def typed_options(pathogens: Sequence[str]) -> Mapping[str, Any]:
    """How to read a typed table: it has the pathogens' names, and no controls."""
    columns = ("match", "id_column", "well_column", "target_column", "value_column")
    cleared = dict.fromkeys(
        [*columns, "control_target", "negative_controls", "positive_controls"], ""
    )
    return cleared | (
        {"pathogens": {n: [n] for n in pathogens}} if any(pathogens) else {"target": ""}
    )
