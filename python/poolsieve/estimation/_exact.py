"""95% intervals for the few wells and pairs of a bench study."""

from __future__ import annotations

import math

from scipy.special import betaincinv, stdtrit

from poolsieve._detection import Floats
from poolsieve._intervals import Estimate


def exact_share(hits: int, trials: int) -> Estimate:
    """With the interval of Clopper and Pearson."""
    if not trials:
        return Estimate(math.nan, math.nan, math.nan)
    low = float(betaincinv(hits, trials - hits + 1, 0.025)) if hits else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 0.975)) if hits < trials else 1.0
    return Estimate(hits / trials, low, high)


def student(value: float, error: float, freedom: float) -> Estimate:
    """From a standard error. The limits are NaN without a degree of freedom."""
    half = float(stdtrit(freedom, 0.975) * error) if freedom > 0 else math.nan
    return Estimate(float(value), float(value) - half, float(value) + half)


def student_mean(values: Floats) -> Estimate:
    count = len(values)
    error = values.std(ddof=1) / math.sqrt(count) if count > 1 else math.nan
    return student(values.mean() if count else math.nan, error, count - 1)
