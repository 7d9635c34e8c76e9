"""What pooling costs: from positives tested alone and in pools, and from a lab's past loads."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve._intervals import Estimate, proportion
from poolsieve.assay import Assay
from poolsieve.estimation._exact import exact_share, student, student_mean
from poolsieve.estimation._readout import visible_share

LARGEST_POOL = 1000
_SIZES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 96)
_MOST_PAIRS = 2000  # Of Passing and Bablok's regression, which compares every two.
_UNKNOWN = Estimate(math.nan, math.nan, math.nan)


class Pairs(NamedTuple):
    """One value a sample: its Ct, infinity if negative, or 0 if positive without a Ct."""

    target: str
    pool_size: int
    samples: Sequence[str]
    alone: Floats
    pooled: Floats

    @property
    def with_cts(self) -> tuple[Floats, Floats]:
        both = np.isfinite(self.alone + self.pooled) & (np.minimum(self.alone, self.pooled) > 0)
        return self.alone[both], self.pooled[both]


class Agreement(NamedTuple):
    """Of `total` samples with one result alone, `agreed` had it in the pool too."""

    agreed: int
    total: int
    share: Estimate


class Line(NamedTuple):
    """Ct in the pool = intercept + slope x Ct alone."""

    slope: Estimate
    intercept: Estimate


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """Each estimate has a `value` and its 95% limits `low` and `high`; NaN is not measured."""

    pairs: Pairs
    positive: Agreement
    negative: Agreement
    missed: list[tuple[str, float]]  # The samples that the pool lost, with their Cts alone.
    shift: Estimate
    shift_sd: float
    expected_shift: float
    passing_bablok: Line
    least_squares: Line

    @property
    def excess(self) -> float:
        """The cycles by which the pools are clearly later than dilution explains; else 0."""
        return self.shift.value - self.expected_shift if self.shift.low > self.expected_shift else 0


class Losses(NamedTuple):
    """`largest` keeps `min_sensitivity`; it is 0 if not even a test alone does."""

    positives: int
    lost: dict[int, Estimate]
    min_sensitivity: float
    largest: int


def compare(pairs: Pairs, slope: float) -> Comparison:
    alone, pooled = pairs.with_cts
    lost = np.flatnonzero(np.isfinite(pairs.alone) & np.isinf(pairs.pooled)).tolist()
    positive, negative = agreements(pairs)
    return Comparison(
        pairs=pairs,
        positive=positive,
        negative=negative,
        missed=[(pairs.samples[at], float(pairs.alone[at] or math.nan)) for at in lost],
        shift=student_mean(pooled - alone),
        shift_sd=float((pooled - alone).std(ddof=1)) if len(alone) > 1 else math.nan,
        expected_shift=slope * math.log10(pairs.pool_size),
        passing_bablok=_passing_bablok(alone, pooled),
        least_squares=_least_squares(alone, pooled),
    )


def agreements(pairs: Pairs) -> tuple[Agreement, Agreement]:
    """Of the positives, and of the negatives."""

    def of(result: bool) -> Agreement:
        pooled = np.isfinite(pairs.pooled)[np.isfinite(pairs.alone) == result]
        agreed = int((pooled == result).sum())
        return Agreement(agreed, len(pooled), exact_share(agreed, len(pooled)))

    return of(True), of(False)


def on_any_target(targets: Sequence[Pairs]) -> Pairs:
    """Each sample's earliest Ct, among the targets of one pool size."""
    earliest: dict[tuple[str, int], Floats] = {}
    for pairs in targets:
        seen: dict[str, int] = {}  # A sample may have been tested more than once.
        for name, *cts in zip(pairs.samples, pairs.alone, pairs.pooled, strict=True):
            seen[name] = seen.get(name, 0) + 1
            earliest[name, seen[name]] = np.minimum(earliest.get((name, seen[name]), np.inf), cts)
    alone, pooled = np.transpose(list(earliest.values()))
    return Pairs("any target", targets[0].pool_size, [name for name, _ in earliest], alone, pooled)


def losses(
    loads: Floats,
    assay: Assay,
    *,
    cutoff: float | None,
    excess: float,
    tested: Sequence[int],
    min_sensitivity: float,
) -> Losses:
    """The share of `loads` that each pool size would miss. Pools come `excess` cycles later."""

    def lost(size: int) -> float:
        diluted = size * 10 ** (excess / assay.ct_slope) if size > 1 else 1
        return 1 - float(visible_share(np.array([diluted], dtype=float), assay, loads, cutoff)[0])

    allowed = 1 - min_sensitivity + 5e-5  # A loss that would be printed as the limit meets it.
    largest = bisect.bisect_right(range(1, LARGEST_POOL + 1), allowed, key=lost)
    sizes = sorted({*_SIZES, *tested, largest} - {0})
    shares = {size: proportion(lost(size) * len(loads), len(loads)) for size in sizes}
    return Losses(len(loads), shares, min_sensitivity, largest)


def _least_squares(alone: Floats, pooled: Floats) -> Line:
    count = len(alone)
    if count < 3 or not np.ptp(alone):
        return Line(_UNKNOWN, _UNKNOWN)
    centred = alone - alone.mean()
    slope = centred @ pooled / (centred @ centred)
    intercept = pooled.mean() - slope * alone.mean()
    variance = ((pooled - intercept - slope * alone) ** 2).sum() / (count - 2) / (centred @ centred)
    return Line(
        student(slope, math.sqrt(variance), count - 2),
        student(intercept, math.sqrt(variance * (alone**2).mean()), count - 2),
    )


def _passing_bablok(alone: Floats, pooled: Floats) -> Line:
    """It allows for noise in both Cts, and a stray pair hardly moves it."""
    count = len(alone)
    if not 3 <= count <= _MOST_PAIRS or not np.ptp(alone):
        return Line(_UNKNOWN, _UNKNOWN)
    first, second = np.triu_indices(count, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (pooled[second] - pooled[first]) / (alone[second] - alone[first])
    slopes = np.sort(slopes[~np.isnan(slopes) & ~np.isclose(slopes, -1)])
    offset, total = int((slopes < -1).sum()), len(slopes)

    def ranked(*ranks: int) -> float:
        if min(ranks) < 0 or max(ranks) + offset >= total:
            return math.nan
        slope = float(np.mean(slopes[np.add(ranks, offset)]))
        return slope if math.isfinite(slope) else math.nan

    end = round((total - 1.959964 * math.sqrt(count * (count - 1) * (2 * count + 5) / 18)) / 2)
    slope = Estimate(ranked((total - 1) // 2, total // 2), ranked(end - 1), ranked(total - end))
    order = (slope.value, slope.high, slope.low)
    return Line(slope, Estimate(*(float(np.median(pooled - each * alone)) for each in order)))
