"""Exact figures for plain pools, where every member of a positive pool is tested alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve.planning._dilution import Dilution
from poolsieve.planning._problem import Problem

_STEPS = 128  # On which weak loads are added up, from nothing to a load that is sure to amplify.
# A Fourier transform wraps large sums round to small ones. This damps them a millionfold first.
_DAMPING = 1e-6 ** (np.arange(_STEPS) / (4 * _STEPS))


class PlainFigures(NamedTuple):
    retests: float
    sensitivity: float
    exact: float
    false_positives: float
    visible: float  # The share of positives that light their pool by themselves.


def plain_figures(problem: Problem, pools: Mapping[int, int]) -> PlainFigures:
    """`pools` has the number of pools of each size. A pool of one needs no retest."""
    dilution, rates = problem.dilution, np.array([part.prevalence for part in problem.parts])
    alone = dilution.reads_positive(dilution.in_pool(1))
    retests = found = false = visible = 0.0
    exact = 1.0
    for size, count in pools.items():
        members = size * count
        # For each pathogen, the pool's chance with a member of each load, and with a negative one.
        lit = np.array([_lit(dilution, size, rate) for rate in rates.tolist()])
        if_positive, if_negative = lit[:, 1:], lit[:, 0]
        if size > 1:
            positive = rates * (if_positive @ dilution.shares) + (1 - rates) * if_negative
            retests += members * (1 - (1 - positive).prod())
            if_positive, if_negative = if_positive * alone, if_negative * dilution.false_positive
        found += members * (rates @ if_positive @ dilution.shares) / rates.sum()
        false += members * (1 - (1 - (1 - rates) * if_negative).prod())
        seen = float(dilution.in_pool(size) @ dilution.shares)
        visible += members * seen
        all_negative = (1 - rates) ** size * (1 - dilution.false_positive)
        all_positive = rates**size * dilution.reads_positive(1 - (1 - seen) ** size)
        exact *= math.prod(all_negative + all_positive) ** count
    samples = sum(size * count for size, count in pools.items())
    figures = retests, found / samples, exact, false, visible / samples
    return PlainFigures(*map(float, figures))


def plain_sizes(problem: Problem, pools: int) -> dict[int, int]:
    """The number of pools of each size. The first lines of pools take any lines left over."""
    lines = np.arange(pools // problem.channels)
    small, larger = divmod(problem.columns, len(lines))
    starts = lines * small + np.minimum(lines, larger)
    counts = np.bincount(np.add.reduceat(problem.racks, starts, dtype=np.int64).ravel())
    return {size: int(counts[size]) for size in np.flatnonzero(counts).tolist() if size}


@lru_cache(maxsize=16)  # Neighbouring schemes have pools of the same sizes.
def _lit(dilution: Dilution, size: int, prevalence: float) -> Floats:
    """The chance that a pool reads positive, if one member has no load or each of the loads.

    The other members may light it by themselves, or add weak loads to that member's.
    """
    own = np.concatenate([[0], dilution.loads / size])
    steps = np.arange(_STEPS) * dilution.sure_load / _STEPS
    # Each weak load is shared between the two steps beside it.
    place = np.minimum(own[1:] / steps[1], _STEPS)
    below, shares = place.astype(int), prevalence * dilution.shares
    one = np.bincount(below, shares * (1 - place + below), _STEPS + 2)
    one += np.bincount(below + 1, shares * (place - below), _STEPS + 2)
    one[0] += 1 - prevalence
    spectrum = np.fft.rfft(one[:_STEPS] * _DAMPING, 4 * _STEPS) ** (size - 1)
    others = np.fft.irfft(spectrum)[:_STEPS] / _DAMPING
    dark = others[0] * (1 - np.concatenate([[0], dilution.in_pool(size)]))
    others[0] = 0
    still_dark = np.correlate(1 - dilution.amplifies(steps), others, "full")[_STEPS - 1 :]
    dark += np.interp(own, steps, still_dark, right=0)
    return dilution.reads_positive(np.clip(1 - dark, 0, 1))
