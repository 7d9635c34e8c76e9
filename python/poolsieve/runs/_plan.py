"""A run's design: choosing it, and making it final."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from poolsieve import lab
from poolsieve._progress import Progress
from poolsieve.findings._finding import Finding
from poolsieve.lab._new_design import fixed_pool_size
from poolsieve.lab._settings import Settings
from poolsieve.runs import _example, _samples
from poolsieve.runs._run import Run, restored, stored
from poolsieve.runs._state import Change
from poolsieve.runs._store._events import now

DESIGN = "design.json"
SHEET_COLUMNS = ("sample_id_column", "sample_well_column", "sample_plate_column")


class Planned(NamedTuple):
    """`forecast` is as `plan --format json` gives it, or None for the lab's layout."""

    forecast: Mapping[str, Any] | None
    advice: list[str]
    findings: list[Finding]


def plan(
    run: Run, *, use_layout: bool = False, progress: Progress | None = None, **today: Any
) -> None:
    """Plan a design or, with `use_layout`, follow the procedure's layout or fixed pool size.

    `today` has settings for this run alone. The folder is not held meanwhile. If the run changes,
    the plan is dropped.
    """
    with run._changing():
        if run._state.accepted:
            raise ValueError("The plan is final, and cannot be replaced. Start a new run.")
        if not run._state.samples:
            raise ValueError("Give the samples first.")
        settings, setup = present_settings(run)
        # The sheet stays as it was read and shown.
        columns = {name: getattr(run.settings, name) for name in SHEET_COLUMNS}
        settings = dataclasses.replace(settings, **today, **columns)
        sheet = _samples.sheet_arguments(run, settings)
        _check_uploads(run, settings)
    plain = dataclasses.replace(settings, **dict.fromkeys(SHEET_COLUMNS))
    made: lab.DesignOutcome | lab.PlanOutcome
    if use_layout:
        if not fixed_procedure(settings):
            raise ValueError("The lab's setup has no layout and no fixed pool size.")
        made = lab.design(settings=plain, **sheet)
        content: dict[str, Any] = {"forecast": None, "advice": []}
    else:
        trials = _example.TRIALS if run._state.example else None
        made = lab.plan(settings=plain, trials=trials, progress=progress, **sheet)
        content = {"forecast": made.to_dict(), "advice": made.advice}
    # The joined sheet calls every tube that is no sample unread. The racks' own files say more.
    joined = len(run._inputs.sheets) > 1
    findings = [each for each in made.findings if not (joined and each.code == "tube-not-read")]
    free_design_file(run)
    with run._changing():
        run._commit(
            Change("planned", f"Planned {made.design.n_pools:,} pools, design {made.fingerprint}"),
            **keep_design(run, made),
            plan_file=run._files.add_json("plan.json", content | {"findings": stored(findings)}),
            inputs=dataclasses.replace(
                run._inputs, settings=run._keep_settings(settings), setup=setup
            ),
        )


def fixed_procedure(settings: Settings) -> str:
    """How the lab pools with no planning, in a few words, or '' if it plans each day."""
    if settings.layout is not None:
        return "the lab's layout"
    return f"pools of {size}" if (size := fixed_pool_size(settings)) else ""


def free_design_file(run: Run) -> None:
    """Before a new design takes the name design.json, the history turns to a copy of the old one.

    Call it outside `_changing`: it must be saved first, so that a kill cannot lose the old design.
    """
    with run._changing():
        if DESIGN in run._files.kept:
            copy = run._files.add(f"earlier/{DESIGN}", run._files.read(DESIGN))
            change = Change("planned", "Kept a copy of the design before replacing it")
            run._note(change, design_file=copy, files={DESIGN: None})


def keep_design(run: Run, made: lab.DesignOutcome | lab.PlanOutcome) -> dict[str, Any]:
    """Write design.json, after `free_design_file`. Gives the fields to commit."""
    path = run._files.path(DESIGN)
    path.unlink(missing_ok=True)
    made.write(path)
    file = run._files.add(DESIGN, path.read_bytes())
    ids = list(made.design.sample_ids)
    samples = {} if set(ids) == set(run._state.sample_ids) else {"sample_ids": ids}
    return {"design": made.fingerprint, "design_file": file, **samples}


def planned(run: Run) -> Planned:
    content = run._files.read_json(run._state.plan_file)
    return Planned(content["forecast"], content["advice"], restored(content["findings"]))


def accept_plan(run: Run) -> None:
    """Make the design final, unless it cannot be pipetted."""
    with run._changing():
        if not run._state.design:
            raise ValueError("Make a plan first.")
        lab.worklist(run.design, settings=run.settings)
        if not run._state.accepted:
            run._commit(Change("plan", "Accepted the plan"), accepted=now())


def check_accepted(run: Run) -> None:
    if not run._state.accepted:
        raise ValueError("Accept the plan first.")


def present_settings(run: Run) -> tuple[Settings, str]:
    """The settings that the run would take now, and their checksum."""
    procedure = run._setup.procedure(run._state.procedure)
    if run._state.example or not (checksum := procedure._checksum):
        return run.settings, run._inputs.setup
    return procedure.settings, checksum


def has_newer_settings(run: Run) -> bool:
    checksum = run._setup.procedure(run._state.procedure)._checksum
    return not run._state.example and checksum not in ("", run._inputs.setup)


def _check_uploads(run: Run, settings: Settings) -> None:
    """A layout or a list of loads that was given to the app must still be as it was."""
    for path in filter(None, (settings.layout, settings.loads)):
        if path.parent == run._setup.folder / "uploads":
            run._setup._upload(f"uploads/{path.name}")
