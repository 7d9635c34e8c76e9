"""What one simulated plate says about a design.

A positive is *visible* if it lights a pool by itself. One that does not leaves the plate as a
negative sample would, so the plate still shows how well the visible ones are decoded, and its
negative samples show how often such a positive is found by luck.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve._detection import Floats
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.planning._dilution import Dilution, Strength
from poolsieve.planning._problem import Problem
from poolsieve.rounds._simulate import Finished
from poolsieve.simulator import Run


class Seen(NamedTuple):
    """What each positive does to its pools."""

    strength: NDArray[np.int64]
    jointly: NDArray[np.bool_]  # It is unseen, but lit a pool together with others.


class PlateCounts(NamedTuple):
    """Some counts are expected values, so they need not be whole."""

    wrong: int  # Samples by which round one's best guess differs from the truth.
    later_tests: int
    later_transfers: int
    picks: int  # Tubes that are picked out for a later round.
    rounds: int
    false_positives: float
    positives: Floats  # By `Strength`.
    found: Floats  # The same.
    telling: bool  # Some positive is visible, and the others changed no pool's result.
    resolved: bool  # Besides, the best guess is exactly the visible positives.
    lucky: bool  # It is exact although a positive is not visible.


def count_plate(
    problem: Problem, run: Run, seen: Seen, first: Decoding, finished: Finished | None
) -> PlateCounts:
    """Unless the run is `finished`, those whom its `first` round lists are tested alone."""
    dilution, truth = problem.dilution, run.support.tolist()
    last, later = (first, []) if finished is None else (finished.decoding, finished.designs[1:])
    guess, positive = set(first.support.tolist()), set(last.positive.tolist())
    alone = set() if finished else set(first.retest.tolist())
    guessed, called, retested = (
        np.array([sample in each for sample in truth], dtype=bool)
        for each in (guess, positive, alone)
    )
    false_calls, false_retests = len(positive) - called.sum(), len(alone) - retested.sum()
    confirmed = dilution.reads_positive(dilution.amplifies(run.loads[run.support]))
    found = called + retested * confirmed

    visible, jointly = seen.strength != Strength.UNSEEN, seen.jointly
    silent = ~visible & ~jointly
    if not finished:  # A later pool could see it, and so tell it from the negatives.
        by_luck = false_calls + called[silent].sum()
        by_luck = by_luck + (false_retests + retested[silent].sum()) * confirmed[silent]
        found[silent] = by_luck / max(len(run.loads) - len(truth) + silent.sum(), 1)
    wrong = len(guess.symmetric_difference(truth))
    telling = bool(visible.any() and not jointly.any())
    return PlateCounts(
        wrong=wrong,
        later_tests=len(alone) + sum(each.n_pools for each in later),
        later_transfers=len(alone) + sum(each.n_memberships for each in later),
        picks=len(alone) + sum(each.n_samples for each in later),
        rounds=1 + len(later) + bool(alone),
        false_positives=false_calls + false_retests * dilution.false_positive,
        positives=np.bincount(seen.strength, np.ones(len(truth)), len(Strength)).astype(float),
        found=np.bincount(seen.strength, found, len(Strength)).astype(float),
        telling=telling,
        resolved=telling and len(guess) == guessed.sum() and np.array_equal(guessed, visible),
        lucky=wrong == 0 and not visible.all(),
    )


def visibility(
    dilution: Dilution, design: Design, run: Run, strong_load: float, seed: tuple[int, ...]
) -> Seen:
    """Of a run with Cts, before the cut-off."""
    assay, count = dilution.assay, len(run.support)
    pools = design._native.pools_of(run.support)
    owners = np.repeat(np.arange(count), design.weights[run.support])
    loads = run.loads[run.support][owners]
    part = loads / np.bincount(pools, loads)[pools]  # Of the pool's load.
    if run._molecules is None:
        lit = run.pool_loads[pools] >= assay.lod
        lights = loads >= assay.lod * design.pool_sizes[pools]
    else:
        molecules = run._molecules[pools]
        own = np.random.default_rng(seed).binomial(molecules, np.minimum(part, 1))
        lit, lights, part = molecules > 0, own > 0, own / np.maximum(molecules, 1)
    if dilution.cutoff is not None and run.results.ct is not None:
        ct = run.results.ct[pools]
        ct = np.where(np.isnan(ct), assay.ct_of(run.pool_loads[pools]), ct)  # A failed reaction.
        lit &= ct <= dilution.cutoff
        lights &= ct - assay.ct_slope * np.log10(np.maximum(part, 1e-300)) <= dilution.cutoff
    summed = lit & (np.bincount(pools, lights)[pools] == 0)
    own_pools, with_others = (np.bincount(owners[each], None, count) for each in (lights, summed))
    most = 2 * own_pools > design.weights[run.support]
    strength = np.where(most, Strength.WEAK, Strength.FAINT)
    strength[run.loads[run.support] >= strong_load] = Strength.STRONG
    strength[own_pools == 0] = Strength.UNSEEN
    return Seen(strength, (with_others > 0) & (own_pools == 0))
