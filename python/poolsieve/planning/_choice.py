"""The winner among the balanced designs and the baselines, or why there is none."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poolsieve.design import Design
from poolsieve.designs._random import bernoulli
from poolsieve.designs._structured import dorfman
from poolsieve.planning._evidence import Evidence
from poolsieve.planning._formulas import dorfman_schemes
from poolsieve.planning._problem import Problem
from poolsieve.planning._search import Rank, Search, Shape

_RUNNERS_UP = 2
_HOPELESS = 0.05  # A chance of an exact answer that is not worth more tests.
_MOST_BERNOULLI_STEPS = 20_000_000

NewSearch = Callable[[Problem, float], Search]


class Entry(NamedTuple):
    role: str
    design: Design
    rank: Rank
    evidence: Evidence | None = None  # The trials of this very design, from the search.


def choose(problem: Problem, new_search: NewSearch) -> list[Entry]:
    """The winner, then the runners-up and the baselines."""
    check_pool_limits(problem)
    entries = _entries(problem, new_search)
    allowed = [entry for entry in entries if not problem.limits.broken_by(entry.design)]
    winner = min(allowed, key=lambda entry: entry.rank)
    if winner.rank.shortfall > 0:
        raise ValueError(_out_of_reach(problem, winner.rank.shortfall, new_search))
    return [winner, *(entry for entry in entries if entry is not winner)]


def check_pool_limits(problem: Problem) -> None:
    samples, limits = problem.samples, problem.limits
    if limits.pools and limits.pool_size and limits.pools * limits.pool_size < samples:
        raise ValueError(
            f"max_pools and max_pool_size bind together: {limits.pools} pools of "
            f"{limits.pool_size} hold only {limits.pools * limits.pool_size} of the {samples} "
            f"samples. The nearest that can be met: max_pools {-(-samples // limits.pool_size)}, "
            f"or max_pool_size {-(-samples // limits.pools)}"
        )


def _entries(problem: Problem, new_search: NewSearch) -> list[Entry]:
    simple, fewest_tests = _simple_entries(problem)
    search = new_search(problem, fewest_tests)
    shapes = search.run()
    pooled: dict[Shape, Entry] = {}
    for shape in shapes:
        settled = search.settled(shape, safely=not pooled) or shape
        rank = search.rank(shape, safely=True)
        if problem.min_sensitivity is None:
            rank = _exact_rank(search, shape)
        if pooled:  # The search's order rests on more than these ranks.
            rank = max(rank, next(iter(pooled.values())).rank)
        alike = [other.pools for other in pooled if other.weight == settled.weight]
        if len(pooled) <= _RUNNERS_UP and all(abs(m / settled.pools - 1) > 0.1 for m in alike):
            pooled[settled] = Entry(
                "balanced", search.design(settled), rank, search.tried.get(settled)
            )
    entries = [*pooled.values(), *simple]
    pools = entries[0].design.n_pools
    if pools < problem.samples and (paper := _bernoulli_entry(search, pools, entries)):
        entries.insert(len(pooled), paper)
    return entries


def _exact_rank(search: Search, shape: Shape) -> Rank:
    evidence = search.tried[shape]
    exact = evidence.exact().value
    if exact < _HOPELESS and shape.pools + evidence.mean("retests").value > search.tests_to_beat:
        return Rank(0, math.inf)
    return Rank(0, -exact - 1e-12)


def _simple_entries(problem: Problem) -> tuple[list[Entry], float]:
    """The best Dorfman scheme and individual testing, and the fewest tests that either allows."""
    schemes = dorfman_schemes(problem)
    target = problem.min_sensitivity
    barred = (schemes.pools > problem.most_pools) | (schemes.pool_size > problem.most_pool_size)
    shortfall = np.maximum((target or 0) - schemes.sensitivity - 1e-12, 0)
    order = np.lexsort((schemes.tests, shortfall, barred))
    costs = -schemes.exact if target is None else schemes.tests
    entries = [
        Entry(
            "dorfman" if at else "individual",
            dorfman(samples=problem.samples, pool_size=int(schemes.pool_size[at])),
            Rank(float(shortfall[at]), float(costs[at])),
        )
        for at in [*order[order > 0][:1], 0]
    ]
    return entries, math.inf if shortfall[order[0]] else float(schemes.tests[order[0]])


def _bernoulli_entry(search: Search, pools: int, rivals: list[Entry]) -> Entry | None:
    """The paper's design at the paper's best p. It is simulated only if its ceiling could win."""
    problem, target = search.problem, search.problem.min_sensitivity
    p = 1 / (2 * max(round(problem.expected_positives), 1) + 1)
    if problem.samples * pools * p > _MOST_BERNOULLI_STEPS:
        return None
    design = bernoulli(samples=problem.samples, pools=pools, p=p, seed=search.seed)
    evidence = search.evidence(design)
    best = min(rival.rank for rival in rivals if not problem.limits.broken_by(rival.design))
    in_reach = evidence.ceiling > -best.cost if target is None else evidence.visible >= target
    if problem.limits.broken_by(design) or not in_reach or not design.weights.all():
        return Entry("bernoulli", design, Rank(math.inf, math.inf))
    search.runner.extend([(evidence, max(search.trials // 4, 2))])
    # With many more pipetting steps, it has to win beyond doubt.
    if target is None:
        exact = evidence.exact().low
        rank = Rank(0, -exact if exact > _HOPELESS else math.inf)
    else:
        shortfall = math.inf if evidence.sensitivity().low < target else 0
        rank = Rank(shortfall, pools + evidence.mean("retests").high)
    return Entry("bernoulli", design, rank, evidence)


def _out_of_reach(problem: Problem, shortfall: float, new_search: NewSearch) -> str:
    target = problem.min_sensitivity or 0
    nearest = f"min_sensitivity {math.floor((target - shortfall) * 1000) / 1000:g}"
    start = f"no design reaches a sensitivity of {target:g}"
    if problem.most_pools < problem.samples:
        relaxed = dataclasses.replace(
            problem, limits=dataclasses.replace(problem.limits, pools=None)
        )
        schemes = dorfman_schemes(relaxed)
        fits = (schemes.sensitivity >= target) & (schemes.pool_size <= problem.most_pool_size)
        pools = schemes.pools[fits].astype(int).tolist()
        if problem.assay.false_negative:  # Then more pools for each sample can beat Dorfman.
            found = _entries(relaxed, new_search)
            pools += [entry.design.n_pools for entry in found if not entry.rank.shortfall]
        if pools and min(pools) > problem.most_pools:
            return (
                f"{start} with {problem.most_pools} pools: max_pools binds. "
                f"The nearest that can be met: max_pools {min(pools)}, or {nearest}"
            )
    return (
        f"{start}: the assay binds, since testing each sample alone finds "
        f"{problem.sensitivity_alone:.2%} of positives. The nearest that can be met: {nearest}"
    )
