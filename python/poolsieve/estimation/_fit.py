"""Maximum likelihood for a regression on pools, with or without nested random intercepts.

The intercepts are normal on the link's scale. They are integrated out by Laplace's approximation
with Fisher's weights, as in Bates and others, "Fitting linear mixed-effects models using lme4".
Nested clusters form a tree, so each solution takes one pass up it and one pass down.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from poolsieve._detection import Floats
from poolsieve.estimation._binomial import Binomial
from poolsieve.estimation._links import NoFit, Terms, terms, to_predictor
from poolsieve.estimation._nesting import parents
from poolsieve.estimation._pools import Indices, Pools, totals

_STEP = 1e-4  # Of numerical derivatives.
_LARGEST_ERROR = 50.0  # On the link's scale. A coefficient with more is running to infinity.
_LARGEST_SD = 8.0
_SEPARATED = (
    "the covariates separate the positive pools from the negative ones, so a coefficient is "
    "infinite; use fewer covariates, or join some categories"
)


class Fit(NamedTuple):
    """`covariance` is of the coefficients, and then the random intercepts' standard deviations."""

    coefficients: Floats
    sds: Floats
    covariance: Floats


def fit_fixed(pools: Pools, matrix: Floats, link: str) -> Fit:
    """By Fisher's scoring. The first column is the intercept, and the others have unit scale."""
    found = np.zeros(matrix.shape[1])
    found[0] = to_predictor(link, min(max(Binomial(pools).firth, 1e-9), 0.9))
    now = terms(pools, link, matrix @ found)
    for _ in range(300):
        try:
            covariance = np.linalg.inv((matrix.T * now.weight) @ matrix).astype(np.float64)
        except np.linalg.LinAlgError:
            break
        if not np.all((covariance.diagonal() > 0) & (covariance.diagonal() < _LARGEST_ERROR**4)):
            break
        step = covariance @ (now.score @ matrix)
        if (length := np.abs(step).max()) < 1e-7:
            if covariance.diagonal().max() > _LARGEST_ERROR**2:
                break
            return Fit(found, np.zeros(0), covariance)
        step /= max(length / 2, 1)
        least = now.log_likelihood.sum() - 1e-9
        for _ in range(30):
            now = terms(pools, link, matrix @ (found + step))
            if now.log_likelihood.sum() >= least:
                break
            step /= 2
        found += step
    raise NoFit(_SEPARATED)


def fit_mixed(pools: Pools, matrix: Floats, link: str, levels: Sequence[Indices]) -> Fit:
    start = fit_fixed(pools, matrix, link)
    model, count = _Laplace(pools, link, levels), matrix.shape[1]
    sds = np.full(len(levels), 0.5)
    weight = terms(pools, link, matrix @ start.coefficients).weight
    shrunk = [model.shrunk(weight, sds, weight * column) for column in matrix.T]
    information = (matrix.T * weight) @ (matrix - np.transpose(shrunk))
    scale = np.diag(np.append(np.zeros(count), [1 / np.sqrt(each.max() + 1) for each in levels]))
    scale[:count, :count] = np.linalg.cholesky(np.linalg.inv(information))
    origin = np.append(start.coefficients, sds)

    def cost(point: Floats) -> tuple[float, Floats]:
        """The point is in about the units of a standard error."""
        values = origin + scale @ point
        value, by_row, by_sd = model.evaluate(matrix @ values[:count], values[count:])
        return -value, -np.append(by_row @ matrix, by_sd) @ scale

    best = minimize(cost, np.zeros(len(origin)), jac=True, method="BFGS", options={"gtol": 1e-5})
    values, steps = origin + scale @ best.x, np.eye(len(origin)) * 0.01
    hessian = np.array([cost(best.x + each)[1] - cost(best.x - each)[1] for each in steps]) / 0.02
    free = np.append(np.ones(count, bool), np.abs(values[count:]) > 0.01)  # Others are at 0.
    hessian = ((hessian + hessian.T) / 2)[np.ix_(free, free)]
    settled = np.abs(best.jac).max() < 0.01 and np.linalg.eigvalsh(hessian).min() > 1e-6
    if not settled or np.abs(values[count:]).max() > _LARGEST_SD:
        raise NoFit(
            "the pools do not show how much the clusters differ; that needs several clusters "
            "with both positive and negative pools"
        )
    signed = scale[:, free] * np.append(np.ones(count), np.sign(values[count:]))[:, None]
    sds = np.abs(values[count:]) * free[count:]
    return Fit(values[:count], sds, signed @ np.linalg.inv(hessian) @ signed.T)


class _Solution(NamedTuple):
    """`mean` and `variance` are of each innermost cluster's summed intercepts.

    `standard` has each level's intercepts, over their standard deviation.
    """

    mean: Floats
    variance: Floats
    standard: list[Floats]
    log_determinant: float


class _Laplace:
    def __init__(self, pools: Pools, link: str, levels: Sequence[Indices]) -> None:
        self._pools, self._link, self._levels = pools, link, levels
        self._owners = parents(levels)
        self._standard = [np.zeros(len(each)) for each in self._owners]  # The last mode found.

    def evaluate(self, fixed: Floats, sds: Floats) -> tuple[float, Floats, Floats]:
        """The log likelihood, and its derivatives by each row's predictor and by each sd."""
        predictor, now, value = self._mode(fixed, sds)
        above = terms(self._pools, self._link, predictor + _STEP)
        below = terms(self._pools, self._link, predictor - _STEP)
        curvature = (below.score - above.score) / (2 * _STEP)
        solved = self._solve(now.weight, sds, now.score)
        direct = (above.weight - below.weight) / (2 * _STEP) * solved.variance[self._levels[-1]]
        moved = self._solve(curvature, sds, direct)  # The mode moves, and the weights with it.
        by_row = now.score - (direct - curvature * moved.mean[self._levels[-1]]) / 2
        by_sd = []
        for at, step in enumerate(np.eye(len(sds)) * _STEP):
            ends = [self._solve(now.weight, sds + each, now.score) for each in (step, -step)]
            widening = (ends[0].log_determinant - ends[1].log_determinant) / (2 * _STEP)
            own = (by_row * self._standard[at][self._levels[at]]).sum()
            pulled = now.score @ moved.standard[at][self._levels[at]]
            by_sd.append(own - (widening + pulled) / 2)
        return value - solved.log_determinant / 2, by_row, np.array(by_sd)

    def shrunk(self, weight: Floats, sds: Floats, linear: Floats) -> Floats:
        return self._solve(weight, sds, linear).mean[self._levels[-1]]

    def _mode(self, fixed: Floats, sds: Floats) -> tuple[Floats, Terms, float]:
        def at(standard: list[Floats]) -> tuple[Floats, Terms, float]:
            parts = zip(sds, standard, self._levels, strict=True)
            predictor = fixed + sum(sd * each[level] for sd, each, level in parts)
            now = terms(self._pools, self._link, predictor)
            return predictor, now, now.log_likelihood.sum() - sum(u @ u for u in standard) / 2

        predictor, now, value = at(self._standard)
        for _ in range(200):
            goal = self._solve(now.weight, sds, now.score + now.weight * (predictor - fixed))
            steps = [a - b for a, b in zip(goal.standard, self._standard, strict=True)]
            if (length := max(np.abs(each).max() for each in steps)) < 1e-8:
                break
            least = value - 1e-10
            for share in min(1 / length, 1) * 0.5 ** np.arange(30):
                tried = [a + share * b for a, b in zip(self._standard, steps, strict=True)]
                predictor, now, value = at(tried)
                if value >= least:
                    break
            self._standard = tried
        return predictor, now, value

    def _solve(self, weight: Floats, sds: Floats, linear: Floats) -> _Solution:
        """The intercepts, if each row adds `linear x - weight x^2 / 2` to the log likelihood."""
        a, b = totals(self._levels[-1], weight), totals(self._levels[-1], linear)
        passed = []
        for owner, sd in zip(self._owners[::-1], sds[::-1], strict=True):
            factor = 1 + sd**2 * a
            passed.append((owner, sd, a, b, factor))
            a, b = totals(owner, a / factor), totals(owner, b / factor)
        mean, variance, standard = np.zeros(1), np.zeros(1), []
        for owner, sd, a, b, factor in passed[::-1]:
            standard.append(sd * (b - a * mean[owner]) / factor)
            mean = mean[owner] + sd * standard[-1]
            variance = variance[owner] / factor**2 + sd**2 / factor
        determinant = sum(np.log(np.abs(each[-1])).sum() for each in passed)
        return _Solution(mean, variance, standard, float(determinant))
