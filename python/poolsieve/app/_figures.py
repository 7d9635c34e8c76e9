"""The pages on how well a procedure does: its weeks, its controls, and its validation."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

from flask import Blueprint, render_template

from poolsieve import lab, runs
from poolsieve.app import _studies
from poolsieve.app._fields import Field
from poolsieve.app._requests import BOTH, procedure, workspace
from poolsieve.report._chart import GREY, ORANGE, Axis, Chart, linear_axis, svg
from poolsieve.runs._figures import ControlChart

pages = Blueprint("figures", __name__)
_RED, _DATES = "#a11d26", 4
_VALIDATION_FIELDS = [
    Field("pool_size", "Samples in each pool", "whole", "Only if the file does not say.")
]
_VALIDATION_ANSWERS = ("alone_column", "pooled_column", "sheet", "target")


@pages.get("/figures")
def figures() -> Any:
    own = procedure()
    charts = runs.control_charts(workspace(), own.key)[::-1]
    return render_template(
        "figures.html.jinja",
        procedure=own,
        weeks=runs.weekly_figures(workspace(), own.key)[::-1],
        charts=[(each, svg(_drawn(each))) for each in charts],
    )


@pages.route("/validate", methods=BOTH)
def validation() -> Any:
    def compare() -> Any:
        options = _studies._options(_VALIDATION_FIELDS, _VALIDATION_ANSWERS)
        return lab.validate(_studies._file(), settings=procedure().settings, **options)

    return _studies._study("validation", compare, _VALIDATION_FIELDS, _VALIDATION_ANSWERS)


def _drawn(own: ControlChart) -> Chart:
    """A Levey-Jennings chart: the Cts in order, with the mean and lines at 2 and 3 sd."""
    count, lines = len(own.points), {}
    if own.mean is not None and own.sd is not None:
        lines = {sds: own.mean + sds * own.sd for sds in (-3, -2, 0, 2, 3)}
    cts = [point.ct for point in own.points]
    parts = f"{own.control.capitalize()} control", own.name, own.target
    chart = Chart(
        ", ".join([*filter(None, parts), f"lot {own.lot or 'not recorded'}"]),
        _in_order([date.fromisoformat(point.when[:10]) for point in own.points]),
        linear_axis("Ct", [min(cts) - 0.2, max(cts) + 0.2, *lines.values()]),
        width=520,
        height=250,
    )
    for sds, ct in lines.items():
        colour = {0: GREY, 2: ORANGE, 3: _RED}[abs(sds)]
        chart.line([(-1, ct), (count, ct)], colour, dashed=abs(sds) == 2)
    chart.line(enumerate(cts))
    chart.dot(enumerate(cts))
    far = [(at, p.ct) for at, p in enumerate(own.points) if abs(own.distance(p) or 0) > 2]
    chart.dot(far, _RED, hollow=True)
    return chart


def _in_order(days: Sequence[date]) -> Axis:
    step = -(-len(days) // _DATES)
    ticks = [(at, f"{days[at].day} {days[at]:%b}") for at in range(0, len(days), step)]
    return Axis("In the order of the runs", -1, len(days), ticks)
