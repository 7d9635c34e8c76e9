"""The difference and the ratio of two prevalences, and weighted sums of several.

For independent pools, the intervals are those of Biggerstaff, "Confidence intervals for the
difference of two proportions estimated from pooled samples", and the same tests for a ratio. Other
estimates are combined from their own limits, by Zou and Donner's recovery of variances (MOVER).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve.estimation._binomial import Binomial, Moments, falling_root, normal_quantile
from poolsieve.estimation._method import Triple
from poolsieve.estimation._pools import Pools
from poolsieve.estimation._prevalence import PrevalenceEstimate

_STEPS = np.concatenate([[0], np.geomspace(1e-9, 0.5, 30), 1 - np.geomspace(0.3, 1e-9, 10)])


class Comparison(NamedTuple):
    """Of the first with the second. NaN is unknown, and a ratio may be infinite."""

    difference: Triple
    ratio: Triple


def compare(rates: Sequence[PrevalenceEstimate], pools: Sequence[Pools] | None) -> Comparison:
    """Without `pools`, only the two estimates' own limits are used."""
    first, second = ((each.estimate, each.lower, each.upper) for each in rates)
    difference, ratio = weighted_sum([first, second], [1, -1]), _recovered_ratio(first, second)
    interval, z = rates[0].interval, normal_quantile(rates[0].level)
    if pools is None or interval == "mir" or not first[0] + second[0] > 0:
        return Comparison(difference, ratio)
    a, b = map(Binomial, pools)
    if 1 in (a.mle, b.mle) or (interval == "wald" and 0 in (a.mle, b.mle)):
        return Comparison(difference, ratio)
    if interval == "wald":
        errors = [1 / math.sqrt(each.at(np.array([each.mle])).information[0]) for each in (a, b)]
        half = z * math.hypot(*errors)
        factor = math.exp(min(z * math.hypot(errors[0] / a.mle, errors[1] / b.mle), 700))
        differences = [max(a.mle - b.mle - half, -1), min(a.mle - b.mle + half, 1)]
        ratios = [a.mle / b.mle / factor, a.mle / b.mle * factor]
    else:
        test, middle = _Test(a, b, interval, z), a.mle - b.mle
        differences = [
            _limit(lambda d: test.statistic(1, d), middle, guess, end, z)
            for guess, end in zip(difference[1:], (-1 + 1e-9, 1 - 1e-9), strict=True)
        ]
        # A group without positives makes the skewness of a ratio's score unbounded.
        test = _Test(a, b, "score", z) if interval == "skew-score" and not a.mle * b.mle else test
        ratios = test.ratio_limits()
    return Comparison(_holding(difference[0], differences), _holding(ratio[0], ratios))


def weighted_sum(rates: Sequence[Triple], weights: Sequence[float]) -> Triple:
    terms = np.array(rates) * np.array(weights)[:, None]
    low, high = np.sort(terms[:, 1:], axis=1).T - terms[:, 0]
    total = float(terms[:, 0].sum())
    return total, total - float(np.linalg.norm(low)), total + float(np.linalg.norm(high))


def _recovered_ratio(first: Triple, second: Triple) -> Triple:
    """The ratios r at which a limit of `first - r * second` is 0."""

    def lower(top: Triple, bottom: Triple) -> float:
        product, square = top[0] * bottom[0], top[1] * (2 * top[0] - top[1])
        root = math.sqrt(max(product**2 - square * bottom[2] * (2 * bottom[0] - bottom[2]), 0))
        return square / (product + root) if square else 0.0

    if not first[0] + second[0] > 0:
        return math.nan, math.nan, math.nan
    inverse = lower(second, first)
    estimate = first[0] / second[0] if second[0] else math.inf
    return estimate, lower(first, second), 1 / inverse if inverse else math.inf


def _holding(estimate: float, limits: Sequence[float]) -> Triple:
    return estimate, min(estimate, limits[0]), max(estimate, limits[1])


def _limit(
    statistic: Callable[[float], float], centre: float, guess: float, end: float, z: float
) -> float:
    """Where a falling statistic passes `z` or `-z`, from `centre` towards `end`."""
    from scipy.optimize import brentq

    side = math.copysign(1, end - centre)

    def excess(value: float) -> float:
        return -side * statistic(value) - z

    step = max(abs(guess - centre), 1e-9)
    inner = centre + side * min(step, abs(end - centre)) / 4
    if excess(inner) > 0:
        return guess
    while excess(outer := centre + side * min(step, abs(end - centre))) < 0:
        if step >= abs(end - centre):
            return end
        inner, step = outer, step * 1.5
    return float(brentq(excess, inner, outer, xtol=step * 1e-8))


class _Test(NamedTuple):
    first: Binomial
    second: Binomial
    interval: str
    z: float

    @property
    def models(self) -> tuple[Binomial, Binomial]:
        return self.first, self.second

    def statistic(self, ratio: float, difference: float) -> float:
        """Standard normal, if the first is `ratio` times the second plus `difference`."""
        a, b = self._likeliest(ratio, difference)
        if self.interval == "likelihood-ratio":
            best = self.first.highest + self.second.highest
            drop = max(float((best - a.log_likelihood - b.log_likelihood)[0]), 0)
            sign = self.first.mle - ratio * self.second.mle - difference
            return math.copysign(math.sqrt(2 * drop), sign)
        errors = 1 / np.sqrt(a.information), ratio / np.sqrt(b.information)
        error = np.hypot(*errors)
        score = (a.score / a.information - ratio * b.score / b.information) / error
        if self.interval == "skew-score":
            skewness = a.skewness * (errors[0] / error) ** 3 - b.skewness * (errors[1] / error) ** 3
            score -= skewness * (self.z**2 - 1) / 6
        return float(score[0])

    def ratio_limits(self) -> list[float]:
        """On the log scale. A group without positives leaves one side open."""
        tops = [max(each.mle, 0.01 / each.samples) for each in self.models]
        centre, limits = math.log(tops[0] / tops[1]), [0.0, math.inf]
        error = math.sqrt(sum(1 / (each.rows.positive.sum() + 1) for each in self[:2]))
        for at, (side, model) in enumerate(((-1, self.first), (1, self.second))):
            guess, end = centre + side * self.z * error, centre + side * 20
            if model.mle > 0:
                found = _limit(lambda x: self.statistic(math.exp(x), 0), centre, guess, end, self.z)
                limits[at] = limits[at] if found == end else math.exp(found)
        return limits

    def _likeliest(self, ratio: float, difference: float) -> tuple[Moments, Moments]:
        def both(second: Floats) -> tuple[Moments, Moments]:
            return self.first.at(ratio * second + difference), self.second.at(second)

        def slope(second: Floats) -> Floats:
            a, b = both(second)
            return ratio * a.score + b.score

        low, high = max(-difference / ratio, 0), min((1 - difference) / ratio, 1)
        grid = low + (high - low) * _STEPS
        at = int(np.argmax(sum(each.log_likelihood for each in both(grid))))
        near = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
        return both(np.array([falling_root(slope, *near)]))
