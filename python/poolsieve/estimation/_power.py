"""What a survey of equal sites will show: by large-sample formulas, and by its real analysis."""

from __future__ import annotations

import bisect
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtr, expit, gammaln

from poolsieve._detection import Floats
from poolsieve.estimation._binomial import Binomial
from poolsieve.estimation._clusters import alike_clusters
from poolsieve.estimation._method import Method
from poolsieve.estimation._pools import Pools
from poolsieve.estimation._sites import prevalences, site_shares

SIMULATED = 4000  # Surveys. A power then has a standard error of 0.8 points at most.
_SCORES = np.linspace(-9, 9, 181)
_NORMAL = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_GRID = prevalences(np.arange(-20, 8, 0.04))
_KNOTS = 24  # Counts of positive pools, between which their limits are interpolated.


class Site(NamedTuple):
    """`pools` pools like `pool`, whose samples have this correlation."""

    pool: Pools
    pools: int
    correlation: float

    @property
    def outcomes(self) -> Pools:
        """A row for each number of positive pools."""
        rows = self.pool.only([0] * (self.pools + 1))
        return rows._replace(positive=np.arange(self.pools + 1.0), pools=rows.pools * self.pools)

    def variance(self, prevalence: float) -> float:
        """Of the estimate from one site, by Fisher's information.

        As in McLure and others' PoolPoweR, the sites are logit-normal, and the correlation is
        estimated too.
        """
        if not self.correlation:
            information = self.pool.information(self.pool.chances(prevalence))[0]
            return 1 / max(self.pools * float(information), 1e-300)
        each, rows = _logit_normal(prevalence, self.correlation), self.outcomes
        slopes = np.stack([_NORMAL, _NORMAL * _SCORES]) * each * (1 - each)
        chances = self._chances(each)
        rises = slopes @ (chances * rows.score(rows.chances(each[:, None])))
        fitted = 2 if self.pools > 1 else 1  # One pool for each site cannot show the correlation.
        information = (rises / np.maximum(_NORMAL @ chances, 1e-300) @ rises.T)[:fitted, :fitted]
        gradient = slopes.sum(axis=1)[:fitted]
        if not np.linalg.det(information) > 1e-13 * information.diagonal().prod():
            return math.inf
        return float(gradient @ np.linalg.solve(information, gradient))

    def chance_of_none(self, prevalence: float) -> float:
        """That no pool shows a true positive."""
        pool = self.pool._replace(specificity=np.ones(1))
        each, shares = self._spread(prevalence)
        return float(shares @ pool.chances(each[:, None]).negative[:, 0] ** self.pools)

    def power(self, sites: int, prevalence: float, how: Method) -> float:
        """The chance of the right verdict on `how.threshold`."""
        assert how.threshold
        threshold, total = how.threshold, sites * self.pools
        below = prevalence < threshold
        if self.correlation:
            _, lower, upper = self._simulated(sites, prevalence, how).T
            return float(np.mean(upper < threshold if below else lower > threshold))

        def past(positive: int) -> bool:
            _, lower, upper = how.one_sided(self._model(positive, total))
            return upper >= threshold if below else lower > threshold

        first = bisect.bisect_left(range(total + 1), True, key=past)
        chance = self.pool.chances(prevalence).positive[0]
        fewer = float(bdtr(first - 1, total, chance)) if first else 0.0
        return fewer if below else 1 - fewer

    def margin(self, sites: int, prevalence: float, how: Method) -> float:
        """Half the width of the interval, on average."""
        _, lower, upper = self._simulated(sites, prevalence, how).T
        return float(np.mean(upper - lower)) / 2

    def _simulated(self, sites: int, prevalence: float, how: Method) -> Floats:
        """Estimates and limits, which are one-sided with a threshold."""
        random, total = np.random.default_rng(0), sites * self.pools
        if self.correlation:
            each, shares = self._spread(prevalence)
            chances = shares @ self._chances(each)
            counts = random.multinomial(sites, chances / chances.sum(), SIMULATED)
            positive = counts @ np.arange(self.pools + 1)
        else:
            positive = random.binomial(total, self.pool.chances(prevalence).positive[0], SIMULATED)
        knots = np.unique(positive)
        knots = knots[
            np.unique(np.linspace(0, 1, _KNOTS) ** 1.5 * (len(knots) - 1) // 1).astype(int)
        ]
        limits = how.one_sided if how.threshold else how.limits
        table = np.transpose([limits(self._model(each, total)) for each in knots])
        plain = np.transpose([np.interp(positive, knots, each) for each in table])
        if not self.correlation:
            return plain
        counts, first, which = np.unique(counts, axis=0, return_index=True, return_inverse=True)
        posterior = alike_clusters(self.outcomes, counts.astype(np.float64), plain[first, 0])
        level = 2 * how.level - 1 if how.threshold else how.level
        return posterior.limits(level, plain[first])[which.ravel()]

    def _model(self, positive: int, total: int) -> Binomial:
        ones = np.ones(1)
        return Binomial(self.pool._replace(positive=positive * ones, pools=total * ones))

    def _spread(self, prevalence: float) -> tuple[Floats, Floats]:
        if not self.correlation:
            return np.array([prevalence]), np.ones(1)
        return _GRID, _beta(prevalence, self.correlation)

    def _chances(self, each: Floats) -> Floats:
        """Of each number of positive pools, at each prevalence."""
        rows = self.outcomes
        ways = (
            gammaln(self.pools + 1) - gammaln(rows.positive + 1) - gammaln(rows.positive[::-1] + 1)
        )
        chances: Floats = np.exp(ways + rows.log_likelihood(rows.chances(each[:, None])))
        return chances


@lru_cache(maxsize=8)
def _beta(prevalence: float, correlation: float) -> Floats:
    shares: Floats = site_shares(np.array([prevalence]), correlation, _GRID)[0]
    return shares


@lru_cache(maxsize=8)
def _logit_normal(prevalence: float, correlation: float) -> Floats:
    """The sites' prevalences at each normal score."""

    def with_sd(sd: float) -> Floats:
        mean = brentq(lambda m: _NORMAL @ expit(m + sd * _SCORES) - prevalence, -400, 400)
        each: Floats = expit(mean + sd * _SCORES)
        return each

    variance = correlation * prevalence * (1 - prevalence)
    return with_sd(brentq(lambda sd: _NORMAL @ (with_sd(sd) - prevalence) ** 2 - variance, 0, 30))
