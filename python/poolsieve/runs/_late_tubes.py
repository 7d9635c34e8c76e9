"""Tubes that join a run after its plan is final."""

from __future__ import annotations

from collections.abc import Sequence

from poolsieve import lab
from poolsieve._errors import listed
from poolsieve.runs._plan import check_accepted, free_design_file, keep_design
from poolsieve.runs._pooling import note_pooling, pooling_of
from poolsieve.runs._run import Run
from poolsieve.runs._samples import in_other_runs
from poolsieve.runs._state import Change


def has_begun(run: Run) -> bool:
    """Whether the run knows of any pipetting."""
    place = pooling_of(run)
    return bool(place.step or any(place.pooled.values()) or run._inputs.exports)


def add_late_tubes(run: Run, ids: Sequence[str], *, are_repeats: bool = False) -> None:
    """Give these tubes free places, until pipetting has begun. No other sample moves.

    A barcode that another run has is refused, unless the tubes `are_repeats`.
    """
    with run._changing():
        _check_open(run)
        if not ids:
            raise ValueError("Give the barcode of a late tube.")
        if not (are_repeats or run._state.example) and (problem := in_other_runs(run, ids)):
            raise ValueError(f"{problem} Check the barcodes, or say that they are tested again.")
        made = lab.design(run.design, late=ids)
        lab.worklist(made.design, settings=run.settings)
    added = list(made.design.sample_ids[-len(ids) :])
    free_design_file(run)
    with run._changing():
        _check_open(run)
        why = "Confirmed that some may also be in other runs" * are_repeats
        what = f"Added the late tubes {listed(added)}, design {made.fingerprint}"
        run._commit(Change("samples", what, why, added), **keep_design(run, made))
        if any(event.kind == "worklist" for event in run.events):
            # The old worklist may be the one that is used, so these get no call without a check.
            note_pooling(run, "Not on the worklist that was taken", dict.fromkeys(added, False))


def _check_open(run: Run) -> None:
    check_accepted(run)
    if run._inputs.guests:
        raise ValueError("Another run's round has free wells of this plate, so no tube can join.")
    if has_begun(run):
        raise ValueError("Pipetting has begun, so no tube can join this run. Start a new run.")
