"""What leads to a new report: exports, answers, retests and marks from the bench.

A change counts only once it has been decoded, so the newest report is always that of the run's
inputs, and a file that cannot be read changes nothing.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from poolsieve import lab
from poolsieve._errors import InputError, quoted
from poolsieve._write import csv_text
from poolsieve.io.runs._folder import Upload
from poolsieve.io.runs._record import Inputs, Stage
from poolsieve.lab import _changes
from poolsieve.lab._inputs import Log
from poolsieve.lab._runs._pooling import SHEET_COLUMNS, check_accepted
from poolsieve.lab._runs._reports import save_report
from poolsieve.lab._runs._run import Run, StaleError, keep_settings
from poolsieve.lab._runs._workspace import Workspace
from poolsieve.lab._settings import Settings

REUSED = "reused"
VERDICTS = ("positive", "negative", "inconclusive")
_SETTINGS = {each.name for each in dataclasses.fields(Settings)}
_RETEST_OPTIONS = {"sheet": "retests_sheet", "run": "retests_run"}
_OPEN_QUESTIONS = ("allow_absent", "ct_cutoff", REUSED)
_ROLES = ("pathogen", "control")
_TARGETS = ("target", "pathogens", "panel")
# The pools may have been made by these, so a change in the lab's setup leaves them.
_PIPETTED = ("volume", "pool_volume", "sample_order")


class Typed(NamedTuple):
    """A retest as a person typed it: one of `VERDICTS`, a Ct, both or neither."""

    sample: str
    pathogen: str
    verdict: str
    ct: str


def give_exports(
    workspace: Workspace, run: Run, exports: Sequence[Upload], revision: int, *, add: bool = False
) -> None:
    """Decode these in place of the earlier ones, or `add` them, as for another plate."""
    with run.changing(revision):
        files, asked = _keep(run, exports), run.record.asked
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
            _take(run, inputs, "results", "Results were added")


def answer(run: Run, options: Mapping[str, Any], revision: int) -> None:
    """Settle the open question with the options of `decode`."""
    with run.changing(revision):
        asked = run.question("results", "retests")
        names = _RETEST_OPTIONS if asked.stage == "retests" else {}
        given = {names.get(k, k): value for k, value in options.items() if k != REUSED}
        inputs = replace(asked.inputs, options=asked.inputs.options | given)
        _take(run, inputs, asked.stage, f"{asked.stage.capitalize()} were added")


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
        _take(run, replace(run.inputs, options=merged), "results", reason)


def give_retests(run: Run, files: Sequence[Upload], revision: int) -> None:
    with run.changing(revision):
        if not run.inputs.exports:
            raise ValueError("Add the results of the pools first.")
        retests = [*dict.fromkeys([*run.inputs.retests, *_keep(run, files)])]
        _take(run, replace(run.inputs, retests=retests), "retests", "Retests were added")


def typed_retests(rows: Iterable[Typed]) -> Upload:
    """The file of those that are filled in."""
    table: list[Sequence[str]] = []
    for sample, pathogen, verdict, text in rows:
        ct = text.strip().replace(",", ".")
        if ct and not _is_ct(ct):
            raise ValueError(f"The Ct of {sample} must be a number from 1 to 60, or left empty.")
        if ct and verdict not in ("", "positive"):
            raise ValueError(f"{sample} has a Ct but is marked {verdict}. Give only one of those.")
        if ct or verdict:
            table.append((sample, pathogen, ct, verdict))
    if not table:
        raise ValueError("No result was entered. Give one for at least one sample.")
    used = [any(column) for column in zip(*table, strict=True)]
    text = csv_text(compress(row, used) for row in [("sample", "target", "ct", "result"), *table])
    return Upload("typed-retests.csv", text.encode())


def withdraw_retests(run: Run, file: str, revision: int) -> None:
    """The file stays in the folder, and no longer counts."""
    with run.changing(revision):
        if file not in run.inputs.retests:
            raise StaleError
        inputs = replace(run.inputs, retests=[f for f in run.inputs.retests if f != file])
        _take(run, inputs, None, "Retests were taken back")


def exclude(run: Run, sample: str, reason: str, revision: int) -> None:
    with run.changing(revision):
        name = _sample(run, sample)
        inputs = replace(run.inputs, excluded={**run.inputs.excluded, name: reason.strip()[:200]})
        _take(run, inputs, None, f"{name} was marked as not tested")


def slip(run: Run, sample: str, pool: str, revision: int, *, put_in: bool) -> None:
    """Record that a sample was `put_in` a wrong pool, or else left out of one of its own."""
    with run.changing(revision):
        name, old = _sample(run, sample), run.inputs
        pair = [name, run.design.pool_ids[_changes._pool(run.design, pool)]]
        own = [*(each for each in (old.put_in if put_in else old.left_out) if each != pair), pair]
        inputs = replace(old, put_in=own) if put_in else replace(old, left_out=own)
        _changes.as_pipetted(run.design, _pairs(inputs.put_in), _pairs(inputs.left_out), Log())
        _take(run, inputs, None, f"A slip with {name} was recorded")


def marks(run: Run) -> list[tuple[str, str, str]]:
    """Each as its kind, its sample, and the reason or the pool."""
    old = run.inputs
    return [
        *(("excluded", sample, reason) for sample, reason in old.excluded.items()),
        *(("put_in", sample, pool) for sample, pool in old.put_in),
        *(("left_out", sample, pool) for sample, pool in old.left_out),
    ]


def unmark(run: Run, number: int, revision: int) -> None:
    """Take back the one at this place in `marks`."""
    with run.changing(revision):
        kept = marks(run)
        if not 0 <= number < len(kept):
            raise StaleError
        _, name, _ = kept.pop(number)
        inputs = replace(
            run.inputs,
            excluded={sample: reason for kind, sample, reason in kept if kind == "excluded"},
            put_in=[pair for kind, *pair in kept if kind == "put_in"],
            left_out=[pair for kind, *pair in kept if kind == "left_out"],
        )
        _take(run, inputs, None, f"A mark on {name} was taken back")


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
        _take(run, inputs, None, "The lab's new setup was taken", lab_settings=checksum)


def _take(run: Run, inputs: Inputs, stage: Stage | None, reason: str, **more: Any) -> None:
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
        settings=run.folder.path(settings),
        retests=run.paths(inputs.retests),
        exclude=inputs.excluded,
        put_in=_pairs(inputs.put_in),
        left_out=_pairs(inputs.left_out),
        **{name: value for name, value in inputs.options.items() if name not in answers},
    )
    return outcome, settings


def _keep(run: Run, uploads: Sequence[Upload]) -> list[str]:
    check_accepted(run)
    if not uploads:
        raise ValueError("Choose a file first.")
    return [*dict.fromkeys(map(run.folder.keep, uploads))]


def _sample(run: Run, name: str) -> str:
    check_accepted(run)
    (place,) = _changes.exclusions(run.design, {name: ""}, Log())
    return run.design.sample_ids[place]


def _pairs(pairs: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
    return [(sample, pool) for sample, pool in pairs]


def _is_ct(text: str) -> bool:
    try:
        return 1 <= float(text) <= 60
    except ValueError:
        return False
