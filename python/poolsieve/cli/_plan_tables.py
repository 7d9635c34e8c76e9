"""A plan as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from poolsieve.cli._common import table_text
from poolsieve.cli._groups import flag

if TYPE_CHECKING:
    from poolsieve.planning import Forecast, Plan


def plan_text(plan: Plan) -> str:
    """The recommendation, its forecast, and the other designs."""
    aim = "the best chance of an exact answer in one round"
    if plan.min_sensitivity is not None:
        aim = f"the fewest tests that find {plan.min_sensitivity:.1%} of positives"
    columns = [_figures(each) for each in _both(plan)]
    title = "prevalence of any" if plan.pathogens else "prevalence"
    header = [title, *(f"{100 * each.prevalence:.4g}%" for each in _both(plan))]
    own = table_text(
        ([name, *(column[name] for column in columns)] for name in columns[0]), header=header
    )
    others = table_text(
        map(_comparison, (plan, *plan.alternatives)),
        header=["design", "pools", "retests", "sensitivity", "exact", "steps", "breaks"],
    )
    if plan.pathogens:
        header = ["pathogen", "prevalence", "retests", "sensitivity", "exact"]
        own += "\n" + table_text(map(_pathogen, plan.pathogens.items()), header=header)
    trials = ""
    if plan.trials:
        trials = f"\nIntervals are 95%. The forecast is from {plan.trials:,} fresh trials.\n"
    return (
        f"For {plan.design.n_samples:,} samples and {aim}:\n"
        f"Recommended: {plan.name}\n\n{own}\n{others}{trials}"
    )


def _both(forecast: Forecast) -> list[Forecast]:
    twice = forecast.at_twice_prevalence
    return [forecast] if twice is None else [forecast, twice]


def _figures(forecast: Forecast) -> dict[str, str]:
    return {
        "tests in round one": f"{forecast.pools:,}",
        "expected retests": _with_interval(forecast, "expected_retests"),
        "tests saved": f"{forecast.tests_saved:.1%}",
        "sensitivity": _with_interval(forecast, "sensitivity"),
        "  against testing alone": f"{forecast.relative_sensitivity:.1%}",
        "false positives a run": f"{forecast.expected_false_positives:,.2f}",
        "exact in round one": _with_interval(forecast, "exact_recovery"),
        "  dilution ceiling": f"{forecast.ceiling:.1%}",
        "largest pool": f"{forecast.design.pool_sizes.max():,}",
        "pipetting steps": f"{forecast.pipetting_steps:,}",
    }


def _comparison(forecast: Forecast) -> list[str]:
    return [
        forecast.name.replace(f" {forecast.pools} pools,", ""),
        f"{forecast.pools:,}",
        f"{forecast.expected_retests:,.1f}",
        f"{forecast.sensitivity:.1%}",
        _with_interval(forecast, "exact_recovery", digits=0),
        f"{forecast.pipetting_steps:,}",
        " ".join(map(flag, forecast.broken_limits)),
    ]


def _pathogen(named: tuple[str, Forecast]) -> list[str]:
    name, forecast = named
    measures = ("expected_retests", "sensitivity", "exact_recovery")
    prevalence = f"{100 * forecast.prevalence:.4g}%"
    return [name, prevalence, *(_with_interval(forecast, measure) for measure in measures)]


def _with_interval(forecast: Forecast, name: str, digits: int = 1) -> str:
    scale, unit = (1, "") if name == "expected_retests" else (100, "%")
    value, low, high = (
        f"{scale * each:,.{digits}f}"
        for each in (getattr(forecast, name), *getattr(forecast, f"{name}_interval"))
    )
    return value + unit + ("" if low == high else f" ({low}-{high})")
