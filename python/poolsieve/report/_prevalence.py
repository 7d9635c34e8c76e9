"""The plot of a survey's rates: over time, or else group by group."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from poolsieve.report._chart import ORANGE, Axis, Chart, date_axis, linear_axis, svg

_MOST_PANELS = 12
_MOST_ROWS = 60
_PALE = "#9dbbdd"
CAPTION = (
    "Bars are the intervals, cut off at the edge where they are far wider than the rest. An open "
    "circle is an estimate beyond the edge."
)


class Mark(NamedTuple):
    """`series` names the group apart from its time."""

    series: str
    time: date | float | None
    estimate: float
    lower: float
    upper: float
    samples: int


def plot(marks: Sequence[Mark], time: str | None, label: str) -> str:
    timed = [mark for mark in marks if mark.time is not None]
    return svg(*_over_time(timed, time, label)) if time and timed else svg(_by_group(marks, label))


def _largest(marks: Sequence[Mark], most: int) -> tuple[list[str], str]:
    """The series with the most samples, in their order, and what to say if some are left out."""
    sizes: dict[str, int] = {}
    for mark in marks:
        sizes[mark.series] = sizes.get(mark.series, 0) + mark.samples
    kept = set(sorted(sizes, key=lambda name: -sizes[name])[:most])
    remark = (
        f" (the {most} largest of {len(sizes):,} groups are shown)" if len(sizes) > most else ""
    )
    return [name for name in sizes if name in kept], remark


def _rate_axis(marks: Sequence[Mark], label: str) -> Axis:
    """A group of a few samples must not flatten the others."""
    ordered = sorted(marks, key=lambda mark: mark.upper)
    total, covered, usual = sum(mark.samples for mark in marks), 0, 0.0
    for mark in ordered:
        if covered < 0.98 * total:
            covered, usual = covered + mark.samples, mark.upper
    return linear_axis(label, [0, min(ordered[-1].upper, 1.5 * usual)])


def _along(time: date | float | None) -> float:
    return time.toordinal() if isinstance(time, date) else time or 0.0


def _over_time(marks: Sequence[Mark], time: str, label: str) -> list[Chart]:
    if days := [mark.time for mark in marks if isinstance(mark.time, date)]:
        x = date_axis(time, days)
    else:
        x = linear_axis(time, [_along(mark.time) for mark in marks], whole=True)
        x = x._replace(low=x.low - 0.5, high=x.high + 0.5)
    names, remark = _largest(marks, _MOST_PANELS)
    y, charts = _rate_axis(marks, label), list[Chart]()
    for name in names:
        title = (name[:70] or "Prevalence") + ("" if charts else remark)
        chart = Chart(title, x, y, width=760, height=300 if len(names) == 1 else 190, left=60)
        mine = [(_along(mark.time), mark) for mark in marks if mark.series == name]
        chart.segments(([(at, mark.lower), (at, mark.upper)] for at, mark in mine), _PALE)
        chart.dot((at, mark.estimate) for at, mark in mine if mark.estimate <= y.high)
        chart.dot(
            [(at, y.high) for at, mark in mine if mark.estimate > y.high], ORANGE, hollow=True
        )
        charts.append(chart)
    return charts


def _by_group(marks: Sequence[Mark], label: str) -> Chart:
    names, remark = _largest(marks, _MOST_ROWS)
    rows = [(-names.index(mark.series), mark) for mark in marks if mark.series in names]
    ticks = [(-at, name[:36] or "all pools") for at, name in enumerate(names)]
    x, y = _rate_axis(marks, label), Axis("", 0.4 - len(names), 0.6, ticks)
    left = 20 + 7 * max(len(text) for _, text in ticks)
    chart = Chart("Prevalence" + remark, x, y, width=760, height=72 + 18 * len(names), left=left)
    chart.segments([(mark.lower, at), (mark.upper, at)] for at, mark in rows)
    chart.dot((mark.estimate, at) for at, mark in rows if mark.estimate <= x.high)
    chart.dot([(x.high, at) for at, mark in rows if mark.estimate > x.high], ORANGE, hollow=True)
    return chart
