"""Forecasts: from exact formulas for plain pools, and from trials for the other designs."""

from __future__ import annotations

from collections import Counter

from poolsieve._intervals import Estimate
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._classic import Comp
from poolsieve.design import Design
from poolsieve.planning._estimates import certain
from poolsieve.planning._evidence import Evidence
from poolsieve.planning._plain_pools import plain_figures
from poolsieve.planning._problem import Problem
from poolsieve.planning._result import Forecast


def plain_forecast(problem: Problem, design: Design) -> Forecast:
    """For plain pools and then retests alone, or for testing each sample alone."""
    figures = plain_figures(problem, Counter(design.pool_sizes.tolist()))
    pathogens = (plain_forecast(part, design) for part in problem.parts)
    return _forecast(
        problem,
        design,
        Comp(),
        later_tests=certain(figures.retests),
        later_hours=problem.later_hours(figures.retests, figures.retests),
        sensitivity=certain(figures.sensitivity),
        exact=certain(figures.exact),
        visible=figures.visible,
        false_positives=figures.false_positives,
        rounds=1 if design.pool_sizes.max() == 1 else 2,
        trials=0,
        pathogens=dict(zip(problem.panel, pathogens, strict=True)) if problem.panel else None,
    )


def simulated_forecast(evidence: Evidence, design: Design | None = None) -> Forecast:
    """`design` is of the same shape as the one that was simulated, by default that one."""
    panel = evidence.problem.panel or {}
    pathogens = {
        name: simulated_forecast(evidence.of_pathogen(at), design) for at, name in enumerate(panel)
    }
    return _forecast(
        evidence.problem,
        design or evidence.design,
        evidence.decoder,
        later_tests=evidence.mean("later_tests"),
        later_hours=evidence.later_hours(),
        sensitivity=evidence.sensitivity(),
        exact=evidence.exact(),
        visible=evidence.strengths.visible,
        false_positives=evidence.mean("false_positives").value,
        rounds=evidence.rounds,
        trials=evidence.trials,
        pathogens=pathogens or None,
    )


def _forecast(
    problem: Problem,
    design: Design,
    decoder: DecoderLike,
    *,
    later_tests: Estimate,
    later_hours: float,
    sensitivity: Estimate,
    exact: Estimate,
    visible: float,
    false_positives: float,
    rounds: int,
    trials: int,
    pathogens: dict[str, Forecast] | None,
) -> Forecast:
    weight, size = int(design.weights.max()), int(design.pool_sizes.max())
    broken = problem.limits.broken_by(design.n_pools, size, weight)
    if sensitivity.value < (problem.min_sensitivity or 0) - 1e-9:
        broken += ("min_sensitivity",)
    kind = str(design.origin["kind"])
    if kind != "bernoulli" and weight == 1:
        kind = "individual" if size == 1 else "dorfman"
    strokes = design.n_memberships if problem.channels == 1 else problem.strokes * weight
    hours = problem.first_hours(design.n_pools, strokes / problem.strokes) + later_hours
    sensitivity, exact = (Estimate(*(min(x, 1.0) for x in each)) for each in (sensitivity, exact))
    return Forecast(
        kind=kind,
        design=design,
        decoder=decoder,
        prevalence=problem.prevalence,
        expected_retests=later_tests.value,
        expected_retests_interval=later_tests[1:],
        sensitivity=sensitivity.value,
        sensitivity_interval=sensitivity[1:],
        relative_sensitivity=sensitivity.value / problem.dilution.sensitivity_alone,
        exact_recovery=exact.value,
        exact_recovery_interval=exact[1:],
        ceiling=problem.ceiling(visible),
        expected_false_positives=false_positives,
        trials=trials,
        broken_limits=broken,
        pathogens=pathogens,
        rounds=rounds,
        strokes=strokes,
        hours=hours,
        cost=problem.cost(design.n_pools + later_tests.value, hours) if problem.costs else None,
    )
