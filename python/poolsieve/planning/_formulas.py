"""Estimates that cost nothing. They choose what to simulate, and the best Dorfman scheme."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats, chance_at_load, positive_loads
from poolsieve.planning._problem import Problem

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
    """The share of positives that light one of their pools, in a balanced design."""
    if problem.counts_molecules:
        return problem.visible_in(max(problem.samples * weight / pools, 1), weight)
    small, larger = divmod(problem.samples * weight, pools)
    in_larger = (larger * (small + 1) / (problem.samples * weight)) ** weight
    chances = problem.visible([max(small, 1), small + 1])
    return float(chances @ [1 - in_larger, in_larger])


def guess(problem: Problem, pools: int, weight: int) -> Guess:
    """Treats pools as independent, and a false negative as a pool lost to its positive."""
    parts = [_guess_for_one(part, pools, weight) for part in problem.parts]
    ceiling, resolved = (math.prod(part[at] for part in parts) for at in (0, 1))
    clear = math.prod(1 - part.retests / problem.samples for part in parts)
    return Guess(ceiling, resolved, problem.samples * (1 - clear))


def _guess_for_one(problem: Problem, pools: int, weight: int) -> Guess:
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
    unnamed, suspects = _partly_lit(problem, pools, weight) if problem.counts_molecules else (0, 0)
    missed = problem.prevalence * (1 - visible_share(problem, pools, weight))
    retests = np.minimum(
        doubtful * np.minimum(counts + hidden, samples) + counts * suspects, samples
    )
    return Guess(
        ceiling=math.exp(samples * math.log1p(-missed)),
        resolved=float(chances @ (np.maximum(1 - mistaken, 0) * (1 - unnamed)) ** counts),
        retests=_RETESTED * (1 - problem.chance_of_no_positive) * float(chances @ retests),
    )


def _partly_lit(problem: Problem, pools: int, weight: int) -> tuple[float, float]:
    """With counted molecules, a weak positive lights only some of its pools, as others could.

    Returns the chance that a visible positive is taken for another, and the retests for each.
    """
    loads, shares = positive_loads(problem.assay, problem.past_loads)
    each = chance_at_load(loads / max(problem.samples * weight / pools, 1), problem.assay)
    unnamed = suspects = 0.0
    for lit in range(1, weight):
        ways = math.comb(weight, lit)
        chance = ways * float(shares @ (each**lit * (1 - each) ** (weight - lit)))
        rivals = (problem.samples - 1) * ways / math.comb(pools, lit)
        unnamed += chance * rivals / (1 + rivals)
        suspects += chance * (1 + rivals) * min(rivals, 1)
    return min(unnamed / max(visible_share(problem, pools, weight), 1e-300), 1), suspects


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
    samples, assay = problem.samples, problem.assay
    limits = [-(-samples // problem.most_pools), problem.most_pool_size]
    wanted = np.concatenate([np.arange(1, 200), np.geomspace(200, max(samples, 200), 100), limits])
    pools = np.unique(np.ceil(samples / np.floor(wanted)))[::-1]
    small, larger = np.divmod(samples, pools)
    rates = np.array([[part.prevalence] for part in problem.parts])  # A row for each pathogen.
    alone, right, stray = (
        float(problem.visible(1)[0]),
        1 - assay.false_negative,
        assay.false_positive,
    )
    tests, sensitivity, exact = pools.copy(), np.zeros(len(pools)), np.ones(len(pools))
    for size, count in ((small, pools - larger), (small + 1, larger)):
        visible, both = problem.visible(size), problem.visible_and_confirmed(size)
        lit = problem.reads_positive(1 - (1 - rates * visible) ** size)
        lit_by_others = problem.reads_positive(1 - (1 - rates * visible) ** (size - 1))
        found = right * (both * right + (visible - both) * stray) + lit_by_others * (
            (alone - both) * right + (1 - alone - visible + both) * stray
        )
        found = np.where(size > 1, (rates * found).sum(0) / rates.sum(), problem.sensitivity_alone)
        clear = (1 - rates) ** size * (1 - stray)
        tests += count * np.where(size > 1, size * (1 - (1 - lit).prod(0)), 0)
        sensitivity += count * size / samples * found
        exact *= (clear + np.where(size > 1, 0, rates * problem.sensitivity_alone)).prod(0) ** count
    return Dorfman(small + (larger > 0), pools, tests, sensitivity, exact)
