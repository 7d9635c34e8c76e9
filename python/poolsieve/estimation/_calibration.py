"""The counting model, fitted to one target's dilution series."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve._detection import MOLECULES_AT_LOD, Floats
from poolsieve._errors import InputError
from poolsieve._intervals import Estimate
from poolsieve.estimation import _series_remarks as remarks
from poolsieve.estimation._curve import counted, efficiency, find_strays, fit_curve
from poolsieve.estimation._exact import exact_share
from poolsieve.estimation._limit import Limit, are_failures, fit_limit, hit_chance
from poolsieve.findings._finding import Finding

_MOST_LEVELS = 200
_FAR_TOO_LATE = 6.0  # Cycles after one molecule would show.


class Series(NamedTuple):
    """One value a well. A blank's quantity is 0, and a silent well's Ct is NaN."""

    target: str
    quantity: Floats
    ct: Floats
    wells: Sequence[str]


class Level(NamedTuple):
    """`expected` is the model's hit rate. The Cts' mean and spread leave out the strays."""

    quantity: float
    wells: int
    amplified: int
    rate: Estimate
    expected: float
    mean_ct: float
    sd_ct: float
    in_curve: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """Each estimate has a `value` and its 95% limits `low` and `high`; NaN is not measured."""

    series: Series
    lod: Estimate
    slope: Estimate
    efficiency: Estimate
    ct_at_lod: Estimate
    ct_sd: Estimate
    late_blanks: Estimate
    background: float  # The rate of late blanks, if there were enough blanks; otherwise 0.
    intercept: float
    levels: list[Level]
    strays: NDArray[np.bool_]
    hit_rate_fit: float
    curve_fit: float
    findings: tuple[Finding, ...]

    @property
    def has_lod(self) -> bool:
        return math.isfinite(self.lod.value)

    def mean_ct(self, quantity: Floats) -> Floats:
        """That of the wells that amplify. It levels off at one molecule."""
        logs, _ = counted(quantity, self.lod.value if self.has_lod else None)
        return self.intercept - self.slope.value * logs

    def hit_rate(self, quantity: Floats) -> Floats:
        return hit_chance(quantity, self.lod.value, self.background)


def fit_series(series: Series, unit: str, known_lod: float | None = None) -> Fit:
    """`known_lod` takes the place of the fitted limit. `unit` is for the messages."""
    quantity, ct = series.quantity, series.ct
    lit, blank = np.isfinite(ct), quantity == 0
    levels, level, wells = np.unique(quantity[~blank], return_inverse=True, return_counts=True)
    hits = np.bincount(level, lit[~blank], len(levels)).astype(np.float64)
    _check_enough(series.target, hits)

    tried, failed = wells.astype(np.float64), np.zeros(len(levels), dtype=bool)
    first, standards = fit_limit(levels, hits, tried, 0.0), lit & ~blank
    if math.isfinite(first.lod.value):
        near, far = (
            fit_curve(quantity[standards], ct[standards], each) for each in (first.lod.value, None)
        )
        if are_failures(int((tried - hits)[~first.failed].sum()), near.deviance - far.deviance):
            tried, failed = hits, hits < tried

    def limit_with(background: float) -> tuple[Limit, Estimate]:
        limit = fit_limit(levels, hits, tried, background)
        return limit, Estimate(known_lod, math.nan, math.nan) if known_lod else limit.lod

    rough = limit_with(0.0)[1].value
    lod = rough if math.isfinite(rough) else None
    used = lit & (quantity >= _lowest_in_curve(levels[hits > 0], lod))
    strays = np.zeros(len(ct), dtype=bool)
    strays[used] = find_strays(quantity[used], ct[used], lod)
    kept = used & ~strays
    curve = fit_curve(quantity[kept], ct[kept], lod)
    if not curve.slope > 0.5:
        raise InputError(
            f"{_of(series.target)}the Cts do not come earlier as the quantity rises; give the "
            "amount in each well, not its dilution factor or its logarithm"
        )
    early = blank & (ct < curve.ct_at(lod or levels[0]).value - (curve.slope if lod else 0))
    late_blanks = exact_share(int((blank & lit & ~early).sum()), int((blank & ~early).sum()))
    background = late_blanks.value if (blank & ~early).sum() >= remarks.ENOUGH_BLANKS else 0.0
    background = min(background, 0.5)

    limit, limits = limit_with(background)
    lod = limits.value if math.isfinite(limits.value) else None
    ends = [each for each in limits[1:] if lod and math.isfinite(each)]
    curve, *others = (fit_curve(quantity[kept], ct[kept], each) for each in (lod, *ends))
    slope = _widened(curve.slope_estimate, (each.slope for each in others))
    ct_at_lod = Estimate(math.nan, math.nan, math.nan)
    if lod:
        moved = (each.ct_at(end).value for each, end in zip(others, ends, strict=True))
        ct_at_lod = _widened(curve.ct_at(lod), moved)
        strays |= ~blank & (ct > curve.ct_at(lod / MOLECULES_AT_LOD).value + _FAR_TOO_LATE)
    strays |= ~lit & np.isin(quantity, levels[limit.failed | failed])
    noise = _widened(curve.noise, (each.noise.value for each in others))

    findings = [
        *remarks.on_the_limit(limit, levels, unit, known_lod),
        *remarks.on_the_curve(curve, slope),
        *remarks.on_the_wells(
            series.wells, ct, strays, early, blank & lit & ~early & (not background)
        ),
    ]
    expected = hit_chance(levels, limits.value, background)
    return Fit(
        series=series,
        lod=limits,
        slope=slope,
        efficiency=Estimate(*(efficiency(each) for each in (slope.value, slope.high, slope.low))),
        ct_at_lod=ct_at_lod,
        ct_sd=noise._replace(low=max(noise.low, 0.0)),
        late_blanks=late_blanks,
        background=background,
        intercept=curve.intercept,
        levels=[
            _level(series, each, chance, strays, kept)
            for each, chance in [*zip(levels, expected, strict=True), (0.0, math.nan)]
            if (quantity == each).any()
        ],
        strays=strays,
        hit_rate_fit=limit.fit,
        curve_fit=curve.fit,
        findings=tuple(
            Finding(code, severity, _of(series.target) + message)
            for code, severity, message in findings
        ),
    )


def _of(target: str) -> str:
    return f"{target}: " if target else ""


def _check_enough(target: str, hits: Floats) -> None:
    if np.count_nonzero(hits) < 2 or hits.sum() < 3:
        raise InputError(
            f"{_of(target)}a standard curve needs three Cts or more, at two quantities or more; "
            f"this has {hits.sum():.0f} at {np.count_nonzero(hits)}"
        )
    if len(hits) > _MOST_LEVELS:
        raise InputError(
            f"{_of(target)}{len(hits):,} different quantities are no dilution series; give the "
            "known amounts of the standards, not the instrument's results for unknowns"
        )


def _lowest_in_curve(levels: Floats, lod: float | None) -> float:
    """Real Cts far below the limit come later than any count explains, so they bend the curve.

    They are used only where the higher levels are too few, or too close, to give a slope.
    """
    high = levels[levels >= (lod or 0) * 0.6]
    return float(high[0] if len(high) >= 3 and high[-1] >= 30 * high[0] else levels[0])


def _widened(estimate: Estimate, others: Iterable[float]) -> Estimate:
    """With the uncertainty of the limit: `others` are the values at the ends of its interval."""
    moves = [0.0, *(each - estimate.value for each in others)]
    value, low, high = estimate
    return Estimate(
        value,
        value - math.hypot(value - low, min(moves)),
        value + math.hypot(high - value, max(moves)),
    )


def _level(
    series: Series,
    quantity: float,
    expected: float,
    strays: NDArray[np.bool_],
    in_curve: NDArray[np.bool_],
) -> Level:
    here = series.quantity == quantity
    lit = here & np.isfinite(series.ct)
    cts, wells, hits = series.ct[lit & ~strays], int(here.sum()), int(lit.sum())
    return Level(
        float(quantity),
        wells,
        hits,
        exact_share(hits, wells),
        float(expected),
        float(cts.mean()) if len(cts) else math.nan,
        float(cts.std(ddof=1)) if len(cts) > 1 else math.nan,
        bool(in_curve[here].any()),
    )
