"""The list of runs, and the way into each."""

from __future__ import annotations

from itertools import islice
from typing import Any

from flask import Blueprint, redirect, request

from poolsieve.app._requests import BOTH, answered, link, open_run, text, uploads, workspace
from poolsieve.lab._runs._run import Run

pages = Blueprint("home", __name__)
_RUNS_ON_A_PAGE = 50


@pages.route("/", methods=BOTH)
def runs() -> Any:
    def values() -> dict[str, Any]:
        start = min(max(request.args.get("from", 0, type=int), 0), 10**9)
        end = start + _RUNS_ON_A_PAGE
        listed = list(islice(workspace().runs(), start, end + 1))
        return {"runs": listed[:_RUNS_ON_A_PAGE], "older": listed[_RUNS_ON_A_PAGE:] and end}

    return answered(
        "runs",
        values,
        {
            "start": lambda: link("planning.samples", workspace().start(text("name"), uploads())),
            "example": lambda: link("planning.samples", workspace().start_example()),
        },
    )


@pages.get("/runs/<run_id>/")
def run(run_id: str) -> Any:
    return to_its_step(open_run(run_id))


def to_its_step(run: Run) -> Any:
    """Go to the page of what is to be done next."""
    record = run.record
    if record.asked:
        page = (
            "planning.samples"
            if record.asked.stage == "samples"
            else f"results.{record.asked.stage}"
        )
    elif record.reports:
        page = "results.results"
    elif record.accepted:
        page = "pooling.pooling"
    else:
        page = "planning.plan" if record.samples else "planning.samples"
    return redirect(link(page, run), 303)
