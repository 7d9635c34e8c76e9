"""The standard curve under the counting model.

Near the limit, the wells that amplify hold more than the level's mean, and their counts scatter.
So a level stands at the mean log count of its amplified wells, and its variance is the
instrument's noise plus that of the count. The noise is fitted by restricted likelihood.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc, stdtr

from poolsieve._detection import MOLECULES_AT_LOD, Floats
from poolsieve._intervals import Estimate
from poolsieve.estimation._exact import student
from poolsieve.estimation._readout import COUNTS, FEW, count_chances

_NOISES = np.geomspace(0.01, 10, 500)
_LEAST_STRAY = 1.0  # In cycles. A well nearer the curve does no harm.
_MOST_STRAYS = 20


class Curve(NamedTuple):
    """Ct = intercept - slope x log10(quantity)."""

    intercept: float
    slope: float
    covariance: Floats
    freedom: int
    noise: Estimate
    fit: float  # The p-value of a straight line; NaN without replicates at three levels.
    departure: float  # Of the level whose mean is farthest from the line, in cycles.
    deviance: float

    def ct_at(self, quantity: float) -> Estimate:
        at = np.array([1, -math.log10(quantity)])
        error = math.sqrt(at @ self.covariance @ at)
        return student(at @ [self.intercept, self.slope], error, self.freedom)

    @property
    def slope_estimate(self) -> Estimate:
        return student(self.slope, math.sqrt(self.covariance[1, 1]), self.freedom)


def efficiency(slope: float) -> float:
    return float(10 ** (1 / slope) - 1) if slope > 0.5 else math.nan


def counted(quantity: Floats, lod: float | None) -> tuple[Floats, Floats]:
    """The mean and variance of the log10 quantity in a well that amplified."""
    if lod is None:
        return np.log10(quantity), np.zeros_like(quantity)
    means = quantity / lod * MOLECULES_AT_LOD
    chances = count_chances(np.minimum(means, FEW))
    chances /= chances.sum(axis=1, keepdims=True)
    logs = np.log10(COUNTS * lod / MOLECULES_AT_LOD)
    centre = chances @ logs
    spread = (chances * (logs - centre[:, None]) ** 2).sum(axis=1)
    many = np.log10(quantity) - 1 / (2 * means * math.log(10)), 1 / (means * math.log(10) ** 2)
    return np.where(means < FEW, centre, many[0]), np.where(means < FEW, spread, many[1])


def fit_curve(quantity: Floats, ct: Floats, lod: float | None) -> Curve:
    """One value an amplified well: three or more, at two levels or more."""
    levels, level, wells = np.unique(quantity, return_inverse=True, return_counts=True)
    means = np.bincount(level, ct) / wells
    squares = np.bincount(level, (ct - means[level]) ** 2)
    logs, spread = counted(levels, lod)
    rows, slope = np.stack([np.ones_like(logs), -logs], axis=1), 3.32
    for _ in range(2):  # The variances depend on the slope, a little.
        variances = _NOISES[:, None] ** 2 + slope**2 * spread
        weights = wells / variances
        total = weights.sum(axis=1)
        centre = weights @ logs / total
        leverage = weights * (logs - centre[:, None])
        span = (leverage * (logs - centre[:, None])).sum(axis=1) + 1e-9
        slopes = -(leverage @ means) / span
        lines = np.stack([weights @ means / total + slopes * centre, slopes], axis=1)
        off = means - lines @ rows.T
        between, within = (weights * off**2).sum(axis=1), (squares / variances).sum(axis=1)
        deviance = between + within + np.log(variances) @ wells + np.log(total * span)
        best = int(deviance.argmin())
        slope = float(lines[best, 1])
    # Counts have longer tails than a Gaussian, so their variances are less certain.
    scores = (ct - (means - off[best])[level]) ** 2 / variances[best][level]
    tails = max(float(np.mean((scores - 1) ** 2)) / 2, 1)
    inside = _NOISES[deviance <= deviance[best] + 3.8415 * tails]
    noise = Estimate(float(_NOISES[best]), float(inside[0]), float(inside[-1]))

    covariance = np.outer([centre[best], 1], [centre[best], 1]) / span[best]
    covariance[0, 0] += 1 / total[best]
    freedom, fit = len(ct) - 2, math.nan
    spare, replicates = len(levels) - 2, len(ct) - len(levels)
    if spare and replicates:
        ratio = between[best] / spare / max(within[best] / replicates, 1e-9)
        fit = float(fdtrc(spare, replicates, ratio))
    if fit < 0.05:  # Each dilution has an error of its own, which replicates do not average out.
        covariance, freedom = covariance * max(between[best] / spare, 1), spare
    departure = float(np.abs(off[best])[np.argmax(weights[best] * off[best] ** 2)])
    return Curve(
        float(lines[best, 0]), slope, covariance, freedom, noise, fit, departure, deviance[best]
    )


def find_strays(quantity: Floats, ct: Floats, lod: float | None) -> NDArray[np.bool_]:
    """The wells that are too far from the others' curve for noise or for a count of molecules.

    The worst are set aside in turn, even if only doubtful, so that two cannot shield each other.
    """
    logs, spread = counted(quantity, lod)
    kept, strays = np.ones(len(ct), dtype=bool), np.zeros(len(ct), dtype=bool)
    curve = fit_curve(quantity, ct, lod)
    off, variance, shared = _departures(curve, logs, spread, ct)
    for _ in range(min(max(len(ct) // 8, 1), _MOST_STRAYS)):
        if kept.sum() < 5:
            break
        worst = int(
            np.argmax(np.where(kept, off**2 / np.maximum(variance - shared, variance / 20), -1))
        )
        kept[worst] = False
        if len(np.unique(quantity[kept])) < 2:
            break
        curve = fit_curve(quantity[kept], ct[kept], lod)
        off, variance, shared = _departures(curve, logs, spread, ct)
        score = abs(off[worst]) / math.sqrt(variance[worst] + shared[worst])
        if score < 2.5:
            break
        unlikely = 2 * stdtr(kept.sum() - 2, -score) * len(ct) < 0.01
        if (
            unlikely
            and abs(off[worst]) > _LEAST_STRAY
            and not _is_a_count(curve, quantity[worst], ct[worst], lod)
        ):
            strays = ~kept
    off = _departures(fit_curve(quantity[~strays], ct[~strays], lod), logs, spread, ct)[0]
    return strays & (np.abs(off) > _LEAST_STRAY)


def _departures(curve: Curve, logs: Floats, spread: Floats, ct: Floats) -> tuple[Floats, ...]:
    """Each well's distance from the curve, its own variance, and that of the curve there."""
    rows = np.stack([np.ones_like(logs), -logs], axis=1)
    return (
        ct - rows @ [curve.intercept, curve.slope],
        curve.noise.value**2 + curve.slope**2 * spread,
        np.einsum("wi,ij,wj->w", rows, curve.covariance, rows),
    )


def _is_a_count(curve: Curve, quantity: float, ct: float, lod: float | None) -> bool:
    """A few molecules have a longer tail of late Cts than a Gaussian has."""
    if lod is None or (mean := quantity / lod * MOLECULES_AT_LOD) > FEW:
        return False
    chances = count_chances(np.array([mean]))[0]
    counts = COUNTS[chances > 1e-4 * chances.sum()]
    cts = curve.intercept - curve.slope * np.log10(counts * lod / MOLECULES_AT_LOD)
    margin = 3 * curve.noise.value
    return bool(cts.min() - margin <= ct <= cts.max() + margin)
