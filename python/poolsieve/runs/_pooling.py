"""Making a run's pools: the files for the robot and the instrument, and who was pooled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from poolsieve import lab
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change, Pooling


def design_file_of(run: Run, round: int = 1) -> str:
    check_accepted(run)
    files = [run._state.design_file, *(each.design for each in run._inputs.rounds)]
    if not 1 <= round <= len(files):
        raise ValueError(f"This run has no round {round}.")
    return files[round - 1]


def design_of(run: Run, round: int = 1) -> Design:
    return run._design(design_file_of(run, round))


def has_results(run: Run, round: int = 1) -> bool:
    return bool(run._state.reports if round == 1 else run._inputs.rounds[round - 2].exports)


def worklist(run: Run, robot: str | None = None, round: int = 1) -> lab.WorklistOutcome:
    return lab.worklist(design_of(run, round), settings=run.settings, robot=robot)


def plate_setup(run: Run, round: int = 1) -> lab.PlateSetupOutcome:
    """A plate that two runs share has one setup, which both hand out."""
    design = design_of(run, round)
    if round > 1 and (host := run._inputs.rounds[round - 2].host):
        return plate_setup(Run(run._setup, host))
    guests = [run._design(file) for file in run._inputs.guests] if round == 1 else []
    return lab.plate_setup(design, shared_with=guests, settings=run.settings)


def worklist_file(run: Run, robot: str | None = None, *, round: int = 1) -> tuple[str, bytes]:
    """A worklist's name and content. The run keeps a copy, and records who took it."""
    made = worklist(run, robot, round)
    return _hand_out(run, round, "worklist", f"worklist-{made.robot}{made.suffix}", made.data)


def plate_setup_file(run: Run, plate: int = 1, *, round: int = 1) -> tuple[str, bytes]:
    """The same for a plate's setup. Plates count from 1."""
    made = plate_setup(run, round)
    if not 1 <= plate <= len(made.files):
        raise ValueError(f"This run has no plate {plate}.")
    data = [*made.files.values()][plate - 1]
    return _hand_out(run, round, "plate-setup", f"plate-{plate}-setup{made.suffix}", data)


def _hand_out(run: Run, round: int, kind: str, name: str, data: bytes) -> tuple[str, bytes]:
    stem, suffix = (f"round-{round}-" * (round > 1) + name).split(".")
    with run._changing(any_revision=True):
        file = run._files.add(f"out/{stem}.{suffix}", data)
        run._note(Change(kind, f"Took {file.removeprefix('out/')}"))
    return f"{run.id}_{stem}_{fingerprint(design_of(run, round))}.{suffix}", data


def has_old_files(run: Run) -> bool:
    """Whether late tubes have joined since a worklist or a plate setup was last taken."""
    kinds = [event.kind for event in run.events]
    since = kinds[::-1][: kinds[::-1].index("samples")] if "samples" in kinds else kinds
    return any(kind in kinds and kind not in since for kind in ("worklist", "plate-setup"))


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


def record_pooled(run: Run, *, round: int = 1) -> None:
    """Say that you made the pools: of all samples that are not yet recorded or marked."""
    with run._changing():
        done, excluded = pooling_of(run, round).pooled, run._inputs.excluded
        samples = design_of(run, round).sample_ids
        if left := [name for name in samples if not done.get(name) and name not in excluded]:
            note_pooling(run, "Pooled, without the guide", dict.fromkeys(left, True), round)
