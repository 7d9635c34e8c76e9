"""The plots of a survey: rates over time or group by group, and a regression's curves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from poolsieve.report._chart import ORANGE, Axis, Chart, date_axis, linear_axis, svg

_MOST_PANELS = 12
_MOST_ROWS = 60
_PALE = "#9dbbdd"
CAPTION = (
    "Bars and pale lines are the intervals, cut off at the edge where they are far wider than "
    "the rest. An open circle is an estimate beyond the edge."
)


class Mark(NamedTuple):
    """`series` names the group apart from its time."""

    series: str
    time: date | float | None
    estimate: float
    lower: float
    upper: float
    samples: float


class Curve(NamedTuple):
    """Values of a covariate, each with an estimate and its limits. Text is a category."""

    title: str
    covariate: str
    points: Sequence[tuple[str | date | float, Sequence[float]]]


def plot(
    marks: Sequence[Mark],
    time: str | None,
    label: str,
    title: str = "Prevalence",
    threshold: float | None = None,
) -> str:
    marks = [mark for mark in marks if math.isfinite(mark.estimate)]
    if threshold:
        label += f" (dashed: {threshold:g})"
    timed = [mark for mark in marks if mark.time is not None]
    axis = _rate_axis(timed if time and timed else marks, label, threshold or 0)
    if time and timed:
        return svg(*_over_time(timed, time, axis, title, threshold))
    return svg(_by_group(marks, axis, title, threshold))


def fitted(curves: Sequence[Curve], label: str) -> str:
    charts: list[Chart] = []
    for title, covariate, points in curves[:_MOST_PANELS]:
        if not charts and len(curves) > _MOST_PANELS:
            title += f" (the first {_MOST_PANELS} of {len(curves):,} plots are shown)"
        values = [value for value, _ in points if not isinstance(value, str)]
        marks = [Mark(str(value), None, y[0], y[1], y[2], 1) for value, y in points]
        top = 3 * max(mark.estimate for mark in marks)
        axis = linear_axis(label, [0, min(max(mark.upper for mark in marks), top)])
        if not values:
            charts.append(_by_group(marks, axis, title, None))
            continue
        chart = Chart(title, _time_axis(covariate, values), axis, width=760, height=240, left=60)
        along = list(zip(map(_along, values), marks, strict=True))
        ends = [(x, m.lower) for x, m in along], [(x, m.upper) for x, m in along]
        chart.segments(ends, _PALE)
        chart.line((x, mark.estimate) for x, mark in along)
        charts.append(chart)
    return svg(*charts)


def _largest(marks: Sequence[Mark], most: int) -> tuple[list[str], str]:
    """The series with the most samples, in their order, and what to say if some are left out."""
    sizes: dict[str, float] = {}
    for mark in marks:
        sizes[mark.series] = sizes.get(mark.series, 0) + mark.samples
    kept = set(sorted(sizes, key=lambda name: -sizes[name])[:most])
    remark = (
        f" (the {most} largest of {len(sizes):,} groups are shown)" if len(sizes) > most else ""
    )
    return [name for name in sizes if name in kept], remark


def _rate_axis(marks: Sequence[Mark], label: str, threshold: float) -> Axis:
    """A group of a few samples must not flatten the others."""
    ordered = sorted(marks, key=lambda mark: mark.upper)
    total, covered, highest = sum(mark.samples for mark in marks), 0.0, 0.0
    for mark in ordered:
        if covered < 0.98 * total:
            covered, highest = covered + mark.samples, mark.upper
    return linear_axis(label, [0, min(ordered[-1].upper, 1.5 * highest), 1.05 * threshold])


def _along(time: date | float | None) -> float:
    return time.toordinal() if isinstance(time, date) else time or 0.0


def _time_axis(label: str, times: Sequence[date | float | None]) -> Axis:
    if days := [each for each in times if isinstance(each, date)]:
        return date_axis(label, days)
    values = list(map(_along, times))
    whole = all(float(each).is_integer() for each in values)
    axis = linear_axis(label, values, whole=whole)
    return axis._replace(low=axis.low - whole / 2, high=axis.high + whole / 2)


def _over_time(
    marks: Sequence[Mark], time: str, y: Axis, heading: str, threshold: float | None
) -> list[Chart]:
    x, charts = _time_axis(time, [mark.time for mark in marks]), list[Chart]()
    names, remark = _largest(marks, _MOST_PANELS)
    for name in names:
        title = (name[:70] or heading) + ("" if charts else remark)
        chart = Chart(title, x, y, width=760, height=300 if len(names) == 1 else 190, left=60)
        mine = [(_along(mark.time), mark) for mark in marks if mark.series == name]
        chart.segments(([(at, mark.lower), (at, mark.upper)] for at, mark in mine), _PALE)
        chart.dot((at, mark.estimate) for at, mark in mine if mark.estimate <= y.high)
        chart.dot(
            [(at, y.high) for at, mark in mine if mark.estimate > y.high], ORANGE, hollow=True
        )
        if threshold:
            chart.line([(x.low, threshold), (x.high, threshold)], ORANGE, dashed=True)
        charts.append(chart)
    return charts


def _by_group(marks: Sequence[Mark], x: Axis, title: str, threshold: float | None) -> Chart:
    names, remark = _largest(marks, _MOST_ROWS)
    rows = [(-names.index(mark.series), mark) for mark in marks if mark.series in names]
    ticks = [(-at, name[:36] or "all pools") for at, name in enumerate(names)]
    y = Axis("", 0.4 - len(names), 0.6, ticks)
    left = 20 + 7 * max(len(text) for _, text in ticks)
    chart = Chart(title + remark, x, y, width=760, height=72 + 18 * len(names), left=left)
    chart.segments([(mark.lower, at), (mark.upper, at)] for at, mark in rows)
    chart.dot((mark.estimate, at) for at, mark in rows if mark.estimate <= x.high)
    chart.dot([(x.high, at) for at, mark in rows if mark.estimate > x.high], ORANGE, hollow=True)
    if threshold:
        chart.line([(threshold, y.low), (threshold, y.high)], ORANGE, dashed=True)
    return chart
