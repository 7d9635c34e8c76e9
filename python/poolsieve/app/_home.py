"""The list of runs and the way into each, the search, and the name of who is working."""

from __future__ import annotations

from typing import Any
from urllib.parse import quote

from flask import Blueprint, redirect, render_template, request, url_for

from poolsieve import runs
from poolsieve.app._requests import (
    BOTH,
    WHO,
    answered,
    link,
    open_run,
    place_in_list,
    text,
    uploads,
    workspace,
)
from poolsieve.runs._search import runs_named

pages = Blueprint("home", __name__)
_RUNS_ON_A_PAGE, _STORIES_ON_A_PAGE = 50, 10
_PAGES = {
    "samples": "planning.samples",
    "plan": "planning.plan",
    "results": "results.results",
    "retests": "retests.retests",
}


@pages.route("/", methods=BOTH, endpoint="runs")
def list_of_runs() -> Any:
    own = workspace()

    def values() -> dict[str, Any]:
        start, waiting = place_in_list(), "waiting" in request.args
        listed = own.runs(waiting=waiting, skip=start, limit=_RUNS_ON_A_PAGE + 1)
        return {
            "runs": listed[:_RUNS_ON_A_PAGE],
            "older": listed[_RUNS_ON_A_PAGE:] and start + _RUNS_ON_A_PAGE,
            "waiting": waiting,
            "unopened": dict(own._unopened),
            "procedures": {each.key: each.name for each in own.procedures},
        }

    def start() -> str:
        run = own.start(uploads(), name=text("name"), procedure=text("procedure"))
        return link("planning.samples", run)

    return answered(
        "runs",
        values,
        {"start": start, "example": lambda: link("planning.samples", own._start_example())},
    )


@pages.get("/runs/<run_id>/")
def run(run_id: str) -> Any:
    return to_its_step(open_run(run_id))


def to_its_step(run: runs.Run) -> Any:
    """Go to the page of what is to be done next."""
    state = run._state
    if state.voided:
        page = "record.history"
    elif state.question:
        page = _PAGES[state.question.stage]
    elif state.releases and not state.unreleased:
        page = "release.report"
    elif state.accepted:
        page = "results.results" if state.reports else "pooling.pooling"
    else:
        page = _PAGES[run.summary.waits_for]
    return redirect(link(page, run), 303)


@pages.get("/find")
def find() -> Any:
    own, wanted, start = workspace(), request.args.get("id", "").strip(), place_in_list()
    stories = runs.find(own, wanted, skip=start, limit=_STORIES_ON_A_PAGE + 1) if wanted else []
    return render_template(
        "find.html.jinja",
        wanted=wanted,
        stories=stories[:_STORIES_ON_A_PAGE],
        older=stories[_STORIES_ON_A_PAGE:] and start + _STORIES_ON_A_PAGE,
        named=runs_named(own, wanted),
    )


@pages.route("/who", methods=BOTH)
def who() -> Any:
    if request.method == "GET":
        return render_template("who.html.jinja")
    back = text("back")
    is_ours = back.startswith(url_for("home.runs")) and back.isprintable()
    response = redirect(back if is_ours else url_for("home.runs"), 303)
    name = quote(workspace().as_user(text("who")).who, errors="replace")
    response.set_cookie(WHO, name, path=request.script_root, httponly=True, samesite="Strict")
    return response
