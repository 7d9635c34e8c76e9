"""The search among the designs that take simulation.

Formulas give an outlook for every number of pools and weight. The best few are simulated, which
corrects the outlook for their neighbours, and so on with more and more plates.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design
from poolsieve.designs._mistakes import mistakable_samples
from poolsieve.planning._evidence import Evidence, Runner
from poolsieve.planning._formulas import Guess, guess
from poolsieve.planning._problem import Problem
from poolsieve.planning._ranking import Figures, best_first, may_overtake, rank

_MOST_WEIGHT = 16
_FINALISTS = 3  # Each of another weight.
_STAGES = (1 / 8, 1 / 4, 1 / 2, 1, 1, 1, 1)  # Shares of the trials. The last let a leader move on.
_DOUBT = 0.015  # How far an outlook may be off in its score, by the last stage.
_WORTH_A_LOOK = 1.3  # Times the tests of the best scheme with exact figures.
_REACH = 0.2  # Trials say half as much of a design with this share more or fewer pools.
_OTHER_WEIGHT = 0.15  # And this much of a design of the next weight.
_FORMULA_WORTH = 2  # In trials.
_EXACT_FORMULA_WORTH = 16  # One trial says little of the chance of an exact answer.
_MARGIN = 0.4  # On the sensitivity, in standard errors. It grows whenever a leader falls short.
_BY_LUCK = 0.01  # The most that retests of other samples are taken to add to the sensitivity.
_STAY = 0.03  # The gain in score that makes it worth leaving a design that has all its trials.
_HOPE = 0.3  # As `_MARGIN`, but in favour of a design that would be clearly cheaper.
_CLEARLY_CHEAPER = 0.04
_MOST_STEPS_DOWN = 2


class Shape(NamedTuple):
    pools: int
    weight: int


class Outlook(NamedTuple):
    shape: Shape
    expected_tests: float
    hours: float
    sensitivity: float
    exact_recovery: float


class _Measured(NamedTuple):
    trials: int
    later_tests: float
    later_hours: float
    sensitivity: float
    exact: float


@dataclass
class Search:
    """`trials` is what the best design gets. All designs meet the positives of one `stream`."""

    problem: Problem
    decoder: DecoderLike
    runner: Runner
    trials: int
    stream: tuple[int, ...]
    _evidence: dict[Shape, Evidence] = field(default_factory=dict)
    _measured: dict[Shape, _Measured] = field(default_factory=dict)
    _guesses: dict[Shape, Guess] = field(default_factory=dict)
    _open: dict[int, list[Shape]] = field(default_factory=dict)
    _fragile: dict[int, int] = field(default_factory=dict)  # By weight, the most pools seen to be.

    def run(self, rivals: Sequence[Figures]) -> list[Evidence]:
        """The best few designs. `rivals` are the schemes with exact figures, within the limits."""
        problem = self.problem
        meeting = [each for each in rivals if not rank(problem, each).shortfall]
        most_tests = _WORTH_A_LOOK * min((r.expected_tests for r in meeting), default=math.inf)
        for share in _STAGES:
            if not (finalists := self._finalists()):
                break
            leader = best_first(problem, [*finalists, *rivals])[0]
            racing = [
                each.shape
                for each in finalists
                if may_overtake(problem, each, leader, _DOUBT / math.sqrt(share))
                or (share == _STAGES[0] and each.expected_tests < most_tests)
            ]
            self._simulate(racing, max(math.ceil(share * self.trials), 2))
        for _ in range(_MOST_STEPS_DOWN):
            if not (cheaper := self._step_down(rivals)):
                break
            self._simulate([cheaper], self.trials)
        tried = sorted(map(self._outlook, self._measured), key=self._preference, reverse=True)
        best = best_first(problem, {each.shape.weight: each for each in tried}.values())
        return [self._evidence[each.shape] for each in best[:_FINALISTS]]

    def best_if_fragile(self) -> Outlook | None:
        """The best outlook if fragile designs were allowed."""
        return next(iter(best_first(self.problem, self._best_of_each(sturdy=False))), None)

    def _finalists(self) -> list[Outlook]:
        while True:
            finalists = best_first(self.problem, self._best_of_each(sturdy=self.problem.sturdy))
            if all(self._prepare(each.shape) for each in finalists[:_FINALISTS]):
                return finalists[:_FINALISTS]

    def _prepare(self, shape: Shape) -> bool:
        """Build a design for trials, unless it turns out to be fragile and may not be."""
        if shape not in self._evidence:
            design = self.problem.design(*shape)
            if self.problem.sturdy and is_fragile(design):
                self._fragile[shape.weight] = int(1.04 * shape.pools)
                return False
            self._evidence[shape] = Evidence(self.problem, design, self.decoder, self.stream)
        return True

    def _step_down(self, rivals: Sequence[Figures]) -> Shape | None:
        """The most sensitive design that is clearly cheaper than the leader, and may meet the aim.

        Where the sensitivity rises slowly with the pools, the race's margin can cost a tenth.
        """
        problem = self.problem
        settled = [shape for shape, m in self._measured.items() if m.trials >= self.trials]
        if problem.min_sensitivity is None or not settled:
            return None
        shortfall, score = min(rank(problem, e) for e in (*map(self._outlook, settled), *rivals))
        most = (0, score - _CLEARLY_CHEAPER)
        hopes = [
            outlook
            for weight in {shape.weight for shape in self._measured}
            for shape in self._shapes(weight, sturdy=problem.sturdy)
            if not shortfall and shape not in settled and self._first_score(shape) < score
            if rank(problem, outlook := self._outlook(shape, hopeful=True)) <= most
        ]
        hopes.sort(key=lambda outlook: -outlook.sensitivity)
        return next((each.shape for each in hopes if self._prepare(each.shape)), None)

    def _first_score(self, shape: Shape) -> float:
        """The score of round one alone."""
        pools = self.problem.filled(shape.pools)
        return math.log(self.problem.cost(pools, self.problem.first_hours(pools, shape.weight)))

    def _best_of_each(self, *, sturdy: bool) -> list[Outlook]:
        """The best outlook of each weight."""
        problem, found = self.problem, []
        plain = problem.rounds > 2 and problem.min_sensitivity is not None
        for weight in range(1 if plain else 2, _MOST_WEIGHT + 1):
            best = None
            for shape in self._shapes(weight, sturdy=sturdy):
                if best and (0, self._first_score(shape)) > rank(problem, best):
                    break
                outlook = self._outlook(shape)
                best = min(best or outlook, outlook, key=self._preference)
            found += [best] if best else []
        return found

    def _shapes(self, weight: int, *, sturdy: bool) -> list[Shape]:
        """Those that the limits and dilution leave open at this weight, with the fewest first."""
        if weight not in self._open:
            self._open[weight] = self._open_shapes(weight)
        return [each for each in self._open[weight] if not (sturdy and self._is_fragile(*each))]

    def _open_shapes(self, weight: int) -> list[Shape]:
        problem = self.problem
        shapes = [
            Shape(pools, weight)
            for pools in problem.pool_counts(weight)
            if (size := problem.largest_pool(pools, weight)) > 1
            and not problem.limits.broken_by(problem.filled(pools), size, weight)
        ]
        if (target := problem.min_sensitivity) is None:
            return shapes[-1:]
        first = bisect_left(shapes, target - _BY_LUCK, key=lambda shape: self._guess(shape).visible)
        return shapes[first:] or shapes[-1:]

    def _is_fragile(self, pools: int, weight: int) -> bool:
        """Unless all have twins, no two samples may share all of their pools but one."""
        samples, own = self.problem.one_row.samples, self.problem.filled(pools) // self.problem.rows
        crowded = samples * weight > math.comb(own, weight - 1)
        twins = samples >= 2 * math.comb(own, weight)
        seen = pools <= self._fragile.get(weight, 0) and (pools, weight) not in self._evidence
        return seen or (weight > 1 and crowded and not twins)

    def _preference(self, outlook: Outlook) -> tuple[float, float]:
        shortfall, score = rank(self.problem, outlook)
        if known := self._measured.get(outlook.shape):
            score -= _STAY * math.sqrt(known.trials / self.trials)
        return shortfall, score

    def _outlook(self, shape: Shape, *, hopeful: bool = False) -> Outlook:
        """The formulas, corrected by the trials of this design and of those like it."""
        problem, expected, own = self.problem, self._guess(shape), self._measured.get(shape)
        pools = problem.filled(shape.pools)
        hours = problem.first_hours(pools, shape.weight)
        if own and own.trials >= self.trials:
            hours += own.later_hours
            return Outlook(shape, pools + own.later_tests, hours, own.sensitivity, own.exact)
        known = [  # The formulas' own figures, then each design's trials with their worth here.
            (_FORMULA_WORTH, expected, expected.later_tests, expected.visible - expected.missed),
            *(
                (_worth(other, shape) * m.trials, self._guess(other), m.later_tests, m.sensitivity)
                for other, m in self._measured.items()
            ),
        ]
        seen = sum(worth * (later + 1) for worth, _, later, _ in known)
        guessed = sum(worth * (each.later_tests + 1) for worth, each, *_ in known)
        missed = sum(worth * (each.visible - found) for worth, each, _, found in known)
        missed *= expected.missed / sum(worth * each.missed for worth, each, *_ in known)
        error = math.sqrt(abs(missed) / (self.trials * max(problem.expected_positives, 1)))
        sensitivity = expected.visible - missed + error * (_HOPE if hopeful else -self._margin)
        later = max((expected.later_tests + 1) * seen / guessed - 1, 0)
        listed = later * (expected.listed + 1) / (expected.later_tests + 1)
        exact = expected.exact
        if own:
            exact += (own.exact - exact) * own.trials / (own.trials + _EXACT_FORMULA_WORTH)
        hours += problem.later_hours(listed, listed)
        return Outlook(shape, pools + later, hours, sensitivity, exact)

    @property
    def _margin(self) -> float:
        target = self.problem.min_sensitivity or 0
        short = [
            m.trials >= self.trials and m.sensitivity < target for m in self._measured.values()
        ]
        return _MARGIN * (1 + sum(short))

    def _guess(self, shape: Shape) -> Guess:
        if shape not in self._guesses:
            self._guesses[shape] = guess(self.problem, *shape)
        return self._guesses[shape]

    def _simulate(self, shapes: Sequence[Shape], trials: int) -> None:
        self.runner.extend([(self._evidence[shape], trials) for shape in shapes])
        for shape in shapes:
            evidence = self._evidence[shape]
            self._measured[shape] = _Measured(
                evidence.trials,
                evidence.mean("later_tests").value,
                evidence.later_hours(),
                evidence.sensitivity().value,
                evidence.exact().value,
            )


def _worth(tried: Shape, shape: Shape) -> float:
    """What a trial of one shape says of another, as a share of a trial of its own."""
    apart = math.log(tried.pools / shape.pools) / _REACH
    return _OTHER_WEIGHT ** abs(tried.weight - shape.weight) / (1 + apart**2)


def is_fragile(design: Design) -> bool:
    """Whether one swapped or lost pool can name the wrong person."""
    return design.pool_sizes.max() > 1 and bool(mistakable_samples(design))
