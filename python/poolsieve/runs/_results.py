"""A run's exports, and how they are to be read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from poolsieve._errors import listed, quoted
from poolsieve.runs._changes import TARGETS, take, with_round
from poolsieve.runs._plan import SHEET_COLUMNS, check_accepted, present_settings
from poolsieve.runs._run import Run, doubt
from poolsieve.runs._setup import differences
from poolsieve.runs._state import Change, Inputs, Round
from poolsieve.runs._store import _index
from poolsieve.runs._store._files import Given, as_uploads
from poolsieve.runs._summary import COUNTED

REUSED = "reused"
_WORDS = {"ct_cutoff": "the Ct cut-off", "reorient": "the plate"}
_ROLES = ("pathogen", "control")
# The pools may have been made by these, so a change in the lab's setup leaves them.
_PIPETTED = ("volume", "pool_volume", "sample_order", "channels")


def add_results(
    run: Run, exports: Given, *, round: int = 1, lot: str = "", add: bool = False, **options: Any
) -> None:
    """Decode the exports of a round.

    Args:
        lot: That of the kit.
        add: Keep the first round's earlier exports, as for another plate. A later round always
            keeps its own, until `withdraw_results`.
        options: Reading options of `lab.decode`, which hold for this round only.
    """
    if round != 1:
        return _add_to_later_round(run, exports, round, lot, options)
    with run._changing():
        files, question = keep(run, exports), run._state.question
        # The files of a change that waits, as for a second plate, are read together with these.
        begun = question if add and question and question.change.kind == "results" else None
        if begun and (begun.stage != "results" or begun.option == REUSED):
            run._check_no_question()
        if add:
            old, run._is_answer = begun.inputs if begun else run._inputs, bool(begun)
            kept = {k: v for k, v in old.options.items() if k != "allow_absent"}
            every = [*dict.fromkeys([*old.exports, *files])]
            inputs = replace(old, exports=every, options=kept | options)
        else:  # What was said of one export, such as that it was turned, is not said of the next.
            inputs = replace(run._inputs, exports=files, options=options)
        verb = "Replaced the results by" if run._inputs.exports and not add else "Added the results"
        inputs, change = with_lot(run, inputs, files, lot, "results", verb)
        if begun:
            change = replace(change, what=f"{begun.change.what}. {change.what}")
        checksums = [run._files.kept[file].sha256 for file in files]
        others = _index.newest_runs_with(
            run._history, "export", checksums, among=COUNTED, but=run.id
        )
        if others and not run._state.example:
            if question and question.change.kind != "results":
                run._check_no_question()
            name = Run(run._setup, max(others.values()))._state.name
            problem = f"The run {quoted(name)} already has this file as its results."
            return run._ask("results", doubt(problem, REUSED), inputs, change)
        return take(run, inputs, change, "results")


def _add_to_later_round(
    run: Run, exports: Given, number: int, lot: str, options: dict[str, Any]
) -> None:
    with run._changing():
        own, files = round_of(run, number), keep(run, exports)
        every = [*dict.fromkeys([*own.exports, *files])]
        inputs = with_round(run._inputs, number, exports=every, options=own.options | options)
        verb = f"Added to round {number} the results"
        take(run, *with_lot(run, inputs, files, lot, "results", verb), "retests")


def round_of(run: Run, number: int) -> Round:
    if not 2 <= number <= len(run._inputs.rounds) + 1:
        raise ValueError("This run has no such later round.")
    return run._inputs.rounds[number - 2]


def withdraw_results(run: Run, file: str) -> None:
    """Take back one export or file of retests. It stays in the folder, and its plate is waiting."""
    with run._changing():
        inputs = run._inputs
        if file not in inputs.result_files:
            raise ValueError("That file is not among this run's results.")
        if inputs.exports == [file]:
            raise ValueError(
                "That is the only export of the first round. Give another in its place."
            )
        inputs = replace(inputs, retests=[each for each in inputs.retests if each != file])
        for number, own in enumerate([inputs, *inputs.rounds], 1):
            left = [each for each in own.exports if each != file]  # type: ignore[attr-defined]
            inputs = with_round(inputs, number, exports=left, **({} if left else {"options": {}}))
        take(
            run, inputs, Change("withdrawn", f"Took back the results {run._files.kept[file].name}")
        )


def keep(run: Run, files: Given) -> list[str]:
    check_accepted(run)
    return [*dict.fromkeys(map(run._files.keep, as_uploads(files)))]


def with_lot(
    run: Run, inputs: Inputs, files: Sequence[str], lot: str, kind: str, verb: str
) -> tuple[Inputs, Change]:
    """The inputs with the lot of new files of results, and the event that tells of them."""
    lot, names = _lot(lot), listed(run._files.kept[file].name for file in files)
    inputs = replace(inputs, lots=inputs.lots | dict.fromkeys(files if lot else (), lot))
    return inputs, Change(kind, f"{verb} {names}" + f", lot {lot}" * bool(lot))


def record_lot(run: Run, lot: str, files: Sequence[str] | None = None) -> None:
    """Give or correct the kit's lot: of some of the run's files of results, or else of all."""
    with run._changing():
        run._check_no_question()
        inputs, lot = run._inputs, _lot(lot)
        files = inputs.result_files if files is None else files
        if not (lot and files and {*files} <= {*inputs.result_files}):
            raise ValueError("Give a lot, for results that this run has.")
        old = listed({inputs.lots[file] for file in files if file in inputs.lots})
        verb = f"Corrected the lot {old} of" if old else "Gave the lot of"
        inputs, change = with_lot(run, inputs, files, lot, "lot", verb)
        run._commit(change, inputs=inputs)


def reread(run: Run, **options: Any) -> None:
    """Make a new report, with other options for the first round's files, such as `ct_cutoff`.

    None drops an option. Without any, this replaces a damaged report of which there is no copy.
    """
    with run._changing(checked=bool(options)):
        for error in run._damage():
            if not error.file.startswith("reports/"):
                raise error
        if run._state.voided or not run._state.reports:
            raise ValueError("This run is voided or has no results, so it cannot be decoded.")
        if not options:
            return take(run, run._inputs, Change("decoded", "Made the report again"))
        merged = {k: v for k, v in (run._inputs.options | options).items() if k not in options or v}
        said = (
            f"{_WORDS.get(k, k)} {'as at first' if v is None else v}" for k, v in options.items()
        )
        change = Change("reread", f"Read the results again, with {listed(said)}")
        return take(run, replace(run._inputs, options=merged), change, "results")


def take_new_settings(run: Run) -> None:
    """Follow the procedure's present settings in a run whose design is final."""
    with run._changing():
        new, setup = present_settings(run)
        old = run.settings
        settings = replace(
            new, **{name: getattr(old, name) for name in (*_PIPETTED, *SHEET_COLUMNS)}
        )
        options = {k: v for k, v in run._inputs.options.items() if getattr(new, k, None) is None}
        if new.targets or new.panel:
            options = {k: v for k, v in options.items() if k not in TARGETS[:3]}
        file = run._keep_settings(settings)
        inputs = replace(run._inputs, settings=file, setup=setup, options=options)
        what = f"Took the lab's new setup: {differences(old, settings) or 'no setting changed'}"
        take(run, inputs, Change("settings", what))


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


def _lot(text: str) -> str:
    return " ".join(text.split())[:60]
