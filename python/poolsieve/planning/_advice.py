"""Sentences for the person who reads a plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from poolsieve._errors import named
from poolsieve.planning._ranking import ALIKE
from poolsieve.planning._result import Forecast
from poolsieve.planning._search import Search


def advice(search: Search, best: Forecast, others: Sequence[Forecast]) -> Iterator[str]:
    problem = search.problem
    alone = next(each for each in (best, *others) if each.kind == "individual")
    if best is alone:
        yield "Pooling does not pay here: test each sample alone."
    elif best.kind == "dorfman" and best.rounds == 2:
        yield "Plain pools do best here. Test every member of each positive pool alone."
    if best is not alone and best.cost and alone.cost and best.cost >= alone.cost:
        yield "Pooling does not pay here: testing each sample alone would cost less."
    elif best is not alone and not problem.costs and best.tests_saved <= 0:
        yield "With its retests, this takes more tests than testing each sample alone."
    if (best.rounds or 2) > 2:
        yield f"Unsettled samples are pooled again, in up to {best.rounds} rounds in all."
    fragile = search.best_if_fragile() if problem.sturdy else None
    if (
        fragile
        and fragile.expected_tests < (1 - 2 * ALIKE) * best.expected_tests
        and fragile.sensitivity >= (problem.min_sensitivity or 0)
    ):
        yield (
            f"{fragile.shape.pools:,} pools of weight {fragile.shape.weight} may take fewer tests, "
            "but one swapped or lost pool could then name the wrong person. The plan allows such "
            f"designs if you set {named('confirm')} or {named('min_sensitivity')}."
        )
    if problem.min_sensitivity is not None:
        return
    if best.exact_recovery < 0.5:
        cause = "some positive is usually too weak for its pools"
        if best.ceiling > 0.5:
            cause = "there are too many positives for these limits"
        yield (
            f"An exact answer in one round is unlikely, because {cause}. "
            f"With {named('min_sensitivity')}, the plan aims at the fewest tests in all instead."
        )
    for other in others:
        cheaper = other.expected_tests < 0.95 * best.expected_tests
        if cheaper and other.sensitivity >= best.sensitivity and not other.broken_limits:
            yield f"If retests are no burden, this finds as much with fewer tests: {other._title}."
            break
