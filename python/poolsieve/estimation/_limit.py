"""The limit of detection, from how many wells amplified at each level of a dilution series.

Only the hit rates count, as in a kit's own study. The scatter of the Cts speaks of the limit too,
but on real series the two disagree.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from poolsieve._detection import MOLECULES_AT_LOD, Floats
from poolsieve._intervals import Estimate

_DROP = 1.9207  # In log likelihood, at the ends of a 95% interval.
_FAILURES = 0.003  # While strays are sought, this share of wells may fail at any level.


class Limit(NamedTuple):
    """A series that never reaches the limit leaves the value NaN, and one end 0 or infinite."""

    lod: Estimate
    failed: NDArray[np.bool_]  # The levels whose silent wells are strays.
    fit: float  # The p-value of the model; NaN if there is too little to test it.


def hit_chance(quantity: Floats, lod: Floats | float, background: float) -> Floats:
    chance: Floats = 1 - (1 - background) * np.exp(-MOLECULES_AT_LOD * quantity / lod)
    return chance


def are_failures(misses: int, gain: float) -> bool:
    """Whether a silent well or two just failed, if the Cts' deviance is `gain` less with no limit.

    Otherwise one empty well would invent a limit that the others' steady Cts rule out.
    """
    return misses <= 2 and gain > 2 * (_DROP - misses * math.log(_FAILURES))


def fit_limit(quantity: Floats, hits: Floats, wells: Floats, background: float) -> Limit:
    """One value a level, in rising order. `background` is the chance that a blank amplifies."""

    def height(logs: Floats, misses: Floats, failures: float = 0.0) -> Floats:
        chance = hit_chance(quantity, np.exp(logs)[:, None], background) * (1 - failures)
        total: Floats = (xlogy(hits, chance) + xlogy(misses, 1 - chance)).sum(axis=1)
        return total

    logs = np.linspace(math.log(quantity[0] / 30), math.log(quantity[-1] * 1e4), 1500)
    rough = math.exp(logs[height(logs, wells - hits, _FAILURES).argmax()])
    failed = (hits < wells) & (1 - hit_chance(quantity, rough, 0) < _FAILURES / 10)
    misses = np.where(failed, 0, wells - hits)
    coarse = height(logs, misses)
    if not misses.any():
        bound = math.exp(logs[coarse > math.log(0.05)][-1])
        return Limit(Estimate(math.nan, 0.0, bound), failed, math.nan)

    step = logs[1] - logs[0]
    near = logs[coarse.argmax()] + np.linspace(-step, step, 201)
    best = near[height(near, misses).argmax()]
    expected = (hits + misses) * hit_chance(quantity, math.exp(best), background)
    variance = expected * (1 - expected / np.maximum(hits + misses, 1))
    tested = variance >= 1  # Elsewhere one well would outweigh the rest.
    freedom, pearson = tested.sum() - 1, ((hits - expected)[tested] ** 2 / variance[tested]).sum()
    fit = float(chdtrc(freedom, pearson)) if freedom > 0 else math.nan
    drop = _DROP * (pearson / freedom if fit < 0.05 else 1)

    inside = logs[coarse >= coarse.max() - drop]
    fine = np.linspace(inside[0] - step, inside[-1] + step, 2000)
    heights = height(fine, misses)
    low, high = np.exp(fine[heights >= heights.max() - drop][[0, -1]]).tolist()
    if low > quantity[-1] or inside[-1] == logs[-1]:
        return Limit(Estimate(math.nan, low, math.inf), failed, fit)
    return Limit(Estimate(math.exp(best), low, high), failed, fit)
