"""The page on which a run is reviewed and released, and the files that it hands out."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, request

from poolsieve import runs
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._requests import BOTH, answered, open_run, sent, text
from poolsieve.runs import _example
from poolsieve.runs._pooling import unconfirmed
from poolsieve.runs._release import key_of, warnings
from poolsieve.runs._reports import Saved, numbered
from poolsieve.runs._run import REPORT_FILES, report_file
from poolsieve.runs._setup import person

pages = Blueprint("release", __name__)


@pages.route("/runs/<run_id>/report", methods=BOTH)
def report(run_id: str) -> Any:
    run = open_run(run_id)
    if not run._state.reports:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        state = run._state
        saved = Saved(run, state.reports[-1])
        return {
            "saved": saved,
            "review": runs.review(run),
            "warnings": [(each, state.acknowledged.get(key_of(each))) for each in warnings(saved)],
            "truth": _example.truth(run) if state.example else [],
            "unconfirmed": unconfirmed(run),
        }

    def release() -> None:
        if not text("who"):
            raise ValueError("Give your name. It goes on the release.")
        run._setup.who = person(text("who"))
        reasons = {each.code: text(f"reason-{each.code}") for each in runs.review(run).findings}
        runs.release(run, reasons=reasons, comment=text("comment"))

    return answered(
        "final",
        values,
        {
            "release": release,
            "accept": lambda: runs.accept_stop(run, text("code"), text("reason")),
            "lot": lambda: runs.record_lot(run, text("lot"), [text("file")]),
            **mark_actions(run),
        },
    )


@pages.get("/runs/<run_id>/reports/<int:number>/<name>")
def saved_report(run_id: str, number: int, name: str) -> Any:
    run = open_run(run_id, checked=False)
    if name not in REPORT_FILES[:3] or not numbered(run, number):
        abort(404)
    return _page_or_file(f"{run.id}_v{number}_{name}", run._files.read(report_file(number, name)))


@pages.get("/runs/<run_id>/releases/<int:number>/report.html")
def released_report(run_id: str, number: int) -> Any:
    run = open_run(run_id, checked=False)
    if not 1 <= number <= len(run._state.releases):
        abort(404)
    return _page_or_file(f"{run.id}_release{number}_report.html", runs.released_report(run, number))


@pages.get("/runs/<run_id>/lims.csv")
def lims_file(run_id: str) -> Any:
    run, number = open_run(run_id), request.args.get("release", type=int)
    name = f"{'SIMULATED_' * run._state.example}{run.id}_lims{f'_release{number}' * bool(number)}"
    return sent(f"{name}.csv", runs.lims_file(run, number))


def _page_or_file(name: str, data: bytes) -> Any:
    return sent(name, data, show=name.endswith(".html") and "save" not in request.args)
