"""The population's prevalence, when the pools come from clusters such as villages or herds.

Each cluster has a prevalence of its own, from a beta distribution around that of the cluster which
holds it. A few clusters say little about the correlation, and can all miss the rare hot spot. So
the likelihood is averaged over a prior on the correlation, and the limits are quantiles of the
posterior. Both priors are set so that the limits cover the truth: see tests/bench/surveys.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.interpolate import Akima1DInterpolator, CubicSpline
from scipy.special import expit, logit

from poolsieve._detection import Floats
from poolsieve.estimation._binomial import Binomial
from poolsieve.estimation._nesting import parents
from poolsieve.estimation._pools import Indices, Pools, totals
from poolsieve.estimation._sites import CORRELATIONS, LOGITS, prevalences, transitions

# The prior on the correlation is a weight at 0, and log-normals by weight, median and sd.
_NO_CORRELATION = 0.55
_LOG_NORMALS = ((0.08, 0.003, 0.8), (0.15, 0.012, 0.5), (0.22, 0.045, 0.45))
_MODERATE, _STRONG = (0.05, 0.6), (0.45, 0.5)  # Two more, whose weights depend on the survey.
_MANY_CLUSTERS = 16
_NEGLIGIBLE = 16.0  # A drop in log likelihood.
_SHARP = 100  # With more positive pools than this, a cluster needs a finer grid.
_FLAT = 0.5  # If no correlation changes the log likelihood by this, the pools do not show it.


class Posterior(NamedTuple):
    """Of several surveys: `below` is each one's chance that the prevalence is under each logit.

    `estimate` is where the averaged likelihood is highest.
    """

    estimate: Floats
    logits: Floats
    below: Floats

    def limits(self, level: float, plain: Floats) -> Floats:
        """Estimates and limits, never closer together than those for independent pools, `plain`."""
        tails = [(1 - level) / 2, (1 + level) / 2]
        lower, upper = expit([np.interp(tails, each, self.logits) for each in self.below]).T
        inside = (plain[:, 0] > 0) & (plain[:, 2] < 1)
        factor = np.divide(self.estimate, plain[:, 0], out=np.ones(len(plain)), where=inside)
        estimate, low, high = np.minimum(plain.T * factor, 1)
        return np.stack([estimate, np.minimum(lower, low), np.maximum(upper, high)], axis=1)


class ClusterFit(NamedTuple):
    """`correlations` are between two samples of one cluster, at each level."""

    posterior: Posterior
    correlations: tuple[float, ...] | None
    design_effect: float | None


def fit_clusters(pools: Pools, levels: Sequence[Indices]) -> ClusterFit:
    rows, first = pools.merged(levels[-1])
    levels, plain = [each[first] for each in levels], Binomial(pools).firth
    logits = _grid(rows, levels[-1])
    own = rows.log_likelihood(rows.chances(prevalences(logits)[:, None])).T
    step = max(len(levels) - 1, 1)  # Many levels have too many combinations of correlations.
    kept = np.append(0, np.arange(1, len(CORRELATIONS), step))
    table = _up(_summed(own, levels[-1]), parents(levels), transitions(tuple(logits))[kept])
    fine, curves = _finer(logits, table.reshape(1, -1, table.shape[-1])[..., 1:-1])
    curves, correlations = curves.reshape(*table.shape[:-1], -1), CORRELATIONS[kept]
    if len(levels) < 3 and levels[-1].max() > 4 * _MANY_CLUSTERS:
        curves, correlations = _between_correlations(curves)
    positives = np.array([plain * _seen(pools)])
    own_priors = (_priors(correlations, each.max() + 1, positives) for each in levels[::-1])
    priors = [reduce(np.kron, each) for each in zip(*own_priors, strict=True)]
    posterior = _posterior(fine, curves.reshape(1, -1, len(fine)), priors, positives)
    profile = curves.max(axis=-1)
    if np.ptp(profile) < _FLAT or not 1 < pools.positive.sum() < pools.pools.sum():
        return ClusterFit(posterior, None, None)
    each = _likeliest(profile, correlations)[::-1]
    effect = _design_effect(rows, levels, each, float(posterior.estimate[0]))
    return ClusterFit(posterior, tuple((1 - np.cumprod(1 - each)).tolist()), effect)


def alike_clusters(outcomes: Pools, counts: Floats, plain: Floats) -> Posterior:
    """For many surveys at once: `counts[s, i]` clusters of survey s are like row i of `outcomes`.

    `plain` has each survey's estimate for independent pools.
    """
    own = outcomes.log_likelihood(outcomes.chances(prevalences(LOGITS)[:, None])).T
    table = np.stack([_averaged(own, each)[:, 1:-1] for each in transitions(tuple(LOGITS))], 1)
    fine, curves = _finer(LOGITS, np.tensordot(counts, table, 1))
    positives = plain * counts.sum(axis=1) * _seen(outcomes.only([0]))
    return _posterior(fine, curves, _priors(CORRELATIONS, counts[0].sum(), positives), positives)


def _seen(pools: Pools) -> float:
    return float((pools.pools * pools.size) @ pools.visible)


def _priors(correlations: Floats, clusters: float, positives: Floats) -> list[Floats]:
    """For each survey's limits, and a flat one for the estimate, which the first would push up.

    Few clusters can look alike by chance, so they move weight from 0 to higher correlations. The
    strong one also gains weight with the survey's positive samples: several can show whether they
    sit together. With none, that weight alone would set the upper limit, so there it is 0.
    """

    def log_normal(median: float, sd: float) -> Floats:
        density = np.exp(-((np.log(correlations[1:] / median) / sd) ** 2) / 2)
        return np.append(0, density / density.sum())

    none = _NO_CORRELATION * min(clusters / _MANY_CLUSTERS, 1) ** 1.5
    weak = none * (correlations == 0) + sum(w * log_normal(*each) for w, *each in _LOG_NORMALS)
    moved = _NO_CORRELATION - none
    weak += moved / 2 * log_normal(*_MODERATE)
    strong = moved * np.minimum(positives, 1) + 0.27 * positives**2 / (positives**2 + 8**2)
    return [weak + np.outer(strong, log_normal(*_STRONG)), np.exp(-4 * correlations)]


def _grid(rows: Pools, cluster: Indices) -> Floats:
    positive, pools = totals(cluster, rows.positive), totals(cluster, rows.pools)
    sharp = np.flatnonzero(np.minimum(positive, pools - positive) > _SHARP)
    if not sharp.size:
        return LOGITS
    centres = logit([Binomial(rows.only(cluster == each)).firth for each in sharp])
    finer = np.arange(-12, 2, 1 / 32)
    return np.union1d(LOGITS, finer[(finer > centres.min() - 0.5) & (finer < centres.max() + 0.5)])


def _summed(values: Floats, owner: Indices) -> Floats:
    """The rows are in the order of their owners."""
    return np.add.reduceat(values, np.flatnonzero(np.diff(owner, prepend=-1)))


def _averaged(log_likelihoods: Floats, shares: Floats) -> Floats:
    """From each cluster's own prevalence to the mean of its distribution."""
    if shares.trace() == len(shares):  # Without correlation, this avoids underflow.
        return log_likelihoods
    top = log_likelihoods.max(axis=1, keepdims=True)
    found: Floats = np.log(np.exp(np.maximum(log_likelihoods - top, -300)) @ shares.T) + top
    return found


def _up(log_likelihoods: Floats, owners: Sequence[Indices], shares: Floats) -> Floats:
    """The survey's log likelihood, by each level's correlation (innermost first) and prevalence."""
    if not owners:
        return log_likelihoods.reshape(-1)
    outer = (_summed(_averaged(log_likelihoods, each), owners[-1]) for each in shares)
    return np.stack([_up(each, owners[:-1], shares) for each in outer])


def _finer(logits: Floats, table: Floats) -> tuple[Floats, Floats]:
    """The log likelihoods by survey, correlation and prevalence, wherever they matter."""
    table = table - table.max(axis=(1, 2), keepdims=True)
    kept = np.flatnonzero(table.max(axis=(0, 1)) > -_NEGLIGIBLE)
    ends = logits[np.clip([kept[0] - 1, kept[-1] + 1], 0, len(logits) - 1)]
    fine = np.linspace(ends[0], ends[1], 600 if len(table) == 1 else 250)
    return fine, table @ CubicSpline(logits, np.eye(len(logits)))(fine).T


def _between_correlations(curves: Floats) -> tuple[Floats, Floats]:
    """Many clusters settle the correlation more closely than the steps of its grid."""
    logs = np.log(CORRELATIONS[1:])
    finer = np.linspace(logs[0], logs[-1], 3 * len(logs) - 2)
    for axis in range(curves.ndim - 1):
        none, some = np.split(curves, [1], axis)
        curves = np.concatenate([none, Akima1DInterpolator(logs, some, axis)(finer)], axis)
    return curves, np.append(0, np.exp(finer))


def _posterior(
    logits: Floats, curves: Floats, priors: list[Floats], positives: Floats
) -> Posterior:
    """The prior on the prevalence is near uniform with few positives, and log-uniform with many."""
    relative = curves - curves.max(axis=(1, 2), keepdims=True)
    each = np.exp(np.maximum(relative, -300))
    likelihood, flat = ((prior[..., None, :] @ each)[:, 0] for prior in priors)
    power = 0.05 + 0.95 / (1 + positives[:, None] / 2)
    density = likelihood * expit(logits) ** power * expit(-logits)
    below = (density.cumsum(axis=1) - density / 2) / density.sum(axis=1, keepdims=True)
    return Posterior(expit([_peak(logits, each) for each in np.log(flat)]), logits, below)


def _peak(points: Floats, heights: Floats) -> float:
    """Where a parabola through the highest three of evenly spaced points has its top."""
    at = int(heights.argmax())
    if at in (0, len(points) - 1):
        return float(points[at])
    left, top, right = heights[at - 1 : at + 2]
    shift = (right - left) / (2 * (2 * top - left - right))
    return float(points[at] + shift * (points[at + 1] - points[at]))


def _likeliest(profile: Floats, correlations: Floats) -> Floats:
    found, axes = [], range(profile.ndim)
    for axis in axes:
        heights = profile.max(axis=tuple(each for each in axes if each != axis))
        some = heights[1:].max() > heights[0] + 1e-6
        found.append(np.exp(_peak(np.log(correlations[1:]), heights[1:])) if some else 0.0)
    return np.array(found)


def _design_effect(rows: Pools, levels: Sequence[Indices], each: Floats, p: float) -> float:
    """The variance over that of the same pools without clusters. For single samples in equal
    clusters of n, this is Kish's 1 + (n - 1) correlation."""
    information = totals(levels[-1], rows.information(rows.chances(p))) * p * (1 - p)
    independent = information.sum()
    for owner, correlation in zip(parents(levels)[::-1], each[::-1], strict=True):
        information = totals(owner, information / (1 - correlation + correlation * information))
    return max(float(independent / information[0]), 1.0)
