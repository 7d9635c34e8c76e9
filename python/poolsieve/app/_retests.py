"""The page of a run's later rounds and retests."""

from __future__ import annotations

from typing import Any, NamedTuple

from flask import Blueprint, request

from poolsieve import runs
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._questions import question_actions, run_question
from poolsieve.app._requests import (
    BOTH,
    Actions,
    answered,
    link,
    open_run,
    text,
    uploads,
    whole,
    workspace,
)
from poolsieve.app._wording import problem
from poolsieve.design import Design
from poolsieve.lab._next import free_wells
from poolsieve.runs import _example, _retests, _rounds
from poolsieve.runs._figures import last_lot
from poolsieve.runs._release import is_outdated
from poolsieve.runs._reports import Saved, newest
from poolsieve.runs._results import round_of
from poolsieve.runs._state import Round
from poolsieve.runs._store._files import Given

pages = Blueprint("retests", __name__)


class _Later(NamedTuple):
    """A later round. `outdated` says that its host has replaced the export of their plate."""

    number: int
    inputs: Round
    design: Design
    is_waiting: bool
    host: runs.Run | None
    outdated: bool


@pages.route("/runs/<run_id>/retests", methods=BOTH)
def retests(run_id: str) -> Any:
    run = open_run(run_id)
    if (saved := newest(run)) is None:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        later, question = _later_rounds(run, saved), run_question(run, "retests")
        is_busy = question or run._state.voided or any(each.is_waiting for each in later)
        try:
            proposed, refusal = None if is_busy else _rounds.proposed_round(run), ""
        except runs.DamageError:
            raise
        except ValueError as error:  # Such as a fixed scheme that this run's design does not fit.
            proposed, refusal = None, problem(error)
        return {
            "saved": saved,
            "question": question,
            "later": later,
            "proposed": proposed,
            "refusal": refusal,
            "hosts": _hosts(run) if proposed and proposed.design else [],
            "verdicts": _retests.VERDICTS,
            "lot": last_lot(run),
            # A row's number means another sample once the run has changed.
            "typed": request.form if text("revision") == str(run._state.revision) else {},
        }

    actions = {**_round_actions(run, saved), **_retest_actions(run, saved)}
    return answered("retests", values, {**actions, **question_actions(run), **mark_actions(run)})


def _round_actions(run: runs.Run, saved: Saved) -> Actions:
    def start() -> None:
        host = workspace().run(text("host")) if text("host") else None
        runs.start_round(run, last=text("how") == "alone", share_plate=host)

    def design() -> Design:
        run._check_current()
        return run._design(round_of(run, whole("round")).design)

    def give(files: Given, **options: Any) -> str | None:
        design()  # Refuses the first round.
        runs.add_results(run, files, round=whole("round"), lot=text("lot"), **options)
        return _onwards(run)

    def typed() -> str | None:
        names, rows = [one.name for one in saved.maps], []
        for at, pool in enumerate(design().pool_ids):
            for column, name in enumerate(names):
                if not (box := text(f"result{at}-{column}") or text("rest")):
                    raise ValueError(
                        f"{pool} has no result. Type one, or say that it was negative."
                    )
                rows.append(_retests.typed_in_a_box(pool, name, box))
        return give(_retests.typed_retests(rows, None, "pool"), **_rounds.typed_options(names))

    def from_host() -> str | None:
        _rounds.take_host_export(run, whole("round"), text("file"))
        return _onwards(run)

    return {
        "start": start,
        "cancel_round": lambda: runs.cancel_round(run),
        "round_files": lambda: give(uploads()),
        "round_typed": typed,
        "round_example": lambda: give(_example.export(run, design())),
        "from_host": from_host,
        "withdraw": lambda: runs.withdraw_results(run, text("file")),
    }


def _retest_actions(run: runs.Run, saved: Saved) -> Actions:
    def give(files: Given) -> str | None:
        runs.add_retests(run, files, lot=text("lot"))
        return _onwards(run)

    def typed() -> str | None:
        run._check_current()
        rows = (
            _retests.Typed(row.sample, row.pathogen, text(f"verdict{at}"), text(f"ct{at}"))
            for at, row in enumerate(saved.listed)
        )
        settings = run.settings
        return give(_retests.typed_retests(rows, settings.single_ct_cutoff or settings.ct_cutoff))

    return {
        "files": lambda: give(uploads()),
        "typed": typed,
        "example": lambda: give(_example.retests(run, [r.sample for r in saved.called("retest")])),
    }


def _onwards(run: runs.Run) -> str | None:
    return link("release.report", run) if run.summary.waits_for == "release" else None


def _later_rounds(run: runs.Run, saved: Saved) -> list[_Later]:
    waiting, found = {pool.round for pool in saved.readings if pool.state == "waiting"}, []
    for number, own in enumerate(run._inputs.rounds, 2):
        host = workspace().run(own.host) if own.host else None
        outdated = host is not None and is_outdated(run, own, host)
        is_waiting = number in waiting or not own.exports
        design = run._design(own.design)
        found.append(_Later(number, own, design, is_waiting, host, outdated))
    return found


def _hosts(run: runs.Run) -> list[tuple[str, str, int]]:
    """The runs whose last plate is still to be run: each one's id, name and free wells."""
    found = []
    for each in workspace().runs(waiting=True):
        other = workspace().run(each.id) if each.waits_for == "results" else None
        if other and _rounds.can_host(run, other._state) and not other._damage():
            guests = sum(other._design(file).n_pools for file in other._inputs.guests)
            if free := len(free_wells(other.design)) - guests:
                found.append((each.id, each.name, free))
    return found
