"""`plan`: from a lab's numbers to a design and its forecast."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import loky
from numpy.typing import ArrayLike

from poolsieve import _core
from poolsieve._checks import as_seed, instance, real_number, whole_number
from poolsieve._detection import past_loads
from poolsieve._parallel import Workers
from poolsieve._progress import Progress, reporter
from poolsieve.assay import Assay
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._bayes import Bayes
from poolsieve.designs import _mistakes
from poolsieve.planning._choice import choose
from poolsieve.planning._evidence import Runner
from poolsieve.planning._forecast import forecast_all, forecast_work
from poolsieve.planning._problem import Limits, Problem
from poolsieve.planning._result import Forecast, Plan
from poolsieve.planning._search import Search

_DEFAULT_RELATIVE_SENSITIVITY = 0.95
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
    decoder: DecoderLike | None = None,
    trials: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Progress = True,
) -> Plan:
    """Choose a design, and forecast how it will do.

    With `min_sensitivity`, the plan takes the fewest tests in all, retests included. With only
    `max_pools`, it has the best chance of an exact answer in one round. With neither, it takes
    the fewest tests that find 95% of what testing each sample alone would.

    Args:
        prevalence: Each sample's chance of being positive, such as 0.002. For a panel, a mapping
            of each pathogen's name to its own.
        assay: By default, `Assay()`. A kit's stated LOD, the load that amplifies 95% of the time,
            means `Assay(lod=..., detection="poisson")`.
        load_distribution: Past loads in copies/mL, in place of the assay's log-normal.
        max_pools: The most tests in round one.
        min_sensitivity: The share of all positives that must be found, such as 0.95.
        sample_volume: The uL of each sample that may go into pools, `transfer_volume` at a time.
        decoder: By default, `decoders.Bayes(assay=assay)`. Dorfman pools use `Comp()`.
        trials: The fresh plates behind the forecast; the search grows in step. The default falls
            with the size of the job.
        threads: By default, one for each core. The plan does not depend on it.
        progress: Show a bar on a terminal or in a notebook; or a function to call with the trials
            done and an estimate of their total. An exception from it cancels the plan.

    Raises:
        ValueError: If the limits cannot be met. It names the one that binds, and the nearest
            values that can.
    """
    problem = _checked(
        Problem(
            samples=whole_number("samples", samples, 1),
            prevalence=0.0,
            assay=Assay() if assay is None else instance("assay", assay, Assay),
            readout=readout,
            past_loads=None if load_distribution is None else past_loads(load_distribution),
            limits=Limits(
                pools=_limit("max_pools", max_pools),
                pool_size=_limit("max_pool_size", max_pool_size),
                weight=_limit("max_weight", max_weight),
                transfers=_transfers(sample_volume, transfer_volume),
            ),
            min_sensitivity=min_sensitivity,
        ).at(_prevalence(prevalence))
    )
    if decoder is None:
        decoder = Bayes(assay=problem.assay)
    seed = as_seed(seed)
    thrifty = trials is None
    trials = _default_trials(problem) if trials is None else whole_number("trials", trials, 2)
    threads = int(loky.cpu_count()) if threads is None else whole_number("threads", threads, 1)

    with (
        reporter(progress) as report,
        ThreadPoolExecutor(threads) as executor,
        Workers(executor=executor) as workers,
    ):
        tally = _Tally(report, total=4 * trials * len(problem.parts))
        runner = Runner(workers, tally.add)
        entries = choose(
            problem,
            lambda setting, tests: Search(setting, decoder, seed, runner, 2 * trials // 5, tests),
        )
        work = forecast_work(problem, entries, decoder, seed, trials, thrifty=thrifty)
        left = sum(max(count - evidence.trials, 0) for evidence, count in work)
        tally.total = tally.done + left * len(problem.parts)
        best, *others = forecast_all(entries, work, runner)
        report(tally.done, tally.done)
    return Plan(
        **{each.name: getattr(best, each.name) for each in dataclasses.fields(best)},
        alternatives=tuple(others),
        min_sensitivity=problem.min_sensitivity,
        notes=tuple(_notes(problem, best, others)),
    )


@dataclasses.dataclass
class _Tally:
    progress: Progress
    total: int
    done: int = 0

    def add(self, trials: int) -> None:
        self.done += trials
        self.progress(self.done, max(self.total, self.done + 1))


def _prevalence(given: float | Mapping[str, float]) -> float | dict[str, float]:
    def checked(name: str, value: object) -> float:
        if not 0 < (share := real_number(name, value)) < 1:
            raise ValueError(
                f"{name} must be above 0 and below 1, got {share:g}; write 2 in 100 as 0.02"
            )
        return share

    if not isinstance(given, Mapping):
        return checked("prevalence", given)
    if not given or not all(isinstance(name, str) and name.strip() for name in given):
        raise ValueError(f"prevalence must name each pathogen of a panel, got {given!r:.60}")
    return {name: checked(f"the prevalence of {name}", each) for name, each in given.items()}


def _limit(name: str, value: int | None) -> int | None:
    return None if value is None else whole_number(name, value, 1)


def _transfers(sample_volume: float | None, transfer_volume: float) -> int | None:
    each = real_number("transfer_volume", transfer_volume)
    if each <= 0:
        raise ValueError(f"transfer_volume must be above 0 uL, got {each:g}")
    if sample_volume is None:
        return None
    volume = real_number("sample_volume", sample_volume)
    if volume < each:
        raise ValueError(
            f"sample_volume binds: {volume:g} uL is less than one transfer of {each:g} uL. The "
            f"nearest that can be met: sample_volume {each:g}"
            + (f", or transfer_volume {volume:g}" if volume > 0 else "")
        )
    return int(min(volume / each + 1e-9, 1e9))


def _checked(problem: Problem) -> Problem:
    """The problem with its aim settled, if its values are in range."""
    _core.check_design_size(problem.samples, 1, problem.samples)
    if problem.readout not in ("binary", "ct"):
        raise ValueError(f"readout must be 'binary' or 'ct', got {problem.readout!r}")
    if problem.visible(1)[0] * (1 - problem.assay.false_negative) < 1e-9:
        raise ValueError(
            f"this assay finds no positive even alone, at an LOD of {problem.assay.lod:g} "
            "copies/mL; check the LOD and the loads"
        )
    if problem.min_sensitivity is not None:
        target = real_number("min_sensitivity", problem.min_sensitivity)
        if not 0 < target <= 1:
            raise ValueError(
                f"min_sensitivity must be above 0 and at most 1, got {target:g}; "
                "write 95 in 100 as 0.95"
            )
    elif problem.limits.pools is None:
        target = _DEFAULT_RELATIVE_SENSITIVITY * problem.sensitivity_alone
    else:
        return problem
    return dataclasses.replace(problem, min_sensitivity=target)


def _default_trials(problem: Problem) -> int:
    """Counted, not timed, so that a seed gives the same plan on any machine."""
    most, positives = (120, 6) if problem.samples <= 1000 else (300, 12)
    crowding = max(math.sqrt(problem.expected_positives / positives), problem.samples / 6000, 1)
    return max(int(most / crowding * (0.7 if problem.readout == "ct" else 1)), _FEWEST_TRIALS)


def _notes(problem: Problem, best: Forecast, others: Sequence[Forecast]) -> Iterator[str]:
    if best.kind == "individual":
        yield "Pooling does not pay here: test each sample alone."
    elif best.kind == "dorfman":
        yield "Dorfman pools do best here: retest every member of each positive pool."
    if warning := _mistakes.warning(best.design, _mistakes.mistakable_samples(best.design)):
        yield warning
    if best.kind != "individual" and best.tests_saved <= 0:
        yield "With its retests, this takes more tests than testing each sample alone."
    if problem.min_sensitivity is None and best.exact_recovery < 0.5:
        cause = "some positive is usually too weak for its pools"
        if best.ceiling > 0.5:
            cause = "there are too many positives for these limits"
        yield (
            f"An exact answer in one round is unlikely, because {cause}. "
            "With min_sensitivity, the plan aims at the fewest tests in all instead."
        )
    if "min_sensitivity" in best.broken_limits:
        chance = best.sensitivity_interval[1] >= (problem.min_sensitivity or 0)
        yield (
            "The fresh trials put the sensitivity just under min_sensitivity, "
            + ("within their sampling error" if chance else "beyond their sampling error")
            + ". Plan again with more trials, or ask for a little more."
        )
    if problem.min_sensitivity is None:
        for other in others:
            cheaper = other.expected_tests < 0.95 * best.expected_tests
            if cheaper and other.sensitivity >= best.sensitivity and not other.broken_limits:
                yield f"If retests are no burden, {other.name} finds as much with fewer tests."
                break
