"""The pages for making the pools: the files for a robot, and the guide for a person."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, request

from poolsieve.app._fields import ROBOTS
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._racks import racks
from poolsieve.app._requests import BOTH, answered, link, open_run, sent, text, whole
from poolsieve.app._wording import problem
from poolsieve.layout import plate_shape
from poolsieve.runs import _pooling
from poolsieve.runs._guide import Guide
from poolsieve.runs._marks import marks
from poolsieve.runs._pooling import pooling_of

pages = Blueprint("pooling", __name__)


@pages.route("/runs/<run_id>/pooling", methods=BOTH)
def pooling(run_id: str) -> Any:
    run = open_run(run_id)
    if not run._state.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        found: dict[str, Any] = {"robots": ROBOTS, "place": pooling_of(run), "marks": marks(run)}
        for name, step in ("worklist", _pooling.worklist), ("setup", _pooling.plate_setup):
            try:
                found |= {name: step(run), f"{name}_problem": ""}
            except ValueError as error:
                found |= {name: None, f"{name}_problem": problem(error)}
        return found

    def pooled() -> str:
        _pooling.record_pooled(run)
        return link("results.results", run)

    return answered("pooling", values, {"pooled": pooled, **mark_actions(run)})


@pages.get("/runs/<run_id>/worklist/<robot>")
def worklist(run_id: str, robot: str) -> Any:
    if robot not in ROBOTS:
        abort(404)
    return sent(*_pooling.worklist_file(open_run(run_id), robot), show=robot == "sheet")


@pages.get("/runs/<run_id>/plate-setup/<int:plate>")
def plate_setup(run_id: str, plate: int) -> Any:
    return sent(*_pooling.plate_setup_file(open_run(run_id), plate))


@pages.route("/runs/<run_id>/guide", methods=BOTH)
def guide(run_id: str) -> Any:
    run = open_run(run_id)
    if not run._state.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        own, place = Guide(run), pooling_of(run)
        work, layout = own.worklist, own.worklist.layout
        return {
            "place": place,
            "total": len(own.steps),
            "work": work,
            "transfers": own.steps[place.step] if place.step < len(own.steps) else [],
            "racks": racks(work.design.sample_ids, layout.sample_wells or (), work._grid),
            "plates": racks(
                work.design.pool_ids, layout.pool_wells, plate_shape(layout.plate_size)
            ),
            "marks": marks(run),
            "wrong_tube": request.form.get("do") == "next" and bool(text("barcode")),
        }

    def go_on() -> None:
        if barcode := text("barcode"):
            Guide(run).scan(whole("step"), barcode)
        else:
            Guide(run).move(whole("step"), 1)

    return answered(
        "guide",
        values,
        {
            "next": go_on,
            "back": lambda: Guide(run).move(whole("step"), -1),
            "jump": lambda: Guide(run).jump(whole("step"), text("sample")),
            **mark_actions(run),
        },
    )
