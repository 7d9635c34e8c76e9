"""Making a run's pools: the files for the robot and the instrument, and who was pooled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from poolsieve import lab
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change, Pooling


def worklist(run: Run, robot: str | None = None) -> lab.WorklistOutcome:
    check_accepted(run)
    return lab.worklist(run.design, settings=run.settings, robot=robot)


def plate_setup(run: Run) -> lab.PlateSetupOutcome:
    check_accepted(run)
    return lab.plate_setup(run.design, settings=run.settings)


def worklist_file(run: Run, robot: str | None = None) -> tuple[str, bytes]:
    """A worklist's name and content. The run keeps a copy, and records who took it."""
    made = worklist(run, robot)
    return _hand_out(run, "worklist", f"worklist-{made.robot}", made.suffix, made.data)


def plate_setup_file(run: Run, plate: int = 1) -> tuple[str, bytes]:
    """The same for a plate's setup. Plates count from 1."""
    made = plate_setup(run)
    if not 1 <= plate <= len(made.files):
        raise ValueError(f"This run has no plate {plate}.")
    data = [*made.files.values()][plate - 1]
    return _hand_out(run, "plate-setup", f"plate-{plate}-setup", made.suffix, data)


def _hand_out(run: Run, kind: str, stem: str, suffix: str, data: bytes) -> tuple[str, bytes]:
    with run._changing(any_revision=True):
        file = run._files.add(f"out/{stem}{suffix}", data)
        run._note(Change(kind, f"Took {file.removeprefix('out/')}"))
    return f"{run.id}_{stem}_{run._state.design}{suffix}", data


def pooling_of(run: Run, round: int = 1) -> Pooling:
    return run._state.pooling.get(str(round), Pooling())


def note_pooling(
    run: Run, what: str, pooled: Mapping[str, bool], round: int = 1, **place: Any
) -> None:
    """Inside `_changing`. `place` has the guide's new `step` and `scanned`."""
    kind = "pooled" if any(pooled.values()) else "guide"
    change = Change(kind, what, about=list(pooled))
    run._note(change, pooling={str(round): {"pooled": dict(pooled), **place}})


def unconfirmed(run: Run, excluded: Mapping[str, str] | None = None) -> list[str]:
    """The samples that may not be in their pools, and are not marked as not tested.

    Once the guide is begun, that is everybody who is not recorded as pooled.
    """
    place = pooling_of(run)
    excluded = run._inputs.excluded if excluded is None else excluded
    pooled, by_default = place.pooled, not (place.step or any(place.pooled.values()))
    every = () if run._state.example else run._state.sample_ids
    return [name for name in every if not pooled.get(name, by_default) and name not in excluded]


def record_pooled(run: Run) -> None:
    """Say that you made the pools: of all samples that are not yet recorded or marked."""
    with run._changing():
        check_accepted(run)
        done, excluded = pooling_of(run).pooled, run._inputs.excluded
        left = [n for n in run._state.sample_ids if not done.get(n) and n not in excluded]
        if left:
            note_pooling(run, "Pooled, without the guide", dict.fromkeys(left, True))
