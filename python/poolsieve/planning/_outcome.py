"""What one simulated plate says about a design.

A positive is *visible* if it lights a pool by itself. One that does not leaves the plate as a
negative sample would, so the plate still shows how well the visible ones are decoded, and its
negative samples show how often such a positive is found by luck.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats, chance_at_load
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.planning._problem import Problem
from poolsieve.simulator import Run


class Outcome(NamedTuple):
    """Counts are expected values, so they need not be whole."""

    wrong: int  # Samples by which the best guess differs from the truth.
    retests: int
    false_positives: float
    positives: int = 0
    visible: float = 0
    visible_found: float = 0
    unseen_found: float = 0
    telling: float = 0  # 1 if some positive is visible, and the others changed no pool's result.
    resolved: float = 0  # 1 if, besides, the best guess is exactly the visible positives.
    lucky: float = 0  # 1 if it is exact although a positive is not visible.


def outcome_of(problem: Problem, design: Design, run: Run, decoding: Decoding) -> Outcome:
    truth = run.support.tolist()
    guess, positive, retest = (
        set(each.tolist()) for each in (decoding.support, decoding.positive, decoding.retest)
    )
    false = len(positive.difference(truth)), len(retest.difference(truth))
    counts = (
        len(guess.symmetric_difference(truth)),
        len(retest),
        false[0] + false[1] * problem.assay.false_positive,
    )
    if not truth:
        return Outcome(*counts)

    guessed, called, retested = (
        np.array([sample in each for sample in truth]) for each in (guess, positive, retest)
    )
    visible, jointly = visibility(problem, design, run)
    confirmed = problem.reads_positive(chance_at_load(run.loads[run.support], problem.assay))
    found = called + retested * confirmed
    silent = 1 - visible - jointly
    alike = max(design.n_samples - len(truth) + silent.sum(), 1e-9)
    by_luck = (false[0] + silent @ called + (false[1] + silent @ retested) * confirmed) / alike
    alone = not jointly.any()
    right = alone and len(guess) == guessed.sum() > 0
    return Outcome(
        *counts,
        positives=len(truth),
        visible=float(visible.sum()),
        visible_found=float(visible @ found),
        unseen_found=float(jointly @ found + silent @ by_luck),
        telling=float(alone * (1 - (1 - visible).prod())),
        resolved=float(right * np.where(guessed, visible, 1 - visible).prod()),
        lucky=float((counts[0] == 0) * (1 - visible.prod())),
    )


def visibility(problem: Problem, design: Design, run: Run) -> tuple[Floats, Floats]:
    """For each positive, the chance that it is visible, and that it lit a pool only with others."""
    count, pools = len(run.support), design._native.pools_of(run.support)
    owners = np.repeat(np.arange(count), design.weights[run.support])
    loads = run.loads[run.support][owners]
    if run._molecules is not None:  # Each molecule is from a member, in proportion to its load.
        shares = loads / np.bincount(pools, loads)[pools]
        none = np.ones(count)
        np.multiply.at(none, owners, (1 - shares) ** run._molecules[pools])
        return 1 - none, np.zeros(count)
    lights = loads >= problem.assay.lod * design.pool_sizes[pools]
    summed = (run.pool_loads[pools] >= problem.assay.lod) & (np.bincount(pools, lights)[pools] == 0)
    visible, jointly = (np.bincount(owners, each, count) > 0 for each in (lights, summed))
    return visible.astype(np.float64), (jointly & ~visible).astype(np.float64)
