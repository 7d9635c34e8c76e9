"""Forecasts. That of the winner is from trials that took no part in the choice."""

from __future__ import annotations

import copy
import dataclasses
import math
from collections.abc import Sequence

from poolsieve._intervals import Estimate
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._classic import Comp
from poolsieve.planning._choice import Entry
from poolsieve.planning._estimates import certain
from poolsieve.planning._evidence import Evidence, Runner
from poolsieve.planning._formulas import dorfman_schemes
from poolsieve.planning._problem import Problem
from poolsieve.planning._result import Forecast

_FORECASTING = 0x666F7265  # The stream of the fresh trials.
# Of the default trials: what the sensitivity and the retests need, however low the ceiling.
_LEAST_SHARE = 0.45
_LEAST_SHARE_OF_OTHERS = 0.35
_FEWEST_TRIALS = 4

Work = list[tuple[Evidence, int]]


def forecast_work(
    problem: Problem,
    entries: Sequence[Entry],
    decoder: DecoderLike,
    seed: int,
    trials: int,
    *,
    thrifty: bool,
) -> Work:
    """The trials of each entry, and then of the first at twice the prevalence.

    If `thrifty`, a design with a low ceiling gets fewer, since less of its forecast is in doubt.
    """
    cases = [
        (problem, entries[0], trials),
        *((problem, entry, trials // 4) for entry in entries[1:]),
        (problem.doubled(), entries[0], trials // 3),
    ]
    work: Work = []
    for setting, entry, usual in cases:
        own = Comp() if entry.role in ("dorfman", "individual") else decoder
        evidence = Evidence(
            setting, entry.design, own, (seed, _FORECASTING), thorough=setting is problem
        )
        if entry is not entries[0] and entry.evidence is not None:
            evidence = entry.evidence
        # One has a closed form, and the other's trials are cheap.
        count = {"individual": 0, "dorfman": 3 * trials}.get(entry.role, max(usual, 2))
        if thrifty and count:
            least = _LEAST_SHARE_OF_OTHERS if work else _LEAST_SHARE
            count = max(math.ceil(count * max(_needed_share(evidence), least)), _FEWEST_TRIALS)
        work.append((evidence, count))
    return work


def _needed_share(evidence: Evidence) -> float:
    in_doubt = max(
        (part.ceiling - (none := part.problem.chance_of_no_positive)) / max(1 - none, 1e-300)
        for part in evidence.parts
    )
    return 0.85 * in_doubt


def forecast_all(entries: Sequence[Entry], work: Work, runner: Runner) -> list[Forecast]:
    """A forecast for each entry."""
    runner.extend([(evidence, count) for evidence, count in work if count])
    best, *others, twice = (
        _forecast(entry.role, evidence)
        for entry, (evidence, _) in zip([*entries, entries[0]], work, strict=True)
    )
    return [dataclasses.replace(best, at_twice_prevalence=twice), *others]


def _sharpened(measured: Estimate, formula: float) -> Estimate:
    """The formula's value unless the trials contradict it, as where weak loads often add up."""
    agrees = measured.low <= formula <= measured.high
    return measured._replace(value=formula) if agrees else measured


def _forecast(kind: str, evidence: Evidence) -> Forecast:
    problem = evidence.problem
    alone = problem.sensitivity_alone
    if kind == "individual":
        chance = float(dorfman_schemes(problem).exact[0])
        retests, sensitivity, exact = map(certain, (0.0, alone, chance))
        clear = math.prod(
            1 - (1 - part.prevalence) * problem.assay.false_positive for part in problem.parts
        )
        false = problem.samples * (1 - clear)
    else:
        retests, false = evidence.mean("retests"), evidence.mean("false_positives").value
        sensitivity, exact = evidence.sensitivity(), evidence.exact()
    if kind == "dorfman":
        schemes = dorfman_schemes(problem)
        for at in (schemes.pools == evidence.design.n_pools).nonzero()[0]:
            retests = _sharpened(retests, float(schemes.tests[at] - schemes.pools[at]))
            sensitivity = _sharpened(sensitivity, float(schemes.sensitivity[at]))
    broken = problem.limits.broken_by(evidence.design)
    if sensitivity.value < (problem.min_sensitivity or 0) - 1e-12:
        broken += ("min_sensitivity",)
    return Forecast(
        kind=kind,
        design=evidence.design,
        decoder=evidence.decoder,
        prevalence=problem.prevalence,
        expected_retests=retests.value,
        expected_retests_interval=(retests.low, retests.high),
        sensitivity=min(sensitivity.value, 1.0),
        sensitivity_interval=(min(sensitivity.low, 1.0), min(sensitivity.high, 1.0)),
        relative_sensitivity=sensitivity.value / alone,
        exact_recovery=min(exact.value, 1.0),
        exact_recovery_interval=(min(exact.low, 1.0), min(exact.high, 1.0)),
        ceiling=evidence.ceiling,
        expected_false_positives=false,
        trials=evidence.trials,
        broken_limits=broken,
        pathogens=_by_pathogen(kind, evidence),
    )


def _by_pathogen(kind: str, evidence: Evidence) -> dict[str, Forecast] | None:
    if evidence.problem.panel is None:
        return None
    found = {}
    for name, part in zip(evidence.problem.panel, evidence.parts, strict=True):
        own = copy.copy(evidence)
        own.problem, own.parts = part.problem, [part]
        found[name] = _forecast(kind, own)
    return found
