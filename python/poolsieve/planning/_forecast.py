"""Forecasts, from trials that took no part in the choice."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from poolsieve._intervals import Estimate
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._classic import Comp
from poolsieve.planning._choice import Entry
from poolsieve.planning._formulas import dorfman_schemes
from poolsieve.planning._problem import Problem
from poolsieve.planning._result import Forecast
from poolsieve.planning._trials import Evidence, Runner

_FORECASTING = 0x666F7265  # The stream of the fresh trials.
_MOST_PREVALENCE = 1 - 1e-9


def forecast_all(
    problem: Problem,
    entries: Sequence[Entry],
    decoder: DecoderLike,
    seed: int,
    runner: Runner,
    trials: int,
) -> list[Forecast]:
    """A forecast for each entry. The first is also tried at twice the prevalence."""
    doubled = dataclasses.replace(problem, prevalence=min(2 * problem.prevalence, _MOST_PREVALENCE))
    cases = [*((problem, entry) for entry in entries), (doubled, entries[0])]
    work = []
    for (setting, entry), count in zip(cases, shares(entries, trials), strict=True):
        own = Comp() if entry.role in ("dorfman", "individual") else decoder
        work.append((Evidence(setting, entry.design, own, (seed, _FORECASTING)), count))
    runner.extend([(evidence, count) for evidence, count in work if count])
    best, *others, twice = (
        _forecast(entry.role, evidence)
        for (_, entry), (evidence, _) in zip(cases, work, strict=True)
    )
    return [dataclasses.replace(best, at_twice_prevalence=twice), *others]


def shares(entries: Sequence[Entry], trials: int) -> list[int]:
    """The trials of each entry, and then of the first at twice the prevalence."""

    def share(role: str, usual: int) -> int:
        # One has a closed form, and the other's trials are cheap.
        return {"individual": 0, "dorfman": 3 * trials}.get(role, max(usual, 2))

    first = entries[0].role
    others = (share(entry.role, trials // 4) for entry in entries[1:])
    return [share(first, trials), *others, share(first, trials // 3)]


def _sharpened(measured: Estimate, formula: float) -> Estimate:
    """The formula's value unless the trials contradict it, as where weak loads often add up."""
    agrees = measured.low <= formula <= measured.high
    return measured._replace(value=formula) if agrees else measured


def _forecast(kind: str, evidence: Evidence) -> Forecast:
    problem = evidence.problem
    alone = problem.sensitivity_alone
    if kind == "individual":
        chance = float(dorfman_schemes(problem).exact[0])
        retests, sensitivity, exact = (Estimate(*[value] * 3) for value in (0.0, alone, chance))
        false = (problem.samples - problem.expected_positives) * problem.assay.false_positive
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
        sensitivity_interval=(sensitivity.low, min(sensitivity.high, 1.0)),
        relative_sensitivity=sensitivity.value / alone,
        exact_recovery=min(exact.value, 1.0),
        exact_recovery_interval=(exact.low, min(exact.high, 1.0)),
        ceiling=evidence.ceiling,
        expected_false_positives=false,
        trials=len(evidence.plates),
        broken_limits=broken,
    )
