"""Small charts as inline SVG. They have no styles or scripts, so any page can hold them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

BLUE, ORANGE, GREY = "#1d5fa8", "#b45309", "#556070"
_TOP, _RIGHT, _BOTTOM = 26, 16, 42

Point = tuple[float, float]


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis the value is. One beyond an end is at that end."""
        low, high, value = self.low, self.high, min(max(value, self.low), self.high)
        return (
            math.log(value / low) / math.log(high / low)
            if self.log
            else (value - low) / (high - low)
        )


def linear_axis(
    label: str, values: Iterable[float], suffix: str = "", *, whole: bool = False
) -> Axis:
    """Round ticks around the values."""
    finite = [each for each in values if math.isfinite(each)] or [0.0]
    low, high = min(finite), max(finite)
    span = high - low or abs(high) or 1
    decade = 10 ** math.floor(math.log10(span / 6))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= span / 6)
    step = max(step, 1) if whole else step
    first = math.floor(low / step)
    ticks = [at * step for at in range(first, max(math.ceil(high / step), first + 1) + 1)]
    return Axis(label, ticks[0], ticks[-1], [(each, f"{each:g}{suffix}") for each in ticks])


def log_axis(label: str, low: float, high: float) -> Axis:
    first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
    multiples = (1,) if last - first > 1 else (1, 2, 5)
    powers = range(first - 1, last + 1, 1 + (last - first) // 7)
    ticks = [each * 10.0**power for power in powers for each in multiples]
    named = [
        (each, f"{each:,g}" if each < 1e5 else f"{each:.0e}".replace("e+0", "e")) for each in ticks
    ]
    return Axis(label, low, high, [tick for tick in named if low <= tick[0] <= high], log=True)


def date_axis(label: str, days: Sequence[date]) -> Axis:
    """Its values are ordinals."""
    first, last = min(days), max(days)
    low, high = first.toordinal(), last.toordinal()
    if high - low < 100 and any(day.day > 1 for day in days):
        ticks = [
            (at, date.fromordinal(at).isoformat())
            for at in range(low, high + 1, 7 * (1 + (high - low) // 42) if high - low > 6 else 1)
        ]
    else:
        months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
        step = next((each for each in (1, 2, 3, 6, 12, 24, 60) if len(months) <= 8 * each), 240)
        starts = [date(at // 12, at % 12 + 1, 1) for at in months if at % step == 0]
        ticks = [
            (day.toordinal(), day.isoformat()[: 4 if step > 6 else 7])
            for day in starts
            if day >= first
        ]
    margin = max((high - low) * 0.04, 1)
    return Axis(label, low - margin, high + margin, ticks)


@dataclass
class Chart:
    """`title` is drawn above it, and read out in its place."""

    title: str
    x: Axis
    y: Axis
    width: int = 440
    height: int = 290
    left: int = 52
    dots: list[tuple[str, bool, list[Point]]] = field(default_factory=list)
    lines: list[tuple[str, bool, str]] = field(default_factory=list)

    def dot(self, points: Iterable[Point], colour: str = BLUE, *, hollow: bool = False) -> None:
        self.dots.append((colour, hollow, list(dict.fromkeys(map(self._place, points)))))

    def line(self, points: Iterable[Point], colour: str = BLUE, *, dashed: bool = False) -> None:
        self.segments([points], colour, dashed=dashed)

    def segments(
        self, lines: Iterable[Iterable[Point]], colour: str = BLUE, *, dashed: bool = False
    ) -> None:
        paths = ("M" + "L".join(f"{x} {y}" for x, y in map(self._place, each)) for each in lines)
        self.lines.append((colour, dashed, "".join(paths)))

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The left, top, right and bottom of the plotting area."""
        return self.left, _TOP, self.width - _RIGHT, self.height - _BOTTOM

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return [(self._place((at, self.y.low))[0], text) for at, text in self.x.ticks]

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return [(self._place((self.x.low, at))[1], text) for at, text in self.y.ticks]

    def _place(self, point: Point) -> Point:
        left, top, right, bottom = self.box
        x, y = self.x.share(float(point[0])), self.y.share(float(point[1]))
        return round(left + x * (right - left), 1), round(bottom - y * (bottom - top), 1)


def svg(*charts: Chart) -> str:
    """One picture, with the charts under each other. It is also a whole SVG file."""
    from markupsafe import Markup

    from poolsieve.io._templates import render_html

    return Markup(render_html("chart.svg.jinja", "poolsieve.report", charts=charts))
