"""The pages of a run's samples and its plan."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, g, request

from poolsieve import lab
from poolsieve._progress import Progress
from poolsieve.app._fields import MAX_POOLS, PREVALENCE, Field
from poolsieve.app._home import to_its_step
from poolsieve.app._questions import run_answer, run_question
from poolsieve.app._racks import racks
from poolsieve.app._requests import (
    BOTH,
    answered,
    jobs,
    link,
    open_run,
    revision,
    text,
    uploads,
    workspace,
)
from poolsieve.app._wording import problem
from poolsieve.lab._runs import _pooling, _samples
from poolsieve.lab._runs._run import Run, drop_question, rename
from poolsieve.layout import plate_shape

pages = Blueprint("planning", __name__)
_TODAY = (PREVALENCE, MAX_POOLS)


@pages.route("/runs/<run_id>/samples", methods=BOTH)
def samples(run_id: str) -> Any:
    run = open_run(run_id)

    def values() -> dict[str, Any]:
        read = _samples.samples_of(run) if run.inputs.sheets else None
        found = []
        if read and (wells := read.sheet.wells):
            found = [*racks(read.sheet.ids, wells, plate_shape(read.sheet.plate_size)).values()]
        chosen = min(max(request.args.get("rack", 0, type=int), 0), len(found) - 1)
        asked = run_question(run.record.asked, "samples")
        return {"read": read, "racks": found, "chosen": chosen, "question": asked}

    return answered(
        "samples",
        values,
        {
            "replace": lambda: _samples.give_sheets(run, uploads(), revision()),
            "add": lambda: _samples.give_sheets(run, uploads(), revision(), add=True),
            "tube": lambda: _samples.type_tube(
                run, text("barcode"), text("rack"), text("well"), revision()
            ),
            "answer": lambda: _samples.answer(run, run_answer(run.question("samples")), revision()),
            "cancel": lambda: drop_question(run, revision()),
            "rename": lambda: rename(run, text("name"), revision()),
        },
    )


@pages.route("/runs/<run_id>/plan", methods=BOTH)
def plan(run_id: str) -> Any:
    # The job first: one that ends in between must not leave the page without its plan.
    running = jobs().running(run_id)
    run = open_run(run_id)
    if not run.record.samples:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        ended = None if running else jobs().ended(run.id)
        if ended and ended.error:
            g.error = problem(ended.error)
        usual, _ = workspace().settings_for(run)
        today = run.settings if run.record.design else usual
        return {
            "job": running,
            "cancelled": bool(ended and ended.cancelled),
            "usual": usual,
            "fields": _TODAY,
            "typed": {f.name: request.form.get(f.name, _shown(f, today)) for f in _TODAY},
            **(_plan_values(run) if run.record.design else {"planned": None}),
        }

    def accept() -> str:
        if running:
            raise ValueError("A new plan is being made. Wait for it, or cancel it.")
        _pooling.accept(run, revision())
        return link("pooling.pooling", run)

    def cancel() -> None:
        if running:
            running.cancelled = True
            running.wait(5)

    return answered(
        "plan",
        values,
        {
            "plan": lambda: _start_plan(run),
            "layout": lambda: _pooling.plan(workspace(), run, revision(), use_layout=True),
            "cancel": cancel,
            "accept": accept,
        },
    )


@pages.get("/runs/<run_id>/progress")
def progress(run_id: str) -> Any:
    job = jobs().running(run_id)
    return {"running": job is not None, "percent": job.percent if job else 100}


def _shown(field: Field, settings: lab.Settings) -> str:
    return field.shown(getattr(settings, field.name))


def _start_plan(run: Run) -> None:
    own, seen = workspace(), revision()
    today = {field.name: field.read(text(field.name)) for field in _TODAY}
    if today["prevalence"] is None:
        del today["prevalence"]
    elif not 0 < today["prevalence"] < 1:
        raise ValueError(f"\u201c{PREVALENCE.label}\u201d must be above 0% and below 100%.")

    def work(progress: Progress) -> None:
        _pooling.plan(own, Run(run.folder), seen, progress=progress, **today)

    jobs().start(run.id, work).wait(0.2)


def _plan_values(run: Run) -> dict[str, Any]:
    values = {"planned": _pooling.planned(run), "worklist": None, "obstacle": ""}
    try:
        return {**values, "worklist": lab.worklist(run.design, settings=run.settings)}
    except ValueError as error:
        return {**values, "obstacle": problem(error)}
