"""`plan`: from a lab's numbers to a design and its forecast."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal

import loky
from numpy.typing import ArrayLike

from poolsieve._checks import as_seed, whole_number
from poolsieve._errors import named
from poolsieve._parallel import Workers
from poolsieve._progress import Progress, reporter
from poolsieve.assay import Assay
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._bayes import Bayes
from poolsieve.designs import _mistakes
from poolsieve.planning._advice import advice
from poolsieve.planning._choice import choose
from poolsieve.planning._evidence import Runner
from poolsieve.planning._problem import Problem
from poolsieve.planning._question import problem_from
from poolsieve.planning._result import Plan
from poolsieve.planning._search import Search

# Every plan is chosen on the same simulated plates, so that no seed decides a close race.
_PLATES = (0x706C616E,)
_FEWEST_TRIALS = 12


def plan(
    *,
    samples: int,
    prevalence: float | Mapping[str, float],
    assay: Assay | None = None,
    readout: Literal["binary", "ct"] = "binary",
    load_distribution: ArrayLike | None = None,
    max_pools: int | None = None,
    min_sensitivity: float | None = None,
    max_pool_size: int | None = None,
    max_weight: int | None = None,
    sample_volume: float | None = None,
    transfer_volume: float = 10.0,
    ct_cutoff: float | None = 40.0,
    confirm: bool = False,
    rounds: int = 2,
    channels: int = 1,
    turned: bool = False,
    test_cost: float | None = None,
    hour_cost: float | None = None,
    decoder: DecoderLike | None = None,
    trials: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Progress = True,
) -> Plan:
    """Choose a design, and forecast how it will do.

    With `test_cost` and `hour_cost`, the plan is the cheapest that keeps the sensitivity. Without
    them it takes the fewest tests, retests included; or with only `max_pools`, it has the best
    chance of an exact answer in one round.

    Args:
        prevalence: Each sample's chance of being positive, such as 0.002. For a panel, a mapping
            of each pathogen's name to its own.
        assay: By default, `Assay()`. A kit's stated LOD, the load that amplifies 95% of the time,
            means `Assay(lod=..., detection="poisson")`.
        load_distribution: Past loads in copies/mL, in place of the assay's log-normal.
        max_pools: The most tests in round one.
        min_sensitivity: The share of all positives that must be found, such as 0.95. By default,
            95% of what testing each sample alone finds.
        sample_volume: The uL of each sample that may go into pools, `transfer_volume` at a time.
        ct_cutoff: A later Ct is negative, in every round and with either readout.
        confirm: Every positive is also tested alone.
        rounds: The most rounds. With 2, retests are alone; with more, they are pooled again.
        channels, turned: The pipette, as for `designs.multichannel`.
        decoder: By default, `decoders.Bayes(assay=assay)`. Plain pools use `Comp()`.
        trials: The simulated plates for the best design; the search grows in step. The default
            falls with the size of the job.
        seed: Arranges the samples in the design. It does not change which scheme is chosen.
        threads: By default, one for each core. The plan does not depend on it.
        progress: Show a bar on a terminal or in a notebook; or a function to call with the trials
            done and an estimate of their total. An exception from it cancels the plan.

    Raises:
        ValueError: If the limits cannot be met. It names the one at fault, and the nearest
            values that can.
    """
    return plan_and_advice(locals())[0]


def plan_and_advice(given: Mapping[str, Any]) -> tuple[Plan, tuple[str, ...]]:
    """From all the arguments of `plan`. The plan's notes also warn of a fragile design."""
    problem, seed = problem_from(given), as_seed(given["seed"])
    decoder = Bayes(assay=problem.dilution.assay) if given["decoder"] is None else given["decoder"]
    trials, threads = _default_trials(problem), int(loky.cpu_count())
    if given["trials"] is not None:
        trials = whole_number(named("trials"), given["trials"], 2)
    if given["threads"] is not None:
        threads = whole_number(named("threads"), given["threads"], 1)
    with (
        reporter(given["progress"]) as report,
        ThreadPoolExecutor(threads) as executor,
        Workers(executor=executor) as workers,
    ):
        runner = Runner(workers, report, total=3 * trials * len(problem.parts))
        search = Search(problem, decoder, runner, trials, _PLATES)
        (best, *others), fixed = choose(search, seed)
        report(runner.done, runner.done)
    notes = tuple(advice(search, best, others, fixed))
    warning = _mistakes.warning(best.design, _mistakes.mistakable_samples(best.design))
    found = Plan(
        **{each.name: getattr(best, each.name) for each in dataclasses.fields(best)},
        alternatives=tuple(others),
        min_sensitivity=problem.min_sensitivity,
        notes=(*notes, warning) if warning and not problem.confirm else notes,
    )
    return found, notes


def _default_trials(problem: Problem) -> int:
    """Counted, not timed, so that a question gets the same plan on any machine."""
    crowding = max((problem.expected_positives / 3) ** 0.7, problem.samples / 3000, 1)
    return max(int(240 / crowding / (1 if problem.rounds <= 2 else 2)), _FEWEST_TRIALS)
