"""The step that plans a survey: how many sites and pools, and of what size."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath, listed, named
from poolsieve.assay import Assay
from poolsieve.estimation._dilution import Dilution, with_false_pools
from poolsieve.estimation._method import Method
from poolsieve.estimation._nesting import ENOUGH_CLUSTERS
from poolsieve.estimation._pools import MOST_IN_A_POOL, checked_pools
from poolsieve.estimation._power import SIMULATED
from poolsieve.estimation._remarks import remark
from poolsieve.estimation._survey_plan import MOST_AT_A_SITE, Choice, Costs, Goal, cheapest
from poolsieve.findings._finding import Finding
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.lab._study import Study, flat
from poolsieve.lab._surveys._options import assay_and_loads, checked_group
from poolsieve.options._option import given, with_defaults
from poolsieve.options._surveys import Estimation, SurveyDesign, SurveyGoal
from poolsieve.report._study import Section, study_page
from poolsieve.report._survey_plan import plan_section

_KINDS = {"margin": "margin", "threshold": "power", "detect": "detection"}
_EVERY_SIZE = 100  # Above this, the sizes that are tried are 3% apart.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SurveyPlanOutcome(Study):
    """The cheapest survey. `write` takes .csv, .json and .html."""

    _record: dict[str, Any]
    _goal: Goal

    def records(self) -> list[dict[str, Any]]:
        """One row: pool_size, pools_per_site, sites, pools, samples and cost; the margin, power or
        detection that is reached; the same and the count needed by the large-sample formula;
        design_effect; and visible, the share of positives that dilution does not hide."""
        return [dict(self._record)]

    def html(self) -> str:
        return study_page("Survey plan", self._sections(charts=True), self.notes, self.findings, "")

    def _content(self) -> dict[str, Any]:
        return self._record

    def _sections(self, *, charts: bool) -> list[Section]:
        return [plan_section(self._goal, self._record)]


def plan_survey(
    *,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    ct_cutoff: float | None = None,
    settings: Settings | StrPath | None = None,
    **options: Any,
) -> SurveyPlanOutcome:
    """Find the cheapest survey for a `margin`, a `threshold` or a chance to `detect`.

    Without one of those, it finds the pool size that gives the most for its cost.

    Args:
        assay: Allows for the positives that dilution hides.
        loads: The lab's past Cts or loads, in place of the assay's log-normal.
        options: The flags of `poolsieve plan-survey`. `prevalence` is needed.
    """
    arguments, log = dict(locals()), Log()
    settings = log.settings_for(arguments, SurveyGoal, SurveyDesign, Estimation)
    cutoff = log.settings(settings, ct_cutoff=ct_cutoff).ct_cutoff
    wanted, fixed = checked_group(SurveyGoal, arguments), checked_group(SurveyDesign, arguments)
    test = checked_group(Estimation, arguments)
    accuracy: Any = with_defaults(test)
    goal, correlation = _goal(wanted, test), wanted.correlation or 0.0
    costs = _costs(fixed, goal, correlation)
    pools = checked_pools(0, _sizes(fixed), 1, accuracy.sensitivity, accuracy.specificity, None)
    assay, past = assay_and_loads(log, settings, arguments)
    if assay:
        dilution = Dilution(pools.size, assay, past, cutoff)
        pools = dilution.at(with_false_pools(pools, assay), goal.prevalence)
    elif ct_cutoff is not None:
        raise ValueError(f"{named('ct_cutoff')} needs {named('assay')}")
    choice = cheapest(goal, costs, pools, correlation, fixed.pools_per_site, fixed.sites)
    by_site = bool(correlation or fixed.pools_per_site or fixed.sites)
    log.note(
        f"A sample costs {costs.sample:g}, a pool {costs.pool:g} and a site {costs.site:g}.",
        "The plan allows for positives that dilution hides."
        if assay
        else f"Dilution is taken to hide no positive; give {named('assay')} to allow for it.",
    )
    _remark_on(choice, goal, log, None if fixed.pool_size else pools.size[-1])
    return SurveyPlanOutcome(
        _record=_record(choice, goal, costs, by_site), _goal=goal, **log.fields()
    )


def _goal(wanted: SurveyGoal, test: Estimation) -> Goal:
    if wanted.prevalence is None:
        raise ValueError(f"give {named('prevalence')}: the share that you expect, such as 1%")
    if wanted.prevalence == 0:
        raise ValueError(
            f"{named('prevalence')} must be above 0. To show that a disease is absent, give the "
            f"lowest rate that you must not miss, with a chance to {named('detect')} it such as 95%"
        )
    for name, value in given(wanted).items():
        if value > 0.9 if name == "correlation" else not 0 < value < 1:
            limits = "at most 0.9" if name == "correlation" else "above 0 and below 100%"
            raise ValueError(f"{named(name)} must be {limits}, got {value:g}")
    if len(names := [name for name in _KINDS if name in given(wanted)]) > 1:
        raise ValueError(f"give only one goal, not {listed(map(named, names))}")
    if wanted.power and not wanted.threshold:
        raise ValueError(f"{named('power')} needs {named('threshold')}")
    if wanted.threshold == wanted.prevalence:
        raise ValueError(f"{named('threshold')} must differ from {named('prevalence')}")
    if test.method or test.interval:
        raise ValueError("a plan is for the default method and interval")
    filled: Any = with_defaults(test)
    how = Method(level=filled.level, threshold=wanted.threshold).checked()
    value = wanted.margin or wanted.detect or with_defaults(wanted).power
    return Goal(_KINDS[names[0]] if names else "", value or 0.0, wanted.prevalence, how)


def _costs(fixed: SurveyDesign, goal: Goal, correlation: float) -> Costs:
    most = {"pools_per_site": MOST_AT_A_SITE if correlation else 10**7, "sites": 10**7}
    least = {"sites": 2 if correlation and goal.kind != "detection" else 1}
    for name, value in given(fixed).items():
        if isinstance(value, int):
            whole_number(named(name), value, least.get(name, 1), most.get(name, MOST_IN_A_POOL))
    if fixed.sites and not goal.kind:
        raise ValueError(f"{named('sites')} needs a goal: {listed(map(named, _KINDS))}")
    if fixed.site_cost and not (correlation or fixed.pools_per_site or fixed.sites):
        raise ValueError(
            f"{named('site_cost')} needs {named('correlation')}, or one site would always be best"
        )
    filled: Any = with_defaults(fixed)
    if not filled.sample_cost + filled.pool_cost:
        raise ValueError(f"{named('sample_cost')} or {named('pool_cost')} must be above 0")
    return Costs(filled.sample_cost, filled.pool_cost, filled.site_cost)


def _sizes(fixed: SurveyDesign) -> list[int]:
    if fixed.pool_size and fixed.pool_size > (fixed.max_pool_size or math.inf):
        raise ValueError(f"{named('pool_size')} is above {named('max_pool_size')}")
    if fixed.pool_size:
        return [fixed.pool_size]
    most = with_defaults(fixed).max_pool_size or 1
    larger = np.exp(np.arange(math.log(_EVERY_SIZE), math.log(most), 0.03)).round().astype(int)
    return sorted({*range(1, min(most, _EVERY_SIZE)), *larger.tolist(), most})


def _remark_on(choice: Choice, goal: Goal, log: Log, largest: float | None) -> None:
    site, sites, reached = choice
    if site.pool.size[0] == largest:
        log.note(f"The pool size is at {named('max_pool_size')}; larger pools may cost less.")
    if goal.kind == "margin" or (goal.kind == "power" and site.correlation):
        log.note(f"The {goal.kind} is from {SIMULATED:,} simulated surveys.")
    if site.pool.visible[0] < 0.5:
        log.found(remark("mostly-hidden"))
    if site.correlation and goal.kind != "detection":
        if sites and sites < ENOUGH_CLUSTERS:
            log.found(remark("few-clusters"))
        if site.pools == 1 < site.pool.size[0]:
            log.found(remark("one-pool-clusters"))
    if reached is not None and not goal.is_met(reached):
        message = f"This survey's {goal.kind} is {reached:.2%}; the goal is {goal.value:.2%}."
        log.found(Finding("goal-not-reached", "check", message))


def _record(choice: Choice, goal: Goal, costs: Costs, by_site: bool) -> dict[str, Any]:
    site, sites, reached = choice
    size = int(site.pool.size[0])
    record: dict[str, Any] = {"pool_size": size, "pools_per_site": site.pools if by_site else None}
    if sites:
        needed = goal.formula_sites(site)
        record |= {
            "sites": sites if by_site else None,
            "pools": sites * site.pools,
            "samples": sites * site.pools * size,
            "cost": costs.of(site, sites),
            goal.kind: reached,
            f"formula_{goal.kind}": goal.by_formula(site, sites),
            "formula_sites" if by_site else "formula_pools": math.ceil(min(needed, 1e15)),
        }
    independent = site._replace(correlation=0).variance(goal.prevalence)
    effect = site.variance(goal.prevalence) / independent
    return flat(record | {"design_effect": effect, "visible": float(site.pool.visible[0])})
