"""The table of schemes and its winner, or why there is none."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping

from poolsieve._errors import named
from poolsieve.designs._random import bernoulli
from poolsieve.planning._evidence import Evidence
from poolsieve.planning._forecast import plain_forecast, simulated_forecast
from poolsieve.planning._plain_pools import plain_figures, plain_sizes
from poolsieve.planning._problem import Problem
from poolsieve.planning._ranking import beats, best_first, rank
from poolsieve.planning._result import Forecast
from poolsieve.planning._search import Outlook, Search, Shape, is_fragile

_MOST_BERNOULLI_STEPS = 20_000_000
_CROWDED = 1.5  # The positives in a plain pool from which it nearly always needs its retests.

Row = tuple[Forecast, Evidence | None]


def choose(search: Search, seed: int) -> tuple[list[Forecast], Forecast | None]:
    """The winner, with its forecast at twice the prevalence, and then the other schemes.

    With them comes the row of the lab's fixed procedure. A fixed scheme is always the winner, since
    the lab's later rounds can follow no other design.
    """
    problem = search.problem
    _check_pool_limits(problem)
    table = _table(search)
    if "min_sensitivity" in table[0][0].broken_limits and not problem.fixed_scheme:
        raise ValueError(_out_of_reach(search, table[0][0].sensitivity))
    table = [(_with_seed(each, trials, seed) if trials else each, trials) for each, trials in table]
    if own := _fixed_procedure(search):
        best = table[0][0]
        ahead = not own[0].broken_limits and rank(problem, own[0]) <= rank(problem, best)
        same = [row for row in table if _is_same(row[0], own[0])]
        table = [row for row in table if row not in same]
        first = problem.fixed_scheme or ahead or any(row[0] is best for row in same)
        table.insert(0 if first else 1, own)
    (winner, evidence), *others = table
    if evidence is None:
        twice = plain_forecast(problem.doubled(), winner.design)
    else:
        crowded = Evidence(evidence.problem.doubled(), winner.design, search.decoder, (seed,))
        search.runner.extend([(crowded, max(search.trials // 6, 4))])
        twice = simulated_forecast(crowded)
    rows = [dataclasses.replace(winner, at_twice_prevalence=twice), *(row for row, _ in others)]
    return rows, own and rows[table.index(own)]


def _fixed_procedure(search: Search) -> Row | None:
    problem = search.problem
    if problem.fixed_size is None:
        return None
    design, scheme = problem.pools_of_size(problem.fixed_size), problem.fixed_scheme
    if scheme:
        problem = dataclasses.replace(problem, rounds=len(scheme), scheme=scheme)
    if problem.rounds <= 2 or design.pool_sizes.max() == 1:
        return plain_forecast(problem, design), None
    evidence = Evidence(problem, design, search.decoder, search.stream)
    search.runner.extend([(evidence, search.trials)])
    return simulated_forecast(evidence), evidence


def _is_same(one: Forecast, other: Forecast) -> bool:
    return (one.name, one.pools, one.broken_limits) == (
        other.name,
        other.pools,
        other.broken_limits,
    )


def _table(search: Search) -> list[Row]:
    """The winner first. It has all the trials, and no other scheme within the limits beats it."""
    problem = search.problem
    plain = plain_schemes(problem)
    finalists = search.run([each for each in plain if _is_within_limits(each)])
    paper = _paper_design(search, finalists[0].design.n_pools) if finalists else []
    while True:
        rows: dict[Forecast, Evidence | None] = {
            simulated_forecast(each): each for each in (*finalists, *paper)
        }
        rows |= dict.fromkeys(plain)
        winner = best_first(problem, [each for each in rows if _may_win(problem, each)])[0]
        others = [each for each in rows if _is_worth_showing(problem, each, winner, rows)]
        wanted = [(winner, search.trials), *((each, search.trials // 4) for each in others)]
        work = [
            (evidence, min(2 * evidence.trials, trials))
            for row, trials in wanted
            if (evidence := rows[row])
            and evidence.trials < trials
            and (row is winner or row.kind != "bernoulli")
        ]
        if not work:
            return [(each, rows[each]) for each in (winner, *others)]
        search.runner.extend(work)


def _is_worth_showing(
    problem: Problem, row: Forecast, winner: Forecast, rows: Iterable[Forecast]
) -> bool:
    """The schemes with exact figures always are."""
    if row is winner or not row.trials:
        return row is not winner
    if row.kind == "bernoulli":  # If it is not the winner, any lead is from its few trials.
        return not beats(problem, row, winner)
    rivals = (each for each in rows if each is not row and not each.broken_limits)
    in_reach = row.sensitivity_interval[1] >= (problem.min_sensitivity or 0)
    return in_reach and not any(beats(problem, each, row) for each in rivals)


def _is_within_limits(scheme: Forecast) -> bool:
    return set(scheme.broken_limits) <= {"min_sensitivity"}


def _may_win(problem: Problem, scheme: Forecast) -> bool:
    unsafe = scheme.kind == "bernoulli" and (
        not scheme.design.weights.all() or (problem.sturdy and is_fragile(scheme.design))
    )
    return _is_within_limits(scheme) and not unsafe


def plain_schemes(problem: Problem) -> list[Forecast]:
    """The cheapest plain pools, within the limits if any are, and testing each sample alone."""
    *pooled, alone = problem.pool_counts(1)
    aim = dataclasses.replace(problem, min_sensitivity=problem.min_sensitivity or 0)

    def order(pools: int) -> tuple[int, bool, float, float]:
        sizes = plain_sizes(problem, pools)
        broken = problem.limits.broken_by(sum(sizes.values()), size := max(sizes), 1)
        crowded = size > max(2, _CROWDED / problem.prevalence) and not problem.limits.pools
        return len(broken), crowded or size == 1, *rank(aim, _plain_outlook(problem, sizes))

    counts = [min(pooled, key=order), alone] if pooled else [alone]
    return [plain_forecast(problem, problem.design(pools, 1)) for pools in counts]


def _plain_outlook(problem: Problem, sizes: Mapping[int, int]) -> Outlook:
    retests, sensitivity, exact, *_ = plain_figures(problem, sizes)
    pools = sum(sizes.values())
    hours = problem.first_hours(pools, 1) + problem.later_hours(retests, retests)
    return Outlook(Shape(pools, 1), pools + retests, hours, sensitivity, exact)


def _paper_design(search: Search, pools: int) -> list[Evidence]:
    """The Bernoulli design at the paper's best p, for a question that the paper could ask."""
    problem = search.problem
    p = 1 / (2 * max(round(problem.expected_positives), 1) + 1)
    if problem.costs or problem.channels > 1 or problem.rounds > 2:
        return []
    if pools >= problem.samples or problem.samples * pools * p > _MOST_BERNOULLI_STEPS:
        return []
    design = bernoulli(samples=problem.samples, pools=pools, p=p, seed=0)
    evidence = Evidence(problem, design, search.decoder, search.stream)
    search.runner.extend([(evidence, max(search.trials // 12, 2))])
    return [evidence]


def _with_seed(forecast: Forecast, evidence: Evidence, seed: int) -> Forecast:
    """The same shape as the user's seed arranges it, unless that arrangement is less safe."""
    origin = forecast.design.origin
    if not seed or forecast.kind not in ("balanced", "multichannel"):
        return forecast
    design = evidence.problem.design(origin["pools"], origin["weight"], seed)
    if design.n_pools != forecast.pools or is_fragile(design) > is_fragile(forecast.design):
        return forecast
    return simulated_forecast(evidence, design)


def _check_pool_limits(problem: Problem) -> None:
    most_pools, most_size = problem.limits.pools, problem.limits.pool_size
    fewest = problem.used_channels
    if most_pools and most_pools < fewest:
        raise ValueError(
            f"{named('max_pools')} is too low: a pipette with {problem.channels} channels fills "
            f"{fewest} pools at once. The nearest that can be met: {named('max_pools', fewest)}"
        )
    if not most_pools or not most_size or most_pools >= problem.samples:
        return
    pools = most_pools // fewest * problem.channels
    if (size := problem.largest_pool(pools, 1)) > most_size:
        needed = min(-(-problem.columns // most_size) * fewest, problem.samples)
        raise ValueError(
            f"{named('max_pools')} and {named('max_pool_size')} are too low together: "
            f"{problem.filled(pools)} pools of {most_size} cannot hold {problem.samples} samples. "
            "The nearest that can be "
            f"met: {named('max_pools', needed)}, or {named('max_pool_size', size)}"
        )


def _out_of_reach(search: Search, reached: float) -> str:
    problem = search.problem
    nearest = named("min_sensitivity", math.floor(reached * 1000) / 1000)
    start = f"no design reaches a sensitivity of {problem.min_sensitivity:.3g}"
    if limit := problem.limits.pools:
        limits = dataclasses.replace(problem.limits, pools=None)
        unlimited = dataclasses.replace(problem, limits=limits)
        pools = [
            sum(sizes.values())
            for sizes in (plain_sizes(problem, count) for count in unlimited.pool_counts(1))
            if not limits.broken_by(0, max(sizes), 1)
            and not rank(problem, _plain_outlook(problem, sizes)).shortfall
        ]
        if problem.dilution.assay.false_negative:  # Then several pools can find more than one.
            table = _table(
                Search(unlimited, search.decoder, search.runner, search.trials, search.stream)
            )
            pools += [each.pools for each, _ in table if not each.broken_limits]
        if pools and min(pools) > limit:
            return (
                f"{start} with {limit} pools: {named('max_pools')} is too low. The nearest that "
                f"can be met: {named('max_pools', min(pools))}, or {nearest}"
            )
    cutoff = problem.dilution.cutoff
    return (
        f"{start}: the assay sets the limit, since testing each sample alone finds "
        f"{problem.dilution.sensitivity_alone:.2%} of positives"
        + ("" if cutoff is None else f" by Ct {cutoff:g}")
        + f". The nearest that can be met: {nearest}"
    )
