"""The one way to a new report.

A change counts only once it has been decoded, so the newest report is always that of the run's
inputs, and a file that cannot be read changes nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from poolsieve._errors import InputError, listed
from poolsieve.lab import _decode_record as record
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._decode_run import decode_run
from poolsieve.lab._settings import Settings
from poolsieve.options._option import all_groups, options_of
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._pooling import pooling_of, unconfirmed
from poolsieve.runs._release import released_results
from poolsieve.runs._reports import Result, newest, results_of, save_report, shown_of
from poolsieve.runs._run import Run, doubt
from poolsieve.runs._state import Amendment, Change, Inputs, Stage
from poolsieve.runs._store._events import now
from poolsieve.runs._summary import UNSETTLED

UNCONFIRMED, AMEND = "unticked", "reason"
TARGETS = ("target", "pathogens", "panel", "control_target")  # These hold for the whole run.


def take(
    run: Run, inputs: Inputs, change: Change, stage: Stage | None = None, *, amend: str = ""
) -> None:
    """Inside `_changing`: make these the run's inputs, with a new report.

    At a `stage`, a file that could be read in two ways becomes a question. `amend` is the reason
    for a change to what was released.
    """
    check_accepted(run)
    if not _can_replace_question(run, change, stage):
        run._check_no_question()
    if not {*run._inputs.result_files} <= {*inputs.result_files}:
        inputs = replace(inputs, accept={})  # A stop was accepted for the results as they were.
    if not inputs.exports:
        return run._commit(change, inputs=inputs)
    try:
        outcome = decoded(run, inputs)
    except InputError as error:
        if stage is None or not _can_ask(error):
            raise
        return run._ask(stage, error, inputs, change)
    stage = stage or "results"
    if left := not_recorded(run, inputs)[1]:
        problem = (
            f"Nobody has recorded that {listed(left)} went into the pools. A sample that is not "
            "in its pools would be called negative."
        )
        return run._ask(
            stage, doubt(problem, UNCONFIRMED, ["pooled", "not pooled"]), inputs, change
        )
    table, shown = outcome.text("csv"), shown_of(outcome, inputs)
    results = results_of(run, table, shown) if run._state.reports else []
    changed = _changed(run, results)
    is_amendment = bool(changed) or _reopens(run, inputs)
    if is_amendment and not amend:
        # The story of a sample tells of this even if the amendment is then cancelled.
        about = [*dict.fromkeys(row[0] for row in changed)]
        return run._ask(
            stage, doubt(_amendment_text(change, changed), AMEND), inputs, change, about
        )
    corrected = _corrected(run, inputs, change, results)
    report = save_report(run, outcome, table, shown, change.what)
    run._commit(change, inputs=inputs, reports=[replace(report, corrected=corrected)])
    if is_amendment:
        _amend(run, change, amend, changed)
    return None


def decoded(run: Run, inputs: Inputs | None = None, *, keep: bool = True) -> DecodeOutcome:
    """Decode the record of the run that these inputs, or else its own, describe.

    With `keep`, the run's folder gets the settings with the answers about targets.
    """
    inputs = inputs or run._inputs
    settings: Any = run._files.named(inputs.settings)
    if targets := {k: v for k, v in inputs.options.items() if k in TARGETS}:
        settings = replace(Settings.read(settings), **targets)
        settings = run._files.named(run._keep_settings(settings)) if keep else settings
    first = record.Round(
        design=run.design,
        exports=run._paths(inputs.exports),
        options={k: v for k, v in inputs.options.items() if k not in TARGETS},
        put_in=pairs(inputs.put_in),
        left_out=pairs(inputs.left_out),
        shared_with=[run._design(file) for file in inputs.guests],
    )
    later = [
        record.Round(
            design=run._design(each.design),
            exports=run._paths(each.exports),
            options=each.options,
            put_in=pairs(each.put_in),
            left_out=pairs(each.left_out),
        )
        for each in inputs.rounds
    ]
    retests = [
        record.Export(path=run._files.named(file), options=inputs.retest_options.get(file, {}))
        for file in inputs.retests
    ]
    return decode_run(
        record.RunRecord(
            rounds=[first, *later],
            retests=retests,
            exclude=inputs.excluded,
            accept=inputs.accept,
            settings=settings,
        )
    )


def not_recorded(run: Run, inputs: Inputs) -> tuple[int, list[str]]:
    """The first round with results whose guide was left unfinished, and the samples not reached."""
    if left := unconfirmed(run, inputs.excluded):
        return 1, left
    for number, own in enumerate(inputs.rounds, 2):
        place = pooling_of(run, number)
        if own.exports and (place.step or any(place.pooled.values())):
            known = {*inputs.excluded, *(sample for sample, _ in own.left_out)}
            ids = run._design(own.design).sample_ids
            if left := [n for n in ids if not (n in known or place.pooled.get(n))]:
                return number, left
    return 0, []


def with_round(inputs: Inputs, number: int, **changes: Any) -> Inputs:
    """With the exports, options or slips of one round changed."""
    if number == 1:
        return replace(inputs, **changes)
    rounds = [replace(r, **changes) if n == number else r for n, r in enumerate(inputs.rounds, 2)]
    return replace(inputs, rounds=rounds)


def pairs(slips: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
    return [(sample, pool) for sample, pool in slips]


def _can_replace_question(run: Run, change: Change, stage: Stage | None) -> bool:
    """Only its answer, another export of the pools, or the repair of a report may end one."""
    if (asked := run._state.question) is None or run._is_answer:
        return True
    is_export = (change.kind, stage) == (asked.change.kind, asked.stage) == ("results", "results")
    return is_export or change.kind == "decoded"


def _corrected(run: Run, inputs: Inputs, change: Change, new: list[Result]) -> list[list[str]]:
    """For `Report.corrected`. What was released is left to the amendment."""
    old = run._inputs
    options = [each.options | {"allow_absent": None} for each in (old, inputs)]
    only_adds = (
        change.kind in ("results", "retests", "accepted", "decoded")
        and {*old.result_files} <= {*inputs.result_files}
        and options[0] == options[1]
        and old.retest_options.items() <= inputs.retest_options.items()
    )
    if only_adds or len(inputs.rounds) > len(old.rounds) or (saved := newest(run)) is None:
        return []
    calls = {(row.sample, row.pathogen): row.call for row in new}
    return [
        [row.sample, row.pathogen, row.call]
        for row in saved.results
        if row.call in ("positive", *UNSETTLED) and not run._state.released.get(row.sample)
        if (call := calls.get((row.sample, row.pathogen))) != row.call
        if (row.call, call) != ("waiting", "retest")
    ]


def _can_ask(error: InputError) -> bool:
    """It has choices, or names an option for which a form has a box."""
    known = {name for group in all_groups() for name in options_of(group)}
    return error.option is not None and (bool(error.choices) or error.option in known)


def _changed(run: Run, new: Iterable[Result]) -> list[list[str]]:
    """Each released result that would differ: its sample, its pathogen, the old and the new."""
    old = {(row.sample, row.pathogen): row.words for row, _ in released_results(run)}
    words = {(r.sample, r.pathogen): r.words for r in new if run._state.released.get(r.sample)}
    return [
        [*key, old.get(key, "no result"), words.get(key, "no result")]
        for key in {**old, **words}
        if old.get(key) != words.get(key)
    ]


def _reopens(run: Run, new: Inputs) -> bool:
    """After a release, only work on the samples that are left needs no reason."""
    old = run._inputs
    if new == old or not any(run._state.released.values()):
        return False
    reads_the_same = (new.settings, new.options) == (old.settings, old.options)
    return not (run._state.unreleased and reads_the_same and {*old.exports} <= {*new.exports})


def _amendment_text(change: Change, changed: Sequence[Sequence[str]]) -> str:
    rows = (
        f"{f'{sample} {name}'.strip()} from {old} to {new}" for sample, name, old, new in changed
    )
    effect = f"It changes {listed(rows, 40)}." if changed else "It changes none of them."
    return f"Results of this run are released, so this is an amendment: {change.what}. {effect}"


def _amend(run: Run, change: Change, reason: str, changed: list[list[str]]) -> None:
    """A result that changed is withdrawn, until it is reviewed and released again."""
    samples = list(dict.fromkeys(row[0] for row in changed))
    amendment = Amendment(
        report=run._state.reports[-1].number,
        when=now(),
        who=run._setup.who,
        what=change.what,
        why=reason,
        changed=changed,
    )
    what = f"Amended the run, which withdrew {listed(samples) or 'no result'}"
    event = Change("amendment", what, reason, samples)
    run._commit(event, amendments=[amendment], released=dict.fromkeys(samples, 0))
