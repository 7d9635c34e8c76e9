"""A plan as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from poolsieve._errors import named
from poolsieve.cli._common import table_text

if TYPE_CHECKING:
    from poolsieve.planning import Forecast, Plan


def plan_text(plan: Plan) -> str:
    """The recommendation, its forecast, and the other designs."""
    aim = "the best chance of an exact answer in one round"
    if plan.min_sensitivity is not None:
        least = "the fewest tests" if plan.cost is None else "the lowest cost"
        aim = f"{least} at a sensitivity of {plan.min_sensitivity:.1%} or more"
    days = [each for each in (plan, plan.at_twice_prevalence) if each is not None]
    columns = [_figures(each) for each in days]
    header = ["prevalence of any" if plan.pathogens else "prevalence", *map(_prevalence, days)]
    rows = [_comparison(plan, each) for each in (plan, *plan.alternatives)]
    parts = [
        f"For {plan.design.n_samples:,} samples and {aim}:\nRecommended: {plan._title}\n",
        table_text((list(row.values()) for row in rows), header=list(rows[0])),
        table_text(
            ([name, *(each[name] for each in columns)] for name in columns[0]), header=header
        ),
    ]
    if plan.pathogens:
        header = ["pathogen", "prevalence", "retests", "sensitivity", "exact"]
        parts.append(table_text(map(_pathogen, plan.pathogens.items()), header=header))
    if plan.trials:
        parts.append(f"Intervals are 95%. The forecast is from {plan.trials:,} simulated plates.\n")
    return "\n".join(parts)


def _prevalence(forecast: Forecast) -> str:
    return f"{100 * forecast.prevalence:.4g}%"


def _figures(forecast: Forecast) -> dict[str, str]:
    return {
        "tests in round one": f"{forecast.pools:,}",
        "tests after it": _with_interval(forecast, "expected_retests"),
        "tests saved": f"{forecast.tests_saved:.1%}",
        "sensitivity": _with_interval(forecast, "sensitivity"),
        "  against testing alone": f"{forecast.relative_sensitivity:.1%}",
        "false positives a run": f"{forecast.expected_false_positives:,.2f}",
        "exact in round one": _with_interval(forecast, "exact_recovery"),
        "  dilution ceiling": f"{forecast.ceiling:.1%}",
        "largest pool": f"{forecast.design.pool_sizes.max():,}",
    }


def _comparison(plan: Plan, forecast: Forecast) -> dict[str, str]:
    row = {
        "scheme": forecast._title.replace(f" {forecast.pools} pools,", ""),
        "pools": f"{forecast.pools:,}",
        "tests": f"{forecast.expected_tests:,.1f}",
        "strokes": f"{forecast.strokes:,}",
        "hours": f"{forecast.hours:,.2f}",
        "rounds": str(forecast.rounds),
        "sensitivity": f"{forecast.sensitivity:.1%}",
    }
    if plan.min_sensitivity is None:
        row["exact"] = _with_interval(forecast, "exact_recovery", digits=0)
    if forecast.cost is not None:
        row["cost"] = f"{forecast.cost:,.2f}"
    if any(each.broken_limits for each in plan.alternatives):
        row["does not meet"] = " ".join(map(named, forecast.broken_limits))
    return row


def _pathogen(pathogen: tuple[str, Forecast]) -> list[str]:
    name, forecast = pathogen
    measures = ("expected_retests", "sensitivity", "exact_recovery")
    return [name, _prevalence(forecast), *(_with_interval(forecast, each) for each in measures)]


def _with_interval(forecast: Forecast, name: str, digits: int = 1) -> str:
    scale, unit = (1, "") if name == "expected_retests" else (100, "%")
    value, low, high = (
        f"{scale * each:,.{digits}f}"
        for each in (getattr(forecast, name), *getattr(forecast, f"{name}_interval"))
    )
    return value + unit + ("" if low == high else f" ({low}-{high})")
