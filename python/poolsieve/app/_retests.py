"""The page of a run's retests."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, request

from poolsieve import runs
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._questions import question_actions, run_question
from poolsieve.app._requests import BOTH, answered, link, open_run, text, uploads
from poolsieve.runs import _example, _retests
from poolsieve.runs._figures import last_lot
from poolsieve.runs._reports import newest
from poolsieve.runs._store._files import Given

pages = Blueprint("retests", __name__)


@pages.route("/runs/<run_id>/retests", methods=BOTH)
def retests(run_id: str) -> Any:
    run = open_run(run_id)
    if (saved := newest(run)) is None:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        return {
            "saved": newest(run),
            "question": run_question(run, "retests"),
            "verdicts": _retests.VERDICTS,
            "lot": last_lot(run),
            # A row's number means another sample once the run has changed.
            "typed": request.form if text("revision") == str(run._state.revision) else {},
        }

    def give(files: Given) -> str | None:
        runs.add_retests(run, files, lot=text("lot"))
        return None if run._state.reports[-1].totals["retest"] else link("release.report", run)

    def typed() -> str | None:
        if run._seen != run._state.revision:
            raise runs.StaleError
        rows = (
            _retests.Typed(row.sample, row.pathogen, text(f"verdict{at}"), text(f"ct{at}"))
            for at, row in enumerate(saved.listed)
        )
        return give(_retests.typed_retests(rows, run.settings.ct_cutoff))

    return answered(
        "retests",
        values,
        {
            "files": lambda: give(uploads()),
            "typed": typed,
            "example": lambda: give(
                _example.retests(run, [r.sample for r in saved.called("retest")])
            ),
            "withdraw": lambda: _retests.withdraw_retests(run, text("file")),
            **question_actions(run),
            **mark_actions(run),
        },
    )
