"""The trade-off between tests and what they find, with matplotlib (the extra `plot`)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from poolsieve._checks import instance
from poolsieve._extras import require
from poolsieve.planning._result import Forecast, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Colours that readers with colour blindness can tell apart, from Okabe and Ito.
_STYLES = {
    "balanced": [("#0072B2", "o"), ("#56B4E9", "s"), ("#009E73", "D")],
    "bernoulli": [("#D55E00", "v")],
    "dorfman": [("#CC79A7", "^")],
    "individual": [("#000000", "P")],
}


def plot_tradeoff(plan: Plan) -> Figure:
    """Sensitivity and exact recovery against the tests in all, for each design of a plan.

    Bars are 95% intervals, and hollow marks show twice the prevalence. Save it with `savefig`.
    """
    instance("plan", plan, Plan)
    figure: Figure = require("matplotlib.figure", extra="plot").Figure(
        figsize=(10, 4.8), dpi=120, layout="constrained"
    )
    panels = {"sensitivity": figure.add_subplot(121), "exact_recovery": figure.add_subplot(122)}
    styles = {kind: iter(each) for kind, each in _STYLES.items()}
    for forecast in (plan, *plan.alternatives):
        colour, marker = next(styles[forecast.kind])
        label = forecast.name + (" (recommended)" if forecast is plan else "")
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
    right.set(ylabel="Exact in one round (%)", ylim=(-3, 103))
    ticker = require("matplotlib.ticker", extra="plot")
    for axes in panels.values():
        axes.set(xscale="log", xlabel="Tests in all, retests included")
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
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
    tests, value = forecast.expected_tests, 100 * getattr(forecast, measure)
    low, high = getattr(forecast, f"{measure}_interval")
    axes.vlines(tests, 100 * low, 100 * high, color=style["color"], linewidth=1)
    if (twice := forecast.at_twice_prevalence) is not None:
        ends = ([tests, twice.expected_tests], [value, 100 * getattr(twice, measure)])
        small: dict[str, Any] = style | {"markersize": 6, "zorder": 2}
        axes.plot(*ends, ":", linewidth=1, markevery=[1], markerfacecolor="white", **small)
    axes.plot(tests, value, linestyle="", label=label, **style)
