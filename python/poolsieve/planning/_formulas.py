"""Estimates that cost nothing. They choose what to simulate, and the best Dorfman scheme."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from poolsieve.planning._problem import Floats, Problem

# Ct values tell apart about as much as binary results would with this share of the positives.
_CT_RELIEF = 0.65
# The share of doubtful samples that are likely enough for Bayes to ask for a retest.
_RETESTED = 0.65


class Guess(NamedTuple):
    """What a balanced design is expected to do."""

    ceiling: float  # Of exact recovery.
    resolved: float  # The chance that the decoder is exact, if every positive is visible.
    retests: float


class Dorfman(NamedTuple):
    """Dorfman schemes, one for each number of pools. Only the sum of two weak loads is ignored."""

    pool_size: Floats  # The largest.
    pools: Floats
    tests: Floats
    sensitivity: Floats
    exact: Floats


def visible_share(problem: Problem, pools: int, weight: int) -> float:
    """The share of positives that light the smallest of their pools, in a balanced design."""
    small, larger = divmod(problem.samples * weight, pools)
    in_larger = (larger * (small + 1) / (problem.samples * weight)) ** weight
    chances = problem.visible([max(small, 1), small + 1])
    return float(chances @ [1 - in_larger, in_larger])


def guess(problem: Problem, pools: int, weight: int) -> Guess:
    """Treats pools as independent, and a false negative as a pool lost to its positive."""
    counts, chances = problem.positives
    assay, samples = problem.assay, problem.samples
    others = (counts - 1.0) * (_CT_RELIEF if problem.readout == "ct" else 1)
    dark = (1 - weight / pools) ** others * (1 - assay.false_positive)
    private = dark * (1 - assay.false_negative)

    # A positive needs a retest unless it is the only candidate in one of its pools.
    lit = 1 - dark * (1 - weight / pools)
    hidden = samples * lit**weight
    doubtful = (1 - private * np.exp(-hidden * weight / (pools * lit))) ** weight

    mistaken = _mistaken(samples, pools, weight, others, private, 1 - dark)
    missed = problem.prevalence * (1 - visible_share(problem, pools, weight))
    any_positive = 1 - problem.chance_of_no_positive
    return Guess(
        ceiling=math.exp(samples * math.log1p(-missed)),
        resolved=float(chances @ np.maximum(1 - mistaken, 0) ** counts),
        retests=_RETESTED
        * any_positive
        * float(chances @ (doubtful * np.minimum(counts + hidden, samples))),
    )


def _mistaken(
    samples: int, pools: int, weight: int, others: Floats, private: Floats, lit: Floats
) -> Floats:
    """The chance that the best guess lacks a given positive. A tie is lost half of the time."""
    sets = math.comb(pools, weight)
    # The other positives light all of its pools.
    chance: Floats = (1 - private) ** weight
    # Two negatives are in the same pools, between them, as it and another positive.
    chance += others * (math.comb(2 * weight, weight) - 2) * min(samples / sets, 1) ** 2 / 8
    # A negative is in the pools that only it lights, and in lit ones otherwise. A balanced design
    # has no two samples in the very same pools, unless it must.
    for own in range(1, weight + (samples > sets)):
        ways = math.comb(weight, own)
        rivals = samples * ways / math.comb(pools, own) * lit ** (weight - own)
        chance -= ways * private**own * (1 - private) ** (weight - own) * np.expm1(-rivals / 2)
    return chance


def dorfman_schemes(problem: Problem) -> Dorfman:
    """Every scheme worth a look. The first, with pools of 1, is individual testing."""
    samples, prevalence = problem.samples, problem.prevalence
    limits = [-(-samples // problem.most_pools), problem.most_pool_size]
    wanted = np.concatenate([np.arange(1, 200), np.geomspace(200, max(samples, 200), 100), limits])
    pools = np.unique(np.ceil(samples / np.floor(wanted)))[::-1]
    small, larger = np.divmod(samples, pools)
    alone = float(problem.visible(1)[0])
    tests, sensitivity, exact = pools.copy(), np.zeros(len(pools)), np.ones(len(pools))
    for size, count in ((small, pools - larger), (small + 1, larger)):
        visible = problem.visible(size)
        lit = problem.reads_positive(1 - (1 - prevalence * visible) ** size)
        lit_by_others = problem.reads_positive(1 - (1 - prevalence * visible) ** (size - 1))
        right = 1 - problem.assay.false_negative
        found = visible * right**2 + lit_by_others * (
            (alone - visible) * right + (1 - alone) * problem.assay.false_positive
        )
        clear = (1 - prevalence) ** size * (1 - problem.assay.false_positive)
        tests += count * np.where(size > 1, size * lit, 0)
        sensitivity += count * size / samples * np.where(size > 1, found, problem.sensitivity_alone)
        exact *= (clear + np.where(size > 1, 0, prevalence * problem.sensitivity_alone)) ** count
    return Dorfman(small + (larger > 0), pools, tests, sensitivity, exact)
