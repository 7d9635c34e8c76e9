"""The search among balanced designs: formulas say where to start, and the decoder where to go."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design
from poolsieve.designs._structured import balanced
from poolsieve.planning._evidence import Evidence, Runner
from poolsieve.planning._formulas import Guess, guess, visible_share
from poolsieve.planning._problem import Problem

_MOST_WEIGHT = 16
_STEP = 1.15  # From one number of pools to the next.
_REACH = 1.8  # How far the trials at one number of pools are taken to hold.
_MOST_MOVES = 4
_MOST_RETRIES = 2
_OTHERS_WORTH = 100  # In positives.
_FORMULA_WORTH = 24  # In trials. Where pools are often lost it is worth a third of that.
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
    _guesses: dict[Shape, Guess] = field(default_factory=dict)

    def run(self) -> list[Shape]:
        """The shapes that were tried, best first."""
        ranked = self._race(self._starts())
        for _ in range(_MOST_RETRIES):
            if ranked and self.rank(ranked[0]).shortfall:
                ranked = self._race(self._promising(ranked[0]))
        if self.tests_to_beat < math.inf or not self.problem.assay.false_negative:
            return ranked  # No balanced design could be the only one to reach the sensitivity.
        if not ranked or self.rank(ranked[0]).shortfall:
            pools, most = self.problem.most_pools, self.problem.most_pool_size
            weights = range(3, min(self.problem.most_weight, pools // 2, 6) + 1)
            fitting = [each for each in weights if self.problem.samples * each <= pools * most]
            ranked = self._race([Shape(pools, weight) for weight in fitting])
        return ranked

    def _race(self, fresh: list[Shape]) -> list[Shape]:
        """Move from these shapes toward better ones, then give the best few more trials."""
        for _ in range(_MOST_MOVES):
            if not fresh:
                break
            self._enter(fresh)
            if not any(each.trials for each in self.tried.values()):
                self._simulate(fresh[:1], self.trials // 6)
            self._simulate(self._contenders(fresh), self.trials // 6)
            self._heat(2, self.trials // 3)
            fresh = self._promising(self._leader())
        for finalists, trials in ((3, self.trials // 2), (2, self.trials), (1, self.trials)):
            self._heat(finalists, trials)
        most = self._most_trials()
        proven = [shape for shape, each in self.tried.items() if each.trials == most]
        best = sorted(proven, key=partial(self.rank, safely=True))[:1]
        return [*best, *self._ranked(shape for shape in self.tried if shape not in best)]

    def _heat(self, finalists: int, trials: int) -> None:
        """Bring the best few to so many trials, as far as those could change the plan."""
        if not self.tried:
            return
        racing = self._contenders(self._ranked(self.tried))[:finalists]
        if self.problem.min_sensitivity is None:
            worthwhile = len(racing) > 1
        else:  # Even without a rival, the trials set the margin of pools.
            worthwhile = any(shape.pools < self.tests_to_beat for shape in racing)
        self._simulate(racing, trials if worthwhile else min(trials, self._most_trials()))

    def _most_trials(self) -> int:
        return max((each.trials for each in self.tried.values()), default=0)

    def _leader(self) -> Shape:
        return min((shape for shape, each in self.tried.items() if each.trials), key=self.rank)

    def _contenders(self, shapes: list[Shape]) -> list[Shape]:
        leader = self._leader()
        return [shape for shape in shapes if shape == leader or self._may_beat(shape, leader)]

    def design(self, shape: Shape) -> Design:
        if shape in self.tried:
            return self.tried[shape].design
        return balanced(samples=self.problem.samples, seed=self.seed, **shape._asdict())

    def evidence(self, design: Design) -> Evidence:
        return Evidence(self.problem, design, self.decoder, (self.seed, _CHOOSING))

    def rank(self, shape: Shape, *, safely: bool = False) -> Rank:
        """`safely` allows for the trials having been lucky."""
        problem, evidence = self.problem, self.tried[shape]
        retests, _, most = evidence.mean("retests")
        if problem.min_sensitivity is None:
            # This settles near ties, as when no design has any chance of being exact.
            trouble = (retests + evidence.mean("wrong").value) / max(problem.expected_positives, 1)
            return Rank(0, 0.002 * trouble - self._exact(shape))
        if not evidence.trials:
            retests = self._guess(shape).retests
        elif safely:
            retests = (retests + most) / 2
        settled = self.settled(shape, safely=safely)
        if settled is None:
            reach = self._sensitivity(shape, shape.pools, safely=False)
            return Rank(problem.min_sensitivity - reach, shape.pools + retests)
        # The retests that the added pools save are taken from the formula.
        before, after = (self._guess(each).retests + 1 for each in (shape, settled))
        return Rank(0, settled.pools + retests * after / before)

    def settled(self, shape: Shape, *, safely: bool) -> Shape | None:
        """The shape with the pools that it needs to reach the sensitivity, if a few more will do.

        More pools dilute less and are easier to decode, so this takes no more trials. `safely`
        adds a margin, as far as the limits have room for one.
        """
        if (target := self.problem.min_sensitivity) is None:
            return shape
        pools = range(shape.pools, min(int(shape.pools * _REACH), self.problem.most_pools) + 1)

        def first_enough(safely: bool) -> int:
            return bisect_left(
                pools, True, key=lambda m: self._sensitivity(shape, m, safely=safely) >= target
            )

        if first_enough(False) == len(pools):
            return None
        return shape._replace(pools=pools[min(first_enough(safely), len(pools) - 1)])

    def _sensitivity(self, tried: Shape, pools: int, *, safely: bool) -> float:
        """What the trials of one shape suggest for as many pools or more. Only visible positives
        count. Misses from crowding fall fast as pools are added; those from noise, slowly."""
        power = 1 if self.problem.loses_pools else 2
        missed, visible = self.tried[tried].misses()
        if safely:
            missed += 1.5 * math.sqrt(missed + 0.5)
        else:  # A few trials say little, so the other shapes have a say too.
            counts = np.array([each.misses() for each in self.tried.values()])
            scales = np.array([shape.pools / tried.pools for shape in self.tried]) ** power
            missed += _OTHERS_WORTH * float(counts[:, 0] @ scales / max(counts[:, 1].sum(), 1))
            visible += _OTHERS_WORTH
        found = max(1 - missed / max(visible, 1) * (tried.pools / pools) ** power, 0)
        return found * visible_share(self.problem, pools, tried.weight)

    def _guess(self, shape: Shape) -> Guess:
        if shape not in self._guesses:
            self._guesses[shape] = guess(self.problem, *shape)
        return self._guesses[shape]

    def _ranked(self, shapes: Iterable[Shape]) -> list[Shape]:
        return sorted(shapes, key=self.rank)

    def _enter(self, shapes: list[Shape]) -> None:
        new = [shape for shape in shapes if shape not in self.tried]
        jobs = [partial(lambda shape, _: self.design(shape), shape) for shape in new]
        for shape, [design] in zip(new, self.runner.workers.map(jobs, [0]), strict=True):
            self.tried[shape] = self.evidence(design)

    def _simulate(self, shapes: list[Shape], trials: int) -> None:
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
        if self.problem.min_sensitivity is None:
            steps = [(1.0, -1), (1.0, 1), (1.0, 2)]
        elif (settled := self.settled(shape, safely=False)) is None:
            steps = [(_REACH, 0), (_REACH, 1)]
        elif settled.pools > _STEP * shape.pools:  # Too far to trust without trying.
            shape, steps = settled, [(1.0, 0), (1.0, 1)]
        else:
            shape, steps = settled, [(1.0, -1), (1.0, 1), (_STEP, 0), (1 / _STEP, 0)]
        wanted = [(round(shape.pools * scale), shape.weight + change) for scale, change in steps]
        found: list[Shape] = []
        for count, weight in wanted:
            if pools := self._pool_range(weight):
                count = min(max(count, pools[0]), pools[-1])
                known = [other.pools for other in (*self.tried, *found) if other.weight == weight]
                if all(abs(count - other) > 0.04 * count for other in known):
                    found.append(Shape(count, weight))
        return found

    def _promising(self, leader: Shape) -> list[Shape]:
        return [shape for shape in self._neighbours(leader) if self._may_beat(shape, leader)]

    def _may_beat(self, shape: Shape, leader: Shape) -> bool:
        """False if it would lose even with a perfect decoder, or with half the retests expected."""
        if self.problem.min_sensitivity is None:
            return self._guess(shape).ceiling > self._exact(leader)
        best = self.rank(leader, safely=True)
        tests = shape.pools + self._guess(shape).retests / 2
        return tests < min(self.tests_to_beat, math.inf if best.shortfall else best.cost)

    def _exact(self, shape: Shape) -> float:
        """The chance of an exact answer, from the formula and the trials together."""
        evidence, expected = self.tried[shape], self._guess(shape)
        worth = _FORMULA_WORTH / (3 if self.problem.loses_pools else 1)
        trust = worth / (worth + evidence.trials)
        return trust * expected.ceiling * expected.resolved + (1 - trust) * evidence.exact().value
