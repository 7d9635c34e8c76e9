"""What leads to a new report: a run's exports, and how they are to be read.

A change counts only once it has been decoded, so the newest report is always that of the run's
inputs, and a file that cannot be read changes nothing.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from poolsieve import lab
from poolsieve._errors import InputError, listed, quoted
from poolsieve.io.runs._folder import Upload
from poolsieve.io.runs._record import Inputs, Stage
from poolsieve.lab._runs import _guide
from poolsieve.lab._runs._pooling import SHEET_COLUMNS, check_accepted
from poolsieve.lab._runs._reports import save_report
from poolsieve.lab._runs._run import Run, keep_settings
from poolsieve.lab._runs._workspace import Workspace
from poolsieve.lab._settings import Settings

REUSED, UNTICKED = "reused", "unticked"
_SETTINGS = {each.name for each in dataclasses.fields(Settings)}
_RETEST_OPTIONS = {"sheet": "retests_sheet", "run": "retests_run"}
_OPEN_QUESTIONS = ("allow_absent", "ct_cutoff", REUSED)
_ROLES = ("pathogen", "control")
_TARGETS = ("target", "pathogens", "panel")
# The pools may have been made by these, so a change in the lab's setup leaves them.
_PIPETTED = ("volume", "pool_volume", "sample_order")


def give_exports(
    workspace: Workspace, run: Run, exports: Sequence[Upload], revision: int, *, add: bool = False
) -> None:
    """Decode these in place of the earlier ones, or `add` them, as for another plate."""
    with run.changing(revision):
        files, asked = keep(run, exports), run.record.asked
        if add:
            old = asked.inputs if asked and asked.stage == "results" else run.inputs
            options = {k: v for k, v in old.options.items() if k != "allow_absent"}
            inputs = replace(old, exports=[*dict.fromkeys([*old.exports, *files])], options=options)
        else:  # What was said of one export, such as that it was turned, is not said of the next.
            options = {k: v for k, v in run.inputs.options.items() if k in _RETEST_OPTIONS.values()}
            inputs = replace(run.inputs, exports=files, options=options)
        kept = run.folder.uploads()
        if other := workspace.user_of({kept[file].sha256 for file in files}, but=run):
            problem = f"The run {quoted(other.record.name)} already has this file as its results"
            run.ask("results", InputError(problem)._settled_by(REUSED, "check it"), inputs)
        else:
            take(run, inputs, "results", "Results were added")


def answer(run: Run, options: Mapping[str, Any], revision: int) -> None:
    """Settle the open question with the options of `decode`."""
    with run.changing(revision):
        asked = run.question("results", "retests")
        names = _RETEST_OPTIONS if asked.stage == "retests" else {}
        given = {names.get(k, k): v for k, v in options.items() if k not in (REUSED, UNTICKED)}
        inputs = replace(asked.inputs, options=asked.inputs.options | given)
        if options.get(UNTICKED) == "pooled":
            _guide.finish(run)
        elif UNTICKED in options:
            left = dict.fromkeys(_guide.unticked(run), "not pooled")
            inputs = replace(inputs, excluded=inputs.excluded | left)
        take(run, inputs, asked.stage, f"{asked.stage.capitalize()} were added")


def target_options(roles: Mapping[str, str], *, panel: bool) -> dict[str, Any]:
    """The options for targets that are each a "pathogen", the "control" or to "ignore"."""
    targets, controls = ([n for n, r in roles.items() if r == role] for role in _ROLES)
    if not targets or len(controls) > 1:
        raise ValueError("Choose at least one pathogen's target, and at most one internal control.")
    return {
        "target": None if panel else targets,
        "pathogens": {name: [name] for name in targets} if panel else None,
        "panel": None,
        **({"control_target": controls[0]} if controls else {}),
    }


def reread(run: Run, revision: int, reason: str, **options: Any) -> None:
    """Decode the same files with other options, such as `reorient`. None drops one."""
    with run.changing(revision):
        merged = {k: v for k, v in (run.inputs.options | options).items() if k not in options or v}
        take(run, replace(run.inputs, options=merged), "results", reason)


def take_lab_settings(workspace: Workspace, run: Run, revision: int) -> None:
    """Follow the lab's present setup in a run whose design is final."""
    with run.changing(revision):
        usual, checksum = workspace.settings_for(run)
        own = (*_PIPETTED, *SHEET_COLUMNS)
        settings = replace(usual, **{name: getattr(run.settings, name) for name in own})
        options = {k: v for k, v in run.inputs.options.items() if getattr(usual, k, None) is None}
        if usual.targets or usual.panel:
            options = {k: v for k, v in options.items() if k not in _TARGETS}
        inputs = replace(run.inputs, settings=keep_settings(run.folder, settings), options=options)
        take(run, inputs, None, "The lab's new setup was taken", lab_settings=checksum)


def take(run: Run, inputs: Inputs, stage: Stage | None, reason: str, **more: Any) -> None:
    """Make these the run's inputs, with a new report. At a `stage`, a doubt becomes a question."""
    check_accepted(run)
    if not inputs.exports:
        return run.commit(inputs=inputs, **more)
    try:
        outcome, settings = _decode(run, inputs)
    except InputError as error:
        if stage is None or not _can_ask(stage, error):
            raise
        return run.ask(stage, error, inputs)
    if stage == "results" and (left := sorted({*_guide.unticked(run)} - {*inputs.excluded})):
        problem = (
            f"The pipetting guide has not reached {listed(left)}. A sample that is not in its "
            "pools would be called negative."
        )
        doubt = InputError(problem)._settled_by(UNTICKED, "say which", ["pooled", "not pooled"])
        return run.ask(stage, doubt, inputs)
    report = save_report(run, outcome, replace(inputs, settings=settings), reason)
    return run.commit(inputs=inputs, reports=[*run.record.reports, report], **more)


def _can_ask(stage: Stage, error: InputError) -> bool:
    if stage == "retests":  # Any other option would change how the pools are read too.
        return error.option in _RETEST_OPTIONS and bool(error.choices)
    return error.option in _OPEN_QUESTIONS or bool(error.choices)


def _decode(run: Run, inputs: Inputs) -> tuple[lab.DecodeOutcome, str]:
    """Also gives the file of settings that it used, which has the answers that are settings."""
    answers = {name: value for name, value in inputs.options.items() if name in _SETTINGS}
    usual = Settings.read(run.folder.path(inputs.settings))
    settings = keep_settings(run.folder, replace(usual, **answers))
    outcome = lab.decode(
        run.design,
        run.paths(inputs.exports),
        settings=run.folder.named(settings),
        retests=run.paths(inputs.retests),
        exclude=inputs.excluded,
        put_in=pairs(inputs.put_in),
        left_out=pairs(inputs.left_out),
        **{name: value for name, value in inputs.options.items() if name not in answers},
    )
    return outcome, settings


def keep(run: Run, uploads: Sequence[Upload]) -> list[str]:
    check_accepted(run)
    if not uploads:
        raise ValueError("Choose a file first.")
    return [*dict.fromkeys(map(run.folder.keep, uploads))]


def pairs(slips: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
    return [(sample, pool) for sample, pool in slips]
