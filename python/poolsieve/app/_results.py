"""The pages of a run's results, its retests and its reports."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, render_template, request

from poolsieve.app._fields import Field
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._questions import run_answer, run_question
from poolsieve.app._requests import (
    BOTH,
    Actions,
    answered,
    link,
    open_run,
    revision,
    sent,
    text,
    uploads,
    workspace,
)
from poolsieve.lab._runs import _example, _marks, _reports, _results, _retests
from poolsieve.lab._runs._guide import unticked
from poolsieve.lab._runs._run import Run, drop_question

pages = Blueprint("results", __name__)
_CUTOFF = Field(
    "cutoff", "Ct cut-off", "number", "For this export only. Empty goes back to the lab's."
)


@pages.route("/runs/<run_id>/results", methods=BOTH)
def results(run_id: str) -> Any:
    run = open_run(run_id)
    if not run.record.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        return {
            "shown": _reports.newest(run),
            "question": run_question(run.record.asked, "results"),
            "marks": _marks.marks(run),
            "cutoff": _CUTOFF,
            "unticked": unticked(run),
        }

    def give(files: Any, *, add: bool = False) -> None:
        _results.give_exports(workspace(), run, files, revision(), add=add)

    def reorient() -> None:
        how = text("how") or None
        _results.reread(run, revision(), f"The plate was read as {how or 'loaded'}", reorient=how)

    def cut_off() -> None:
        cutoff = _CUTOFF.read(text("cutoff"))
        _results.reread(run, revision(), "The Ct cut-off was changed", ct_cutoff=cutoff)

    return answered(
        "results",
        values,
        {
            "replace": lambda: give(uploads()),
            "add": lambda: give(uploads(), add=True),
            "example": lambda: give([_example.export(run)]),
            "reorient": reorient,
            "cutoff": cut_off,
            **_question_actions(run),
            **mark_actions(run),
        },
    )


@pages.get("/runs/<run_id>/sample")
def sample(run_id: str) -> Any:
    """A part of the page of results."""
    run, name = open_run(run_id), request.args.get("id", "")
    shown = _reports.newest(run) or abort(404)
    if (place := request.args.get("place", type=int)) is not None:
        name = run.design.sample_ids[place] if 0 <= place < run.design.n_samples else abort(404)
    found = _reports.find(run, shown, name)
    return render_template("sample.html.jinja", found=found, name=name, shown=shown)


@pages.route("/runs/<run_id>/retests", methods=BOTH)
def retests(run_id: str) -> Any:
    run = open_run(run_id)
    if (shown := _reports.newest(run)) is None:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        return {
            "shown": _reports.newest(run),
            "question": run_question(run.record.asked, "retests"),
            "verdicts": _retests.VERDICTS,
            # A row's number means another sample once the run has changed.
            "typed": request.form if text("revision") == str(run.record.revision) else {},
        }

    def give(files: Any) -> str | None:
        _retests.give_retests(run, files, revision())
        settled = not (run.record.asked or run.record.reports[-1].totals["retest"])
        return link("results.report", run) if settled else None

    def typed() -> str | None:
        run.check(revision())
        rows = (
            _retests.Typed(row.sample, row.pathogen, text(f"verdict{at}"), text(f"ct{at}"))
            for at, row in enumerate(shown.rows)
        )
        return give([_retests.typed_retests(rows)])

    return answered(
        "retests",
        values,
        {
            "files": lambda: give(uploads()),
            "typed": typed,
            "example": lambda: give(
                [_example.retests(run, [row.sample for row in shown.called("retest")])]
            ),
            "withdraw": lambda: _retests.withdraw_retests(run, text("file"), revision()),
            **_question_actions(run),
            **mark_actions(run),
        },
    )


@pages.route("/runs/<run_id>/report", methods=BOTH)
def report(run_id: str) -> Any:
    run = open_run(run_id)
    if not run.record.reports:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        truth = _example.truth(run) if run.record.example else []
        return {"shown": _reports.newest(run), "truth": truth, "unticked": unticked(run)}

    return answered("final", values, mark_actions(run))


@pages.get("/runs/<run_id>/reports/<int:number>/<name>")
def report_file(run_id: str, number: int, name: str) -> Any:
    run = open_run(run_id)
    data = _reports.report_file(run, number, name) or abort(404)
    show = name.endswith(".html") and "save" not in request.args
    return sent(f"{run.id}_v{number}_{name}", data, show=show)


def _question_actions(run: Run) -> Actions:
    def answer() -> None:
        _results.answer(run, run_answer(run.question("results", "retests")), revision())

    return {"answer": answer, "cancel": lambda: drop_question(run, revision())}
