"""A survey's plan, in words and as a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from poolsieve.report._study import Section

if TYPE_CHECKING:
    from poolsieve.estimation._survey_plan import Goal

_COUNTS = {
    "pool_size": "Samples in a pool",
    "pools_per_site": "Pools at each site",
    "sites": "Sites",
    "pools": "Pools in all",
    "samples": "Samples in all",
    "cost": "Cost",
    "formula_sites": "Sites needed, by the large-sample formula",
    "formula_pools": "Pools needed, by the large-sample formula",
}
_SHARES = {
    "margin": "Margin",
    "power": "Power",
    "detection": "Chance of detection",
    "formula_margin": "Margin, by the large-sample formula",
    "formula_power": "Power, by the large-sample formula",
    "visible": "Positives that dilution does not hide",
}


def plan_section(goal: Goal, record: Mapping[str, Any]) -> Section:
    rows = [["Plan", ""]]
    for name, value in record.items():
        exact = goal.kind == "detection" and name.startswith("formula")
        if value is None or exact or (name in ("visible", "design_effect") and value == 1):
            continue
        if name in _COUNTS:
            rows.append([_COUNTS[name], f"{round(value, 2):,.12g}"])
        elif name in _SHARES:
            rows.append([_SHARES[name], f"{value * 100:.3g}%"])
        else:
            rows.append(["Design effect", f"{value:.2f}"])
    return Section("", _aim(goal), [rows])


def _aim(goal: Goal) -> str:
    value, level, threshold = (f"{100 * (x or 0):g}%" for x in (goal.value, *goal.how[2:]))
    side = "below" if goal.prevalence < (goal.how.threshold or 0) else "above"
    aims = {
        "": "the most precision for the cost",
        "margin": f"a {level} interval with a margin of {value} on average",
        "power": f"a chance of {value} to show that it is {side} {threshold} (one-sided, {level})",
        "detection": f"a chance of {value} to find a positive pool",
    }
    return f"If the prevalence is {goal.prevalence * 100:g}%, the goal is {aims[goal.kind]}."
