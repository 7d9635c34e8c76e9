"""Which of several schemes is the best. The search and the final table share this one rule."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple, Protocol, TypeVar

from poolsieve.planning._problem import Problem

# Trials cannot tell apart schemes within 2% in tests, or within 2 points of an exact answer.
ALIKE = 0.02
_HOPELESS = 0.05  # A chance of an exact answer that is not worth more tests.


class Figures(Protocol):
    @property
    def expected_tests(self) -> float: ...
    @property
    def hours(self) -> float | None: ...
    @property
    def sensitivity(self) -> float: ...
    @property
    def exact_recovery(self) -> float: ...


_F = TypeVar("_F", bound=Figures)


class Rank(NamedTuple):
    """Lower is better. Of the schemes that miss the sensitivity, the nearest comes first."""

    shortfall: float
    score: float  # 0.01 is 1% of the cost, or a point in the chance of an exact answer.


def rank(problem: Problem, scheme: Figures) -> Rank:
    if problem.min_sensitivity is None:
        hopeful = scheme.exact_recovery >= _HOPELESS
        return Rank(0, -scheme.exact_recovery if hopeful else math.log(scheme.expected_tests))
    shortfall = max(problem.min_sensitivity - scheme.sensitivity - 1e-9, 0)
    return Rank(shortfall, math.log(problem.cost(scheme.expected_tests, scheme.hours or 0)))


def best_first(problem: Problem, schemes: Iterable[_F]) -> list[_F]:
    """Of schemes that are alike, the least pipetting comes first, unless it has its price."""
    left = sorted(schemes, key=lambda scheme: rank(problem, scheme))
    ordered: list[_F] = []
    while left and not problem.costs:
        shortfall, score = rank(problem, left[0])
        alike = sum(rank(problem, each) <= (shortfall, score + ALIKE) for each in left)
        ordered.append(left.pop(min(range(alike), key=lambda at: left[at].hours or 0)))
    return ordered + left


def may_overtake(problem: Problem, scheme: Figures, leader: Figures, doubt: float) -> bool:
    """Whether a scheme would come first if its score were better by `doubt`."""
    shortfall, score = rank(problem, scheme)
    if not problem.costs:
        score += ALIKE if (scheme.hours or 0) > (leader.hours or 0) else -ALIKE
    return (shortfall, score - doubt) <= rank(problem, leader)


def beats(problem: Problem, one: Figures, other: Figures) -> bool:
    """Whether one scheme is at least as good as another in every way that the plan weighs."""
    return (
        one.expected_tests <= other.expected_tests
        and (one.hours or 0) <= (other.hours or 0)
        and one.sensitivity >= other.sensitivity
        and (problem.min_sensitivity is not None or one.exact_recovery >= other.exact_recovery)
    )
