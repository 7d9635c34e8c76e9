"""A run's design: choosing it, making it final, and the files for the robot and the instrument."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from poolsieve import lab
from poolsieve._progress import Progress
from poolsieve.findings._finding import Finding
from poolsieve.lab._runs import _example, _samples
from poolsieve.lab._runs._run import DESIGN, Run, keep_settings, now, restored, stored
from poolsieve.lab._runs._workspace import Workspace
from poolsieve.lab._settings import Settings

_PLAN = "plan.json"
_MORE_POOLS = (1.5, 2.25)  # Times those of the plan with the fewest tests.
SHEET_COLUMNS = ("sample_id_column", "sample_well_column", "sample_plate_column")


class Planned(NamedTuple):
    """`forecast` is as `plan --format json` gives it, or None for the lab's layout."""

    forecast: Mapping[str, Any] | None
    advice: list[str]
    findings: list[Finding]


def plan(
    workspace: Workspace,
    run: Run,
    revision: int,
    *,
    use_layout: bool = False,
    progress: Progress | None = None,
    **today: Any,
) -> None:
    """Fill the lab's layout, or else plan. `today` has settings for this run alone.

    The run is not held meanwhile. If it changes, the plan is dropped.
    """
    with run.changing(revision):
        if run.record.accepted:
            raise ValueError("The plan is final, and cannot be replaced. Start a new run.")
        if not run.record.samples:
            raise ValueError("Give the samples first.")
        usual, checksum = workspace.settings_for(run)
        # The sheet stays as it was read and shown.
        columns = {name: getattr(run.settings, name) for name in SHEET_COLUMNS}
        settings = dataclasses.replace(usual, **today, **columns)
        sheet = _samples.sheet_arguments(run)
    plain = dataclasses.replace(settings, **dict.fromkeys(SHEET_COLUMNS))
    made: lab.DesignOutcome | lab.PlanOutcome
    if use_layout:
        if settings.layout is None:
            raise ValueError("The lab's setup has no layout.")
        made = lab.design(settings=plain, **sheet)
        content: dict[str, Any] = {"forecast": None, "advice": []}
    else:
        trials = _example.TRIALS if run.record.example else None
        made = _sturdy(
            partial(lab.plan, settings=plain, trials=trials, progress=progress, **sheet), plain
        )
        content = {"forecast": made.to_dict(), "advice": made.advice}
    with run.changing(revision):
        run.commit(design="")
        made.write(run.folder.path(DESIGN), overwrite=True)
        run.folder.write_json(_PLAN, {**content, "findings": stored(made.findings)})
        inputs = dataclasses.replace(run.inputs, settings=keep_settings(run.folder, settings))
        run.commit(design=made.fingerprint, inputs=inputs, lab_settings=checksum)


def _sturdy(plan: Callable[..., lab.PlanOutcome], settings: Settings) -> lab.PlanOutcome:
    """The plan. If the lab sets no aim, it spends pools so that one slip names no wrong person."""

    def fragile(made: lab.PlanOutcome) -> bool:
        return any(finding.code == "fragile-design" for finding in made.findings)

    first = plan()
    if settings.max_pools or settings.min_sensitivity or not fragile(first):
        return first
    for factor in _MORE_POOLS:
        if (pools := math.ceil(factor * first.plan.pools)) > first.design.n_samples / 2:
            break
        made = plan(max_pools=pools)
        if not fragile(made) and made.plan.sensitivity >= (first.plan.min_sensitivity or 0):
            why = (
                f"{first.plan.pools:,} pools would take fewer tests, but one swapped or lost pool "
                "could then name the wrong person."
            )
            return dataclasses.replace(made, advice=(why, *made.advice))
    return first


def planned(run: Run) -> Planned:
    content = run.folder.read_json(_PLAN)
    return Planned(content["forecast"], content["advice"], restored(content["findings"]))


def accept(run: Run, revision: int) -> None:
    """Make the design final, unless it cannot be pipetted."""
    with run.changing(revision):
        if not run.record.design:
            raise ValueError("Make a plan first.")
        lab.worklist(run.design, settings=run.settings)
        run.commit(accepted=run.record.accepted or now())


def check_accepted(run: Run) -> None:
    if not run.record.accepted:
        raise ValueError("Accept the plan first.")


def worklist(run: Run, robot: str | None = None) -> lab.WorklistOutcome:
    check_accepted(run)
    return lab.worklist(run.design, settings=run.settings, robot=robot)


def plate_setup(run: Run) -> lab.PlateSetupOutcome:
    check_accepted(run)
    return lab.plate_setup(run.design, settings=run.settings)


def hand_out_worklist(run: Run, robot: str | None) -> tuple[str, bytes]:
    """A file's name and content. The run keeps a copy of all that it hands out."""
    made = worklist(run, robot)
    return _hand_out(run, f"worklist-{made.robot}", made.suffix, made.data)


def hand_out_plate_setup(run: Run, plate: int) -> tuple[str, bytes]:
    """Plates count from 1."""
    made = plate_setup(run)
    if not 1 <= plate <= len(made.files):
        raise ValueError(f"This run has no plate {plate}.")
    return _hand_out(run, f"plate-{plate}-setup", made.suffix, [*made.files.values()][plate - 1])


def _hand_out(run: Run, stem: str, suffix: str, data: bytes) -> tuple[str, bytes]:
    with run.folder.locked():
        run.folder.add(f"out/{stem}{suffix}", data)
    return f"{run.id}_{stem}_{run.record.design}{suffix}", data
