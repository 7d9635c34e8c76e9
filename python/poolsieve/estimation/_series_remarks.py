"""What there is to say about a fitted dilution series: each remark's code, severity and message."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from poolsieve._detection import Floats
from poolsieve._errors import listed
from poolsieve._intervals import Estimate
from poolsieve.estimation._curve import Curve, efficiency
from poolsieve.estimation._limit import Limit
from poolsieve.findings._finding import Severity

ENOUGH_BLANKS = 20  # With fewer, one late blank would pass for a high rate of false pools.

_Remark = tuple[str, Severity, str]


def on_the_limit(limit: Limit, levels: Floats, unit: str, known: float | None) -> Iterable[_Remark]:
    value, low, high = limit.lod
    if known:
        if not low <= known <= high:
            shown = f"under {_rough(high)}" if known > high else f"over {_rough(low)}"
            yield (
                "lod-disagrees",
                "check",
                f"The given LOD is {known:g} {unit}, but the series puts it {shown}.",
            )
    elif math.isnan(value):
        reason = (
            f"even its lowest level, {levels[0]:g} {unit}, amplified every time, so the hit "
            f"rates show only that the LOD is under {_rough(high)}"
            if low == 0
            else f"even its highest level, {levels[-1]:g} {unit}, amplified too seldom"
        )
        yield (
            "lod-not-reached",
            "check",
            f"The series never reaches the limit of detection: {reason}.",
        )
    elif high > 5 * low or value > levels[-1]:
        yield (
            "lod-uncertain",
            "check",
            f"Few wells are near the LOD, so it may be {_rough(low)} to {_rough(high)} {unit}.",
        )
    if limit.fit < 0.01:
        yield (
            "poor-fit",
            "check",
            (
                f"The hit rates depart from the counting model (p = {limit.fit:.1g}), so the LOD's "
                "interval was widened."
            ),
        )


def on_the_curve(curve: Curve, slope: Estimate) -> Iterable[_Remark]:
    if curve.fit < 0.01 and curve.departure > 0.5:
        yield (
            "poor-fit",
            "check",
            (
                f"The Cts are not on a straight line: one level is {curve.departure:.1f} cycles "
                "off it, so the slope's interval was widened."
            ),
        )
    if slope.high < 3.1 or slope.low > 3.6:
        yield (
            "unusual-efficiency",
            "check",
            (f"The efficiency is {efficiency(slope.value):.0%}, outside the usual 90% to 110%."),
        )


def on_the_wells(
    wells: Sequence[str],
    cts: Floats,
    strays: NDArray[np.bool_],
    early: NDArray[np.bool_],
    unrated: NDArray[np.bool_],
) -> Iterable[_Remark]:
    def named(which: NDArray[np.bool_]) -> str:
        return listed(
            f"{wells[at]} ({'no Ct' if math.isnan(ct) else f'Ct {ct:.1f}'})"
            for at, ct in zip(np.flatnonzero(which).tolist(), cts[which], strict=True)
        )

    if strays.any():
        many = strays.sum() > max(1, len(strays) / 20)
        yield "stray-wells", "check" if many else "note", f"Set aside as stray: {named(strays)}."
    if early.any():
        yield (
            "blank-amplified",
            "check",
            f"Blanks amplified too early to be background: {named(early)}.",
        )
    if unrated.any():
        yield (
            "blank-amplified",
            "check",
            (
                f"Blanks amplified late: {named(unrated)}. "
                f"With under {ENOUGH_BLANKS} blanks, the assay gets no rate of false positives."
            ),
        )


def _rough(quantity: float) -> str:
    return f"{float(f'{quantity:.3g}'):,.10g}"
