"""Sentences for the person who reads a plan."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

from poolsieve._errors import named
from poolsieve.planning._choice import plain_schemes
from poolsieve.planning._problem import Problem
from poolsieve.planning._ranking import ALIKE, rank
from poolsieve.planning._result import Forecast
from poolsieve.planning._search import Search

_WORTH_ONE_CHANNEL = 0.1  # The share of the cost that it must save.


def advice(
    search: Search, best: Forecast, others: Sequence[Forecast], fixed: Forecast | None
) -> Iterator[str]:
    """`fixed` is the row of the lab's fixed procedure."""
    problem = search.problem
    if problem.fixed_scheme:
        yield (
            f"This is the lab's fixed procedure, {','.join(map(str, problem.fixed_scheme))}. To "
            f"have the best scheme of the table chosen, remove {named('scheme')}."
        )
        if best.broken_limits:
            yield f"It does not meet {' or '.join(map(named, best.broken_limits))}."
        return
    if fixed:
        yield f"The lab's fixed procedure is in the table as {fixed._title}."
    alone = next(each for each in (best, *others) if each.kind == "individual")
    if single := _better_with_one_channel(problem, best):
        yield (
            f"With {named('channels', 1)}, {single._title} do better: "
            f"{single.expected_tests:,.1f} tests in {single.hours:,.2f} hours."
        )
    elif best is alone:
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


def _better_with_one_channel(problem: Problem, best: Forecast) -> Forecast | None:
    """Several channels never pool the tubes of one line, which matters on a short day."""
    if problem.channels == 1 or problem.min_sensitivity is None:
        return None
    single = dataclasses.replace(problem, channels=1, turned=False, places=None)
    plain = plain_schemes(single)[0]
    gain = rank(problem, best).score - rank(single, plain).score
    return plain if gain > _WORTH_ONE_CHANNEL and not plain.broken_limits else None
