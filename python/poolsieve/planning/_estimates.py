"""The 95% intervals of the planner's trials, and of sums and products of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from poolsieve import _intervals
from poolsieve._detection import Floats
from poolsieve._intervals import Estimate

_UNEVEN = 0.2  # Set so that the intervals hold their level; see tests/bench/planning.py.
_MISSED_TOGETHER = 2  # Positives, where the trials show no miss from which to tell.


def certain(value: float) -> Estimate:
    return Estimate(value, value, value)


def share(found: Floats, totals: Floats) -> Estimate:
    """The share of the positives that are found, from the counts of each plate."""
    if totals.sum() - found.sum() > 1e-6:
        return _intervals.ratio(found, totals)
    draws = float(np.minimum(totals, np.maximum(totals / _MISSED_TOGETHER, 1)).sum())
    return _intervals.proportion(draws, draws)


def smooth_ratio(parts: Floats, totals: Floats) -> Estimate:
    """`sum(parts) / sum(totals)` for parts that are chances, which vary less than counts would."""
    if totals.sum() < 2:
        return _intervals.ratio(parts, totals)
    rate = float(parts.sum() / totals.sum())
    _, low, high = _intervals.mean((parts - rate * totals) / totals.mean())
    return Estimate(rate, max(rate + low, 0.0), min(rate + high, 1.0))


def stratified_mean(values: Floats, positives: Floats) -> Estimate:
    """The mean over plates whose numbers of positives were spread evenly over their quantiles.

    The scatter among plates with like numbers is left to chance, and the differences between
    neighbours measure it. The spread is not perfectly even, so a part of the whole scatter counts
    too. The interval leans upward, since a few crowded plates weigh heavily.
    """
    if len(values) < 2:
        return _intervals.mean(values)
    steps = np.diff(values[np.argsort(positives, kind="stable")]) ** 2
    among_like = (steps.sum() + (steps[0] + steps[-1]) / 2) / (2 * len(values))
    variance = (1 - _UNEVEN) * among_like + _UNEVEN * values.var(ddof=1)
    centre, half = float(values.mean()), 1.96 * math.sqrt(variance / len(values))
    lean = half**2 / (centre + half / 2) if centre else 0.0
    return Estimate(centre, max(centre - half, 0.0), centre + half + lean)


def blend(*parts: tuple[float, Estimate]) -> Estimate:
    """A weighted sum, whose interval adds those of the parts in quadrature.

    A share that no trial measured counts as 0, and could be anything up to 1.
    """
    centre = below = above = 0.0
    for weight, part in parts:
        value, low, high = (0, 0, 1) if math.isnan(part.value) else part
        weight = max(weight, 0)
        centre += weight * value
        below = math.hypot(below, weight * (value - low))
        above = math.hypot(above, weight * (high - value))
    return Estimate(centre, max(centre - below, 0.0), centre + above)


def product(parts: Sequence[Estimate]) -> Estimate:
    """The chance of several independent events together."""
    values = [part.value for part in parts]
    slopes = [math.prod(values[:at] + values[at + 1 :]) for at in range(len(values))]
    summed, low, high = blend(*zip(slopes, parts, strict=True))
    centre = math.prod(values)
    return Estimate(centre, max(centre - (summed - low), 0.0), centre + (high - summed))


def union(counts: Sequence[Estimate], samples: int) -> Estimate:
    """The samples that are on any of several independent lists of these lengths."""
    if len(counts) == 1:
        return counts[0]
    off = [Estimate(*(1 - each / samples for each in (n.value, n.high, n.low))) for n in counts]
    value, low, high = product(off)
    return Estimate(*(samples * max(1 - each, 0.0) for each in (value, high, low)))
