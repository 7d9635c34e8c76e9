"""A plan's forecasts as records, under the names that the figures have in Python."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from poolsieve.planning import Forecast, Plan

FORMAT_VERSION = 1
_FIELDS = (
    "name",
    "kind",
    "prevalence",
    "pools",
    "expected_retests",
    "expected_retests_interval",
    "expected_tests",
    "tests_saved",
    "sensitivity",
    "sensitivity_interval",
    "relative_sensitivity",
    "exact_recovery",
    "exact_recovery_interval",
    "ceiling",
    "expected_false_positives",
    "pipetting_steps",
    "trials",
    "broken_limits",
)
_LAST_FIELDS = ("rounds", "strokes", "hours", "cost")


def record(forecast: Forecast) -> dict[str, Any]:
    """A forecast for JSON."""
    found = {name: getattr(forecast, name) for name in (*_FIELDS, *_LAST_FIELDS)}
    found["title"] = forecast._title
    found["origin"] = dict(forecast.design.origin)
    if forecast.at_twice_prevalence is not None:
        found["at_twice_prevalence"] = record(forecast.at_twice_prevalence)
    if forecast.pathogens is not None:
        found["pathogens"] = {name: record(each) for name, each in forecast.pathogens.items()}
    return found


def flat_records(plan: Plan) -> list[dict[str, Any]]:
    """One for each design, and a second for the first at twice the prevalence.

    With a panel, each is followed by one for each `pathogen`.
    """
    return [
        {**dict(_cells(part)), "recommended": "yes" if forecast is plan else "no"}
        | ({"pathogen": pathogen} if plan.pathogens else {})
        | {name: getattr(part, name) for name in _LAST_FIELDS}
        for forecast in (plan, *plan.alternatives)
        for each in (forecast, forecast.at_twice_prevalence)
        if each is not None
        for pathogen, part in [(None, each), *(each.pathogens or {}).items()]
    ]


def _cells(forecast: Forecast) -> Iterator[tuple[str, object]]:
    for name in _FIELDS:
        value = getattr(forecast, name)
        if name.endswith("_interval"):
            stem = name.removesuffix("interval")
            yield from zip((f"{stem}low", f"{stem}high"), value, strict=True)
        else:
            yield name, " ".join(value) if isinstance(value, tuple) else value
