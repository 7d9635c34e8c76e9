"""The pages of a run's samples and its plan."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, g, request

from poolsieve import lab, runs
from poolsieve._errors import named
from poolsieve._progress import Progress
from poolsieve.app._fields import Field
from poolsieve.app._home import to_its_step
from poolsieve.app._questions import question_actions, run_question
from poolsieve.app._racks import racks
from poolsieve.app._requests import (
    BOTH,
    answered,
    jobs,
    link,
    open_run,
    text,
    uploads,
    workspace,
)
from poolsieve.app._wording import problem
from poolsieve.lab._settings import OPTIONS
from poolsieve.layout import plate_shape
from poolsieve.options._option import options_of
from poolsieve.options._planning import OnePlan
from poolsieve.runs import _plan, _samples

pages = Blueprint("planning", __name__)
_TODAY = [
    *(Field.of(OPTIONS[name]) for name in ("prevalence", "max_pools", "test_cost", "hour_cost")),
    Field.of(OPTIONS["max_weight"])._replace(help="Give 1 for plain pools."),
    Field.of(options_of(OnePlan)["rounds"])._replace(name="max_rounds"),
]


@pages.route("/runs/<run_id>/samples", methods=BOTH)
def samples(run_id: str) -> Any:
    run = open_run(run_id)

    def values() -> dict[str, Any]:
        read = _samples.samples_of(run) if run._inputs.sheets else None
        found = []
        if read and (wells := read.sheet.wells):
            found = [*racks(read.sheet.ids, wells, plate_shape(read.sheet.plate_size)).values()]
        chosen = min(max(request.args.get("rack", 0, type=int), 0), len(found) - 1)
        asked = run_question(run, "samples")
        fixed = "" if run._state.design else _plan.fixed_procedure(_plan.present_settings(run)[0])
        return {"read": read, "racks": found, "chosen": chosen, "question": asked, "fixed": fixed}

    def follow_procedure() -> str:
        runs.plan(run, use_layout=True)
        return link("planning.plan", run)

    return answered(
        "samples",
        values,
        {
            "replace": lambda: runs.give_samples(run, uploads()),
            "add": lambda: runs.give_samples(run, uploads(), add=True),
            "tube": lambda: _samples.type_tube(run, text("barcode"), text("rack"), text("well")),
            "layout": follow_procedure,
            "rename": lambda: runs.rename(run, text("name")),
            **question_actions(run),
        },
    )


@pages.route("/runs/<run_id>/plan", methods=BOTH)
def plan(run_id: str) -> Any:
    # The job first: one that ends in between must not leave the page without its plan.
    running = jobs().running(run_id)
    run = open_run(run_id)
    if not run._state.samples:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        ended = None if running else jobs().ended(run.id)
        if ended and ended.error:
            g.error = problem(ended.error)
        settings, _ = _plan.present_settings(run)
        today = run.settings if run._state.design else settings
        return {
            "job": running,
            "cancelled": bool(ended and ended.cancelled),
            "fixed": _plan.fixed_procedure(settings),
            "fields": _TODAY,
            "typed": {f.name: request.form.get(f.name, _shown(f, today)) for f in _TODAY},
            **(_plan_values(run) if run._state.design else {"planned": None}),
        }

    def accept() -> str:
        if running:
            raise ValueError("A new plan is being made. Wait for it, or cancel it.")
        runs.accept_plan(run)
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
            "layout": lambda: runs.plan(run, use_layout=True),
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


def _start_plan(run: runs.Run) -> None:
    own = workspace().run(run.id)  # The page goes on using its own.
    own._seen = run._seen
    today = {field.name: field.read(text(field.name)) for field in _TODAY}
    if today["prevalence"] is None:
        del today["prevalence"]
    elif not 0 < today["prevalence"] < 1:
        raise ValueError(f"{named('prevalence')} must be above 0% and below 100%.")

    def work(progress: Progress) -> None:
        runs.plan(own, progress=progress, **today)

    jobs().start(run.id, work).wait(0.2)


def _plan_values(run: runs.Run) -> dict[str, Any]:
    values = {"planned": _plan.planned(run), "worklist": None, "obstacle": ""}
    robot = run.settings.robot or "sheet"  # As for the plan's hours.
    try:
        return {**values, "worklist": lab.worklist(run.design, robot=robot, settings=run.settings)}
    except ValueError as error:
        return {**values, "obstacle": problem(error)}
