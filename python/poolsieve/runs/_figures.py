"""Figures from the lab's own runs. Voided and simulated runs do not count."""

from __future__ import annotations

import statistics
from datetime import date, timedelta
from typing import NamedTuple

from poolsieve.runs._run import Run
from poolsieve.runs._setup import Setup
from poolsieve.runs._summary import UNSETTLED, Summary, summaries

BASELINE, _FEWEST = 20, 5  # The Cts of a lot that set its lines, and the fewest that draw any.


class Week(NamedTuple):
    """The runs with results that began in the week from `monday`.

    Attributes:
        samples: Those that are settled as positive or negative.
        open: Those that still need a test.
        tests: The pools and retests so far, without controls.
    """

    monday: date
    runs: int
    samples: int
    positive: int
    open: int
    tests: int

    @property
    def positivity(self) -> float | None:
        return self.positive / self.samples if self.samples else None

    @property
    def tests_saved(self) -> int:
        """Against testing each sample alone. An open sample is counted as one more test."""
        return self.samples - self.tests


class Point(NamedTuple):
    """One control that amplified. One that did not has stopped its run."""

    run: str
    when: str
    ct: float


class ControlChart(NamedTuple):
    """One control's Cts for one target and lot, oldest first.

    `mean` and `sd` are those of the first 20 Cts, so that a later drift shows. With fewer than 5,
    they are None. `name` is empty unless a plate has several, such as a high and a low one.
    """

    control: str
    name: str
    target: str
    lot: str
    points: list[Point]
    mean: float | None
    sd: float | None

    def distance(self, point: Point) -> float | None:
        """From the mean, in standard deviations."""
        if self.mean is None or not self.sd:
            return None
        return (point.ct - self.mean) / self.sd


def weekly_figures(
    workspace: Setup, procedure: str | None = None, *, weeks: int = 52
) -> list[Week]:
    """Positivity and tests saved for one procedure, by default the first. Oldest first."""
    by_week: dict[date, list[Summary]] = {}
    for run in _runs(workspace, procedure, weeks):
        day = date.fromisoformat(run.created[:10])
        by_week.setdefault(day - timedelta(day.weekday()), []).append(run)

    def total(runs: list[Summary], *calls: str) -> int:
        return sum(run.totals.get(call, 0) for run in runs for call in calls)

    return [
        Week(
            monday,
            len(own),
            total(own, "positive", "negative"),
            total(own, "positive"),
            total(own, *UNSETTLED),
            sum(run.tests for run in own),
        )
        for monday, own in by_week.items()
    ]


def control_charts(
    workspace: Setup, procedure: str | None = None, *, weeks: int = 52
) -> list[ControlChart]:
    """The Cts of a procedure's positive and internal controls, by lot. The newest lot is last."""
    series: dict[tuple[str, str, str, str], list[Point]] = {}
    seen = set()
    for run in _runs(workspace, procedure, weeks):
        for each in run.controls:
            key = each["kind"], each["name"], each["target"], each["lot"]
            if (well := (*key[:3], each["source"])) not in seen:
                seen.add(well)
                series.setdefault(key, []).append(Point(run.id, run.created, each["ct"]))
    charts = []
    for key, points in series.items():
        first = [point.ct for point in points[:BASELINE]]
        lines = (statistics.mean(first), statistics.stdev(first)) if first[_FEWEST - 1 :] else None
        charts.append(ControlChart(*key, points, *(lines or (None, None))))
    return charts


def last_lot(run: Run) -> str:
    """The lot to offer: this run's last, or else the last of its procedure."""
    if run._inputs.lots:
        return [*run._inputs.lots.values()][-1]
    recent = summaries(run._history, ("procedure", run._state.procedure), limit=20)
    return next((each.lot.split(", ")[-1] for each in recent if each.lot), "")


def _runs(workspace: Setup, procedure: str | None, weeks: int) -> list[Summary]:
    """Those with results, oldest first."""
    today, key = date.today(), ("procedure", workspace.procedure(procedure).key)
    since = today - timedelta(today.weekday() + 7 * (weeks - 1))
    found = summaries(workspace._history, key, since=since.isoformat())
    return [run for run in reversed(found) if run.totals]
