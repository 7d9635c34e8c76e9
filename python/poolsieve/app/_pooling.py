"""The pages for making the pools: the files for a robot, and the guide for a person."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flask import Blueprint, abort, request

from poolsieve.app._fields import ROBOTS
from poolsieve.app._home import to_its_step
from poolsieve.app._marks import mark_actions
from poolsieve.app._racks import racks
from poolsieve.app._requests import BOTH, answered, link, open_run, sent, text, whole
from poolsieve.app._wording import problem
from poolsieve.designs._channels import LINE_WORDS
from poolsieve.layout import plate_shape
from poolsieve.runs import _pooling
from poolsieve.runs._guide import Guide
from poolsieve.runs._late_tubes import add_late_tubes, has_begun
from poolsieve.runs._marks import marks
from poolsieve.runs._pooling import pooling_of
from poolsieve.runs._run import Run

pages = Blueprint("pooling", __name__)
_View = Callable[..., Any]


def _of_each_round(rule: str, methods: Sequence[str] = ("GET",)) -> Callable[[_View], _View]:
    """A page at its own address for the first round, and under /round/N/ for a later one."""

    def register(view: _View) -> _View:
        pages.route(f"/runs/<run_id>/{rule}", methods=methods, defaults={"round": 1})(view)
        return pages.route(f"/runs/<run_id>/round/<int:round>/{rule}", methods=methods)(view)

    return register


def _open_round(run_id: str, round: int) -> Run:
    run = open_run(run_id)
    return run if 1 <= round <= 1 + len(run._inputs.rounds) else abort(404)


def _round_values(run: Run, round: int) -> dict[str, Any]:
    return {
        "round": round,
        "place": pooling_of(run, round),
        "marks": marks(run),
        "next_page": "results.results" if round == 1 else "retests.retests",
    }


@_of_each_round("pooling", BOTH)
def pooling(run_id: str, round: int) -> Any:
    run = _open_round(run_id, round)
    if not run._state.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        design, pooled = _pooling.design_of(run, round), pooling_of(run, round).pooled
        found = _round_values(run, round) | {
            "robots": ROBOTS,
            "design": design,
            "done": sum(pooled.values()),
            "skipped": [name for name in design.sample_ids if name in run._inputs.excluded],
            "has_results": _pooling.has_results(run, round),
            "takes_late_tubes": round == 1
            and not (has_begun(run) or run._state.voided or run._inputs.guests),
            "old_files": _pooling.has_old_files(run) and round == 1,
        }
        for name, step in ("worklist", _pooling.worklist), ("setup", _pooling.plate_setup):
            try:
                found |= {name: step(run, round=round), f"{name}_problem": ""}
            except ValueError as error:
                found |= {name: None, f"{name}_problem": problem(error)}
        return found

    def pooled() -> str:
        _pooling.record_pooled(run, round=round)
        return link(_round_values(run, round)["next_page"], run)

    def late() -> None:
        ids = [line for line in map(str.strip, text("barcodes").splitlines()) if line]
        add_late_tubes(run, ids, are_repeats=bool(text("repeats")))

    return answered("pooling", values, {"pooled": pooled, "late": late, **mark_actions(run)})


@_of_each_round("worklist/<robot>")
def worklist(run_id: str, robot: str, round: int) -> Any:
    if robot not in ROBOTS:
        abort(404)
    file = _pooling.worklist_file(_open_round(run_id, round), robot, round=round)
    return sent(*file, show=robot == "sheet")


@_of_each_round("plate-setup/<int:plate>")
def plate_setup(run_id: str, plate: int, round: int) -> Any:
    return sent(*_pooling.plate_setup_file(_open_round(run_id, round), plate, round=round))


@_of_each_round("guide", BOTH)
def guide(run_id: str, round: int) -> Any:
    run = _open_round(run_id, round)
    if not run._state.accepted:
        return to_its_step(run)

    def values() -> dict[str, Any]:
        own, step = Guide(run, round), pooling_of(run, round).step
        work, layout = own.worklist, own.worklist.layout
        shape = plate_shape(layout.plate_size)
        return _round_values(run, round) | {
            "total": len(own.steps),
            "work": work,
            "unit": "sample" if work.channels == 1 else LINE_WORDS[work.channels],
            "strokes": own.steps[step] if step < len(own.steps) else [],
            "racks": racks(work.design.sample_ids, layout.sample_wells or (), work._grid),
            "plates": racks(work.design.pool_ids, layout.pool_wells, shape),
            "wrong_tube": request.form.get("do") == "next" and bool(text("barcode")),
        }

    def go_on() -> None:
        if barcode := text("barcode"):
            Guide(run, round).scan(whole("step"), barcode)
        else:
            Guide(run, round).move(whole("step"), 1)

    return answered(
        "guide",
        values,
        {
            "next": go_on,
            "back": lambda: Guide(run, round).move(whole("step"), -1),
            "jump": lambda: Guide(run, round).jump(whole("step"), text("sample")),
            **mark_actions(run),
        },
    )
