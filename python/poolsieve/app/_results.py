"""The page of a run's results."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, render_template, request

from poolsieve import runs
from poolsieve.app._fields import Field
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._questions import question_actions, run_question
from poolsieve.app._requests import BOTH, answered, open_run, text, uploads
from poolsieve.io.tables._ids import IdFinder
from poolsieve.report._plate_map import SCALE
from poolsieve.runs import _example
from poolsieve.runs._figures import last_lot
from poolsieve.runs._pooling import unconfirmed
from poolsieve.runs._reports import newest
from poolsieve.runs._search import story_of

pages = Blueprint("results", __name__)
_CUTOFF = Field(
    "cutoff", "Ct cut-off", "number", "For this export only. Empty goes back to the lab's."
)


@pages.route("/runs/<run_id>/results", methods=BOTH)
def results(run_id: str) -> Any:
    run = open_run(run_id)
    if not run._state.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        return {
            "saved": newest(run),
            "scale": SCALE,
            "question": run_question(run, "results"),
            "marks": runs.marks(run),
            "cutoff": _CUTOFF,
            "unconfirmed": unconfirmed(run),
            "lot": last_lot(run),
        }

    return answered(
        "results",
        values,
        {
            "replace": lambda: runs.add_results(run, uploads(), lot=text("lot")),
            "add": lambda: runs.add_results(run, uploads(), lot=text("lot"), add=True),
            "example": lambda: runs.add_results(run, _example.export(run), lot="EXAMPLE"),
            "withdraw": lambda: runs.withdraw_results(run, text("file")),
            "reorient": lambda: runs.reread(run, reorient=text("how") or None),
            "cutoff": lambda: runs.reread(run, ct_cutoff=_CUTOFF.read(text("cutoff"))),
            **question_actions(run),
            **mark_actions(run),
        },
    )


@pages.get("/runs/<run_id>/sample")
def sample(run_id: str) -> Any:
    """A part of the page of results."""
    run, name = open_run(run_id), request.args.get("id", "")
    ids = run.design.sample_ids if run._state.reports else abort(404)
    if (place := request.args.get("place", type=int)) is None:
        place = IdFinder(ids).find(name.strip())
    elif not 0 <= place < len(ids):
        abort(404)
    story = None if place is None else story_of(run, ids[place])
    return render_template("sample.html.jinja", story=story, name=name)
