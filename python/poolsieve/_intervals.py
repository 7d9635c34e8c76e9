"""Two-sided 95% confidence intervals for what simulated trials measure."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_Z = 1.959963984540054


class Estimate(NamedTuple):
    """A measured value and its interval. All three are NaN if nothing was measured."""

    value: float
    low: float
    high: float


_UNMEASURED = Estimate(math.nan, math.nan, math.nan)


def proportion(hits: float, trials: float) -> Estimate:
    """The share of independent trials that hit, with Wilson's score interval."""
    if trials == 0:
        return _UNMEASURED
    share = float(hits / trials)
    shrink = _Z**2 / float(trials)
    centre = (share + shrink / 2) / (1 + shrink)
    half = math.sqrt(shrink * share * (1 - share) + shrink**2 / 4) / (1 + shrink)
    return Estimate(
        share, 0.0 if hits == 0 else centre - half, 1.0 if hits == trials else centre + half
    )


def ratio(hits: ArrayLike, totals: ArrayLike) -> Estimate:
    """`sum(hits) / sum(totals)` from one pair of counts a trial: recall, precision, sensitivity.

    The samples of one trial tend to fail together, so they are not independent draws. This is
    Wilson's interval at the number of independent draws that would give the spread seen between
    trials. Where the trials show no spread, each counts as one draw.
    """
    part, whole = np.asarray(hits, dtype=np.float64), np.asarray(totals, dtype=np.float64)
    total, trials = float(whole.sum()), int(np.count_nonzero(whole))
    if trials == 0:
        return _UNMEASURED
    share = float(part.sum()) / total
    spread = math.fsum((part - share * whole) ** 2)
    draws = float(trials)
    if trials > 1 and spread > 1e-9:
        variance = spread / total**2 * trials / (trials - 1)
        draws = min(share * (1 - share) / variance, total)
    return proportion(share * draws, draws)._replace(value=share)


def mean(values: ArrayLike) -> Estimate:
    """The mean of one value a trial, with the normal interval (NaN for a single trial)."""
    data = np.asarray(values, dtype=np.float64)
    if data.size == 0:
        return _UNMEASURED
    centre = float(data.mean())
    half = _Z * float(data.std(ddof=1)) / math.sqrt(data.size) if data.size > 1 else math.nan
    return Estimate(centre, centre - half, centre + half)
