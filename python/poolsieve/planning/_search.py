"""The search among balanced designs: formulas say where to start, and the decoder where to go."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design
from poolsieve.designs._structured import balanced
from poolsieve.planning._formulas import guess, visible_share
from poolsieve.planning._problem import Problem
from poolsieve.planning._trials import Evidence, Runner

_MOST_WEIGHT = 16
_STEP = 1.15  # From one number of pools to the next.
_MOST_MOVES = 5
_FORMULA_WORTH = 8  # In trials.
_WORTH_A_LOOK = 1.5  # Times the tests of the best Dorfman scheme, by formula.
_CHOOSING = 0x63686F6F  # The stream of the trials that choose.


class Shape(NamedTuple):
    pools: int
    weight: int


class Rank(NamedTuple):
    """Lower is better. Of the designs that miss the sensitivity, the nearest comes first."""

    shortfall: float
    cost: float


@dataclass
class Search:
    """`trials` is what each finalist gets. Designs over `tests_to_beat` are of little interest."""

    problem: Problem
    decoder: DecoderLike
    seed: int
    runner: Runner
    trials: int
    tests_to_beat: float
    tried: dict[Shape, Evidence] = field(default_factory=dict)

    def run(self) -> list[Shape]:
        """The shapes that were tried, best first."""
        fresh = self._starts()
        for _ in range(_MOST_MOVES):
            if not fresh:
                break
            self._simulate(fresh, self.trials // 6)
            self._simulate(self._ranked(self.tried)[:2], self.trials // 3)
            leader = self._ranked(self.tried)[0]
            fresh = [shape for shape in self._neighbours(leader) if self._may_beat(shape, leader)]
        ranked = self._ranked(self.tried)
        for finalists, trials in ((3, self.trials // 2), (2, self.trials)):
            self._simulate(ranked[:finalists], trials)
            ranked[:finalists] = self._ranked(ranked[:finalists])
        return ranked

    def design(self, shape: Shape) -> Design:
        if shape in self.tried:
            return self.tried[shape].design
        return balanced(samples=self.problem.samples, seed=self.seed, **shape._asdict())

    def evidence(self, design: Design) -> Evidence:
        return Evidence(self.problem, design, self.decoder, (self.seed, _CHOOSING))

    def rank(self, shape: Shape, *, safely: bool = False) -> Rank:
        evidence = self.tried[shape]
        if (target := self.problem.min_sensitivity) is None:
            expected = guess(self.problem, *shape)
            trust = _FORMULA_WORTH / (_FORMULA_WORTH + len(evidence.plates))
            cost = _exact_cost(evidence)
            return Rank(0, (1 - trust) * cost - trust * expected.ceiling * expected.resolved)
        settled = self.settled(shape, safely=safely)
        retests, _, most = evidence.mean("retests")
        if safely:
            retests = (retests + most) / 2
        if settled is None:
            reach = visible_share(self.problem, *shape) * _found(evidence, safely=False)
            return Rank(max(target - reach, 1e-9), shape.pools + retests)
        return Rank(0, settled.pools + retests)

    def settled(self, shape: Shape, *, safely: bool) -> Shape | None:
        """The shape with enough pools to make up for the visible positives that were missed.

        More pools dilute less and are no harder to decode, so this needs no more trials.
        `safely` allows for the trials having been lucky, as far as the limits have room for it.
        """
        if (target := self.problem.min_sensitivity) is None:
            return shape

        def enough(found: float) -> int | None:
            pools = range(shape.pools, self.problem.most_pools + 1)
            low, high = 0, len(pools)
            while low < high:
                middle = (low + high) // 2
                meets = visible_share(self.problem, pools[middle], shape.weight) * found >= target
                low, high = (low, middle) if meets else (middle + 1, high)
            return pools[low] if low < len(pools) else None

        pools = enough(_found(self.tried[shape], safely=False))
        if pools is not None and safely:
            ample = min(self.problem.most_pools, math.ceil(pools * _STEP**2))
            pools = min(enough(_found(self.tried[shape], safely=True)) or ample, ample)
        return None if pools is None else shape._replace(pools=pools)

    def _ranked(self, shapes: Iterable[Shape]) -> list[Shape]:
        return sorted(shapes, key=self.rank)

    def _simulate(self, shapes: list[Shape], trials: int) -> None:
        new = [shape for shape in shapes if shape not in self.tried]
        jobs = [partial(lambda shape, _: self.design(shape), shape) for shape in new]
        for shape, [design] in zip(new, self.runner.workers.map(jobs, [0]), strict=True):
            self.tried[shape] = self.evidence(design)
        self.runner.extend([(self.tried[shape], max(trials, 2)) for shape in shapes])

    def _pool_range(self, weight: int) -> range:
        """The numbers of pools that the limits and dilution leave open at this weight."""
        problem = self.problem
        fewest = problem.fewest_pools(weight, problem.min_sensitivity or 0)
        if fewest is None or not 2 <= weight <= min(problem.most_weight, _MOST_WEIGHT):
            return range(0)
        return range(max(fewest, 2 * weight), problem.most_pools + 1)

    def _starts(self) -> list[Shape]:
        costs: dict[Shape, float] = {}
        for weight in range(2, _MOST_WEIGHT + 1):
            if not (pools := self._pool_range(weight)):
                continue
            if self.problem.min_sensitivity is None:
                expected = guess(self.problem, pools[-1], weight)
                # The retests settle ties, where no design has any chance of being exact.
                cost = expected.retests * 1e-9 - expected.ceiling * expected.resolved
                costs[Shape(pools[-1], weight)] = cost
                continue
            counts = np.unique(np.geomspace(pools[0], pools[-1], 60).round()).astype(int).tolist()
            tests, count = min((m + guess(self.problem, m, weight).retests, m) for m in counts)
            if tests < _WORTH_A_LOOK * self.tests_to_beat:
                costs[Shape(count, weight)] = tests
        return sorted(costs, key=costs.__getitem__)[:3]

    def _neighbours(self, shape: Shape) -> list[Shape]:
        wanted = [(shape.pools, shape.weight + change) for change in (-1, 1, 2)]
        if self.problem.min_sensitivity is not None:
            short = self.rank(shape).shortfall > 0
            more = math.ceil(shape.pools * (_STEP**3 if short else _STEP))
            fewer = (more, shape.weight + 1) if short else (int(shape.pools / _STEP), shape.weight)
            wanted = [*wanted[:2], (more, shape.weight), fewer]
        found: list[Shape] = []
        for count, weight in wanted:
            if pools := self._pool_range(weight):
                count = min(max(count, pools[0]), pools[-1])
                known = [other.pools for other in (*self.tried, *found) if other.weight == weight]
                if all(abs(count - other) > 0.04 * count for other in known):
                    found.append(Shape(count, weight))
        return found

    def _may_beat(self, shape: Shape, leader: Shape) -> bool:
        best = self.rank(leader)
        if self.problem.min_sensitivity is None:
            return guess(self.problem, *shape).ceiling > self.tried[leader].exact().value
        return shape.pools < (self.tests_to_beat if best.shortfall else best.cost)


def _exact_cost(evidence: Evidence) -> float:
    """Minus the chance of an exact answer. Wrong samples settle near ties, as at a chance of 0."""
    wrong = evidence.mean("wrong").value / max(evidence.problem.expected_positives, 1)
    return 0.01 * wrong - evidence.exact().value


def _found(evidence: Evidence, *, safely: bool) -> float:
    """The share of visible positives that were found, or a cautious figure for it."""
    visible = evidence.column("visible").sum()
    missed = max(visible - evidence.column("visible_found").sum(), 0)
    if safely:
        missed += 2 * math.sqrt(missed + 0.25)
    return float(max(1 - missed / max(visible, 1), 0))
