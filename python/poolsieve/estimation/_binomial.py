"""Prevalence from how many independent pools of each size were positive.

The estimates are those of Hepworth and Biggerstaff, "Bias correction in estimating proportions by
imperfect pooled testing". The intervals are those of Hepworth, "Confidence intervals for
proportions estimated by group testing with groups of unequal size".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve.estimation._pools import Pools

_Curve = Callable[[Floats], Floats]

# With an imperfect test an equation can have several roots, so they are bracketed on a grid.
_GRID = 1 / (
    1 + np.exp(-np.concatenate([np.linspace(-36, -13, 24), np.linspace(-12, 6, 91), [9, 13, 25]]))
)


class Moments(NamedTuple):
    log_likelihood: Floats
    score: Floats
    information: Floats
    skewness: Floats
    pull: Floats  # The information times the first-order bias of the maximum-likelihood estimate.


class Binomial:
    """The likelihood of one prevalence for all the pools."""

    def __init__(self, pools: Pools) -> None:
        self.rows = pools.merged()[0]
        self.samples = pools.samples
        self.none_positive = not pools.positive.any()
        self.all_positive = bool((pools.positive == pools.pools).all())

    @cached_property
    def mle(self) -> float:
        return self._likeliest_root(lambda p: self.at(p).score, one=True)

    @cached_property
    def firth(self) -> float:
        def adjusted(p: Floats) -> Floats:
            at = self.at(p)
            return at.score - at.pull

        return self._likeliest_root(adjusted, one=False)

    @cached_property
    def gart(self) -> float | None:
        """The maximum-likelihood estimate less its bias. None if that is no share."""
        if self.mle in (0, 1):
            return None if self.mle else 0.0
        at = self.at(np.array([self.mle]))
        estimate = self.mle - float(at.pull[0] / at.information[0])
        return estimate if estimate > 0 else None

    @property
    def mir(self) -> float:
        """The minimum infection rate: as if each positive pool held one positive."""
        return float(self.rows.positive.sum()) / self.samples

    def limits(self, interval: str, z: float) -> tuple[float, float]:
        """The interval at the normal quantile `z`."""
        if self.none_positive:
            return 0.0, self._bound_without_positives(z)
        if interval == "mir":
            return _around(self.mir, z * math.sqrt(self.mir * (1 - self.mir) / self.samples))
        at_edge = self.mle in (0, 1)  # There the estimate has no variance, and no skewness.
        if interval == "wald" and not at_edge:
            return _around(self.mle, z / math.sqrt(self.at(np.array([self.mle])).information[0]))
        if interval == "likelihood-ratio":
            statistic, centre = self._signed_root, self.mle
        else:
            shift = (z**2 - 1) / 6 if interval == "skew-score" and not at_edge else 0.0
            statistic, centre = lambda p: self._standard_score(p, shift), self.firth
        lower = _falls_through(lambda p: statistic(p) - z, centre) if self.mle > 0 else 0.0
        upper = _falls_through(lambda p: statistic(p) + z, centre) if self.mle < 1 else 1.0
        if (
            self.mle == 1 and self.rows.sensitivity.min() < 1
        ):  # No prevalence may pass the score test.
            lower = min(lower, _falls_through(lambda p: self._signed_root(p) - z, self.mle))
        if self.mle == 0:  # Fewer positives than false ones alone would give.
            upper = max(upper, self._bound_without_positives(z))
        return lower, upper

    def exact_bound(self, level: float) -> float:
        """The prevalence at which some pool would be positive with the chance `level`."""
        rows = self.rows._replace(specificity=np.ones_like(self.rows.size))

        def margin(p: Floats) -> Floats:
            return np.log(rows.chances(p[:, None]).negative) @ rows.pools - math.log(1 - level)

        return _falls_through(margin, 0.0)

    def _bound_without_positives(self, z: float) -> float:
        """Wilson's limit for as many samples tested alone, over the chance of seeing one."""
        rows = self.rows
        seen = (rows.pools * rows.size) @ (rows.visible * rows.sensitivity) / self.samples
        return min(z**2 / (self.samples + z**2) / float(seen), 1.0)

    def _standard_score(self, p: Floats, shift: float) -> Floats:
        at = self.at(p)
        return at.score / np.sqrt(at.information) - shift * at.skewness

    def _signed_root(self, p: Floats) -> Floats:
        drop = np.maximum(self.highest - self.at(p).log_likelihood, 0)
        root: Floats = np.sign(self.mle - p) * np.sqrt(2 * drop)
        return root

    @cached_property
    def highest(self) -> float:
        return float(self.at(np.array([self.mle])).log_likelihood[0])

    def _likeliest_root(self, equation: _Curve, *, one: bool) -> float:
        """Without `one`, a prevalence of 1 counts only if there is no root below it."""
        if self.none_positive:
            return 0.0
        rising = equation(_GRID) > 0
        falls = np.flatnonzero(rising[:-1] & ~rising[1:])
        roots = [falling_root(equation, _GRID[at], _GRID[at + 1]) for at in falls]
        roots += [0.0] * (not rising[0]) + [1.0] * bool(rising[-1] and (one or not roots))
        return roots[int(np.argmax(self.at(np.array(roots)).log_likelihood))]

    def at(self, prevalence: Floats) -> Moments:
        rows, p = self.rows, np.clip(prevalence, _GRID[0], _GRID[-1])[:, None]
        at = rows.chances(p)
        shares = rows.information(at)
        information = shares.sum(axis=1)
        shares /= information[:, None]
        lopsided = at.slope / (at.positive * at.negative) * (at.negative - at.positive)
        return Moments(
            rows.log_likelihood(at).sum(axis=1),
            rows.score(at).sum(axis=1),
            information,
            (shares * lopsided).sum(axis=1) / np.sqrt(information),
            (shares * (rows.size - 1) * rows.visible / (1 - p * rows.visible)).sum(axis=1) / 2,
        )


def normal_quantile(level: float) -> float:
    """For a two-sided interval."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def _around(centre: float, half: float) -> tuple[float, float]:
    return max(centre - half, 0.0), min(centre + half, 1.0)


def _falls_through(curve: _Curve, start: float) -> float:
    """Where a falling curve passes zero, nearest to `start`; 0 or 1 if it never does."""
    at = int(np.searchsorted(_GRID, start))
    points = np.insert(_GRID, at, start)
    above = curve(points) > 0
    if above[at]:
        later = at + np.flatnonzero(~above[at:])
        return falling_root(curve, points[later[0] - 1], points[later[0]]) if later.size else 1.0
    earlier = np.flatnonzero(above[:at])
    return (
        falling_root(curve, points[earlier[-1]], points[earlier[-1] + 1]) if earlier.size else 0.0
    )


def falling_root(curve: _Curve, low: float, high: float) -> float:
    """To 10 digits, where the curve falls through zero between these.

    Loading SciPy for this would take longer than all the rest of a large survey.
    """
    for _ in range(4):
        points = np.linspace(low, high, 25)
        heights = curve(points)
        at = int(np.argmin(np.append(heights[1:-1] > 0, False)))
        low, high = points[at : at + 2]
    fall = heights[at] - heights[at + 1]
    return float(low + (high - low) * (np.clip(heights[at] / fall, 0, 1) if fall > 0 else 0))
