"""Rough formulas for overlapping pools. They choose what to simulate, and trials correct them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve.planning._dilution import partly_lit
from poolsieve.planning._problem import Problem

# Ct values tell apart about as much as binary results would with this share of the positives.
_CT_RELIEF = 0.65
# The share of doubtful samples that are likely enough for Bayes to ask for a retest.
_RETESTED = 0.65
# Shares of the visible positives that are missed: on any plate, and if all samples were listed.
_ALWAYS_MISSED, _MISSED_IN_A_CROWD = 0.001, 0.02
# Pooled later rounds take about this times the geometric mean of the listed and the positives.
_POOLED_AGAIN = 1.25


class Guess(NamedTuple):
    """What a design is expected to do. Its first figure is exact, and the others are rough."""

    visible: float  # The share of positives that light one of their pools.
    missed: float  # The share that are visible, and not found.
    exact: float
    listed: float  # The samples that round one does not settle.
    later_tests: float


def guess(problem: Problem, pools: int, weight: int) -> Guess:
    """Treats pools as independent, and a false negative as a pool lost to its positive."""
    dilution, pools = problem.dilution, problem.filled(pools)
    small, larger = divmod(problem.samples * weight, pools)
    in_larger = larger * (small + 1) / (problem.samples * weight)
    lights = (1 - in_larger) * dilution.in_pool(max(small, 1))
    lights = lights + in_larger * dilution.in_pool(small + 1)
    lit = partly_lit(lights, weight) @ dilution.shares
    visible = 1 - float(dilution.shares @ (1 - lights) ** weight)
    parts = [_for_one_pathogen(part, pools, weight, lit, visible) for part in problem.parts]
    listed = problem.samples * (1 - math.prod(1 - n / problem.samples for _, n in parts))
    positives, later = problem.samples * problem.prevalence, listed
    if problem.rounds > 2:
        later = min(listed, _POOLED_AGAIN * math.sqrt(listed * positives))
    confirmed = positives * (problem.confirm and weight > 1)
    exact = problem.ceiling(visible) * math.prod(resolved for resolved, _ in parts)
    # The more of its pools stay dark, the likelier that a positive is taken for noise.
    missed = float(lit @ (1 - np.arange(1, weight) / weight))
    missed += _ALWAYS_MISSED + _MISSED_IN_A_CROWD * listed / problem.samples
    return Guess(visible, missed, exact, listed + confirmed, later + confirmed)


def _for_one_pathogen(
    problem: Problem, pools: int, weight: int, partly: Floats, visible: float
) -> tuple[float, float]:
    """The chance of an exact answer if every positive is visible, and the samples listed."""
    rows, problem = problem.rows, problem.one_row
    counts, chances = problem.positives
    assay, samples, pools = problem.dilution.assay, problem.samples, pools // rows
    others = (counts - 1.0) * (_CT_RELIEF if problem.readout == "ct" and weight > 1 else 1)
    dark = (1 - weight / pools) ** others * (1 - assay.false_positive)
    private = dark * (1 - assay.false_negative)

    # A positive needs a retest unless it is the only candidate in one of its pools.
    lit = 1 - dark * (1 - weight / pools)
    hidden = samples * lit**weight
    doubtful = (1 - private * np.exp(-hidden * weight / (pools * lit))) ** weight

    # A weak positive lights only some of its pools, as other samples could.
    unnamed = suspects = 0.0
    for count, chance in enumerate(partly.tolist(), 1):
        rivals = (samples - 1) * math.comb(weight, count) / math.comb(pools, count)
        unnamed += chance * rivals / (1 + rivals) / max(visible, 1e-300)
        suspects += chance * (1 + rivals) * min(rivals, 1)

    mistaken = _mistaken(samples, pools, weight, others, private, 1 - dark)
    named = np.maximum(1 - mistaken, 0) * max(1 - unnamed, 0)
    listed = doubtful * np.minimum(counts * (weight > 1) + hidden, samples) + counts * suspects
    some = 1 - problem.chance_of_no_positive
    return (
        (1 - some + some * float(chances @ named**counts)) ** rows,
        rows * some * float(chances @ np.minimum(listed, samples)) * _RETESTED ** (weight > 1),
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
