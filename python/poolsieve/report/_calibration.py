"""The tables and charts on a dilution series."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from poolsieve.report._chart import GREY, ORANGE, Chart, linear_axis, log_axis, svg
from poolsieve.report._study import Rows, Section, figure, with_limits

if TYPE_CHECKING:
    from poolsieve.estimation._calibration import Fit

METHOD = (
    "A reaction holds a Poisson number of molecules and amplifies if it has one. The LOD is the "
    "quantity that amplifies 95% of the time, fitted to the hit rates. Intervals are 95%. A check "
    "of fit with p under 0.05 widens them."
)


def section(fit: Fit, unit: str, *, charts: bool) -> Section:
    return Section(
        fit.series.target,
        "",
        [_estimates(fit, unit), _levels(fit, unit)],
        [svg(chart) for chart in _charts(fit, unit)] if charts else [],
        "Solid lines are the fit, and the dashed line is the LOD. Open circles are strays. Bars "
        "are exact 95% intervals.",
        tables_above=1,
    )


def _estimates(fit: Fit, unit: str) -> Rows:
    lod = fit.lod
    bound = f"under {figure(lod.high)}" if lod.low == 0 else f"over {figure(lod.low)}"
    given = " (as given)" if math.isnan(lod.low) else ""
    tests = {"hit rates": fit.hit_rate_fit, "straight line": fit.curve_fit}
    checks = [
        f"{name} p " + ("< 0.001" if p < 0.001 else f"= {p:.2g}")
        for name, p in tests.items()
        if math.isfinite(p)
    ]
    return [
        ["measure", "estimate (95% interval)"],
        [f"LOD, {unit}", with_limits(lod) + given if fit.has_lod else f"not reached; {bound}"],
        ["slope, cycles a decade", with_limits(fit.slope, ".3f")],
        ["efficiency", with_limits(fit.efficiency, ".1%")],
        ["Ct at the LOD", with_limits(fit.ct_at_lod, ".2f")],
        ["noise of a Ct, sd", with_limits(fit.ct_sd, ".2f")],
        ["late blanks", with_limits(fit.late_blanks, ".1%")],
        ["check of fit", "; ".join(checks) or "too few replicates"],
    ]


def _levels(fit: Fit, unit: str) -> Rows:
    def shown(value: float, form: str) -> str:
        return format(value, form) if math.isfinite(value) else "-"

    return [
        [unit, "amplified", "hit rate", "fitted", "mean Ct", "sd", "in curve"],
        *(
            [
                f"{level.quantity:,.7g}" if level.quantity else "blank",
                f"{level.amplified} of {level.wells}",
                with_limits(level.rate, ".0%"),
                shown(level.expected, ".0%"),
                shown(level.mean_ct, ".2f"),
                shown(level.sd_ct, ".2f"),
                "yes" if level.in_curve else "no",
            ]
            for level in sorted(fit.levels, key=lambda level: -level.quantity)
        ),
    ]


def _charts(fit: Fit, unit: str) -> tuple[Chart, Chart]:
    levels = [level for level in fit.levels if level.quantity]
    x = log_axis(unit, levels[0].quantity / 2, levels[-1].quantity * 2)
    along = np.geomspace(x.low, x.high, 80)
    wells = np.stack([fit.series.quantity, fit.series.ct], axis=1)
    shown = (wells[:, 0] > 0) & np.isfinite(wells[:, 1])
    curve = Chart("Standard curve", x, linear_axis("Ct", [*wells[shown, 1], *fit.mean_ct(along)]))
    curve.line(zip(along, fit.mean_ct(along), strict=True), GREY)
    curve.dot(wells[shown & ~fit.strays].tolist())
    curve.dot(wells[shown & fit.strays].tolist(), ORANGE, hollow=True)

    rates = Chart("Hit rate", x, linear_axis("wells that amplified", [0, 100], "%"))
    rates.segments([(each.quantity, 100 * end) for end in each.rate[1:]] for each in levels)
    rates.dot((each.quantity, 100 * each.rate.value) for each in levels)
    if fit.has_lod:
        rates.line(zip(along, 100 * fit.hit_rate(along), strict=True), GREY)
    if x.low <= fit.lod.value <= x.high:
        for chart in (curve, rates):
            ends = [(fit.lod.value, chart.y.low), (fit.lod.value, chart.y.high)]
            chart.line(ends, ORANGE, dashed=True)
    return curve, rates
