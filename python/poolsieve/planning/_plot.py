"""The trade-off between tests and what they find, with matplotlib (the extra `plot`)."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

from poolsieve._checks import instance
from poolsieve._extras import require
from poolsieve.planning._result import Forecast, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Colours that readers with colour blindness can tell apart, from Okabe and Ito.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#000000")
_MARKERS = "osD^vP"


def plot_tradeoff(plan: Plan) -> Figure:
    """Sensitivity and hours of pipetting against the tests in all, for each scheme of a plan.

    If the plan aims at an exact answer, its chance takes the place of the hours.
    Bars are 95% intervals, and hollow marks show twice the prevalence. Save it with `savefig`.
    """
    instance("plan", plan, Plan)
    figure: Figure = require("matplotlib.figure", extra="plot").Figure(
        figsize=(10, 4.8), dpi=120, layout="constrained"
    )
    second = "exact_recovery" if plan.min_sensitivity is None or plan.hours is None else "hours"
    panels = {"sensitivity": figure.add_subplot(121), second: figure.add_subplot(122)}
    for forecast, colour, marker in zip(
        (plan, *plan.alternatives), cycle(_COLOURS), cycle(_MARKERS)
    ):
        label = forecast._title + (" (recommended)" if forecast is plan else "")
        if forecast is not plan and forecast.broken_limits:
            label += " (outside the limits)"
        style = {"color": colour, "marker": marker, "markersize": 10 if forecast is plan else 6}
        for measure, axes in panels.items():
            _draw(axes, forecast, measure, label, style | {"zorder": 4 if forecast is plan else 3})
    left, right = panels.values()
    if plan.min_sensitivity is not None:
        target = 100 * plan.min_sensitivity
        left.axhline(
            target, color="0.4", linestyle="--", linewidth=1, label="sensitivity asked for"
        )
    left.plot([], [], "o:", color="0.4", markerfacecolor="white", label="at twice the prevalence")
    left.set_ylabel("Positives found, after retests (%)")
    if second == "hours":
        right.set(ylabel="Hours of pipetting, in all rounds", ylim=(0, None))
    else:
        right.set(ylabel="Exact in one round (%)", ylim=(-3, 103))
    ticker = require("matplotlib.ticker", extra="plot")
    for axes in panels.values():
        axes.set(xscale="log", xlabel="Tests in all, retests included")
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5, 7)))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        axes.grid(alpha=0.3)
    of_any = f" for any of {len(plan.pathogens)} pathogens" if plan.pathogens else ""
    figure.suptitle(
        f"{plan.design.n_samples:,} samples at a prevalence of {100 * plan.prevalence:.4g}%{of_any}"
    )
    figure.legend(
        *left.get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize=9
    )
    return figure


def _draw(axes: Axes, forecast: Forecast, measure: str, label: str, style: dict[str, Any]) -> None:
    scale = 1 if measure == "hours" else 100
    tests, value = forecast.expected_tests, scale * getattr(forecast, measure)
    if interval := getattr(forecast, f"{measure}_interval", None):
        axes.vlines(tests, *(scale * end for end in interval), color=style["color"], linewidth=1)
    if (twice := forecast.at_twice_prevalence) is not None:
        ends = ([tests, twice.expected_tests], [value, scale * getattr(twice, measure)])
        small: dict[str, Any] = style | {"markersize": 6, "zorder": 2}
        axes.plot(*ends, ":", linewidth=1, markevery=[1], markerfacecolor="white", **small)
    axes.plot(tests, value, linestyle="", label=label, **style)
