"""The vector index: the number of infected vectors that a trap catches in a night."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import InputError, listed, named, quoted, warn
from poolsieve._text import number
from poolsieve.estimation._compare import weighted_sum
from poolsieve.estimation._pools import Indices, codes
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._groups import Group
from poolsieve.io.studies._survey import Survey
from poolsieve.lab._surveys._analysis import Analysis, Table, limits, record
from poolsieve.options._surveys import VectorIndex
from poolsieve.report import _prevalence as plots

_EACH_ROW = "row"
_ALL = "(all)"


def vector_index(analysis: Analysis, options: VectorIndex) -> Table:
    """Each species' catch for a trap night, times its prevalence; and the sum of those."""
    survey = analysis.survey
    species = survey.column(options.species, "species").name if options.species else None
    names, collection = _collections(survey, options.collection)
    nights = _amounts(survey, options.trap_nights, "trap_nights")
    counts = _amounts(survey, options.collected, "collected") if options.collected else None
    pooled = survey.size * np.maximum(survey.pools, 1)  # A row without a result was still caught.
    rates = {cell.group.values: cell.rate for cell in analysis.cells}
    parts: dict[tuple[str, ...], list[Group]] = {}
    for group in survey.groups:
        parts.setdefault(tuple(analysis.values(group, species).values()), []).append(group)
    records, marks, untested = [], [], []
    for groups in parts.values():
        values, rows = analysis.values(groups[0], species), [r for g in groups for r in g.rows]
        shared = None if not names or species in names else _once(nights, collection, rows)
        terms, densities = [], []
        for group in groups:
            own = group.rows
            caught = pooled[own].sum() if counts is None else _once(counts, collection, own, pooled)
            if (rate := rates.get(group.values)) is None or math.isnan(rate.estimate):
                untested += [" ".join(group.values)] * bool(caught)
                continue
            effort = shared or _once(nights, collection, own)
            terms.append((rate.estimate, rate.lower, rate.upper))
            densities.append(float(caught / effort))
            figures = {"collected": int(caught), "trap_nights": effort, "per_night": densities[-1]}
            index = limits(weighted_sum(terms[-1:], densities[-1:]), "vector_index")
            own_values = values | analysis.values(group)
            records.append(record(own_values, figures | index))
        if not terms:
            continue
        total = weighted_sum(terms, densities)
        if species:
            caught = sum(each["collected"] for each in records[-len(terms) :])
            sums = {"collected": caught, "trap_nights": shared, "per_night": sum(densities)}
            records.append(record(values | {species: _ALL}, sums | limits(total, "vector_index")))
        marks.append(
            plots.Mark(analysis.series(values), groups[0].time, *total, pooled[rows].sum())
        )
    if untested:
        message = f"The vector index lacks a catch that has no rate: {listed(untested, 3)}."
        warn(Finding("catch-untested", "check", message))
    what = f"the rows with the same {' and '.join(map(quoted, names))}" if names else "one row"
    lead = (
        f"Infected vectors for each trap night, with {analysis.level * 100:g}% intervals that take "
        f"the catch as known. A collection is {what}, and its trap nights count once."
    )
    time = None if survey.time == species else survey.time
    unit = "infected for each trap night"
    return Table(
        "Vector index", lead, records, partial(plots.plot, marks, time, unit, "Vector index")
    )


def _collections(survey: Survey, given: Sequence[str] | None) -> tuple[list[str], Indices]:
    if given is not None and list(given) == [_EACH_ROW]:
        return [], np.arange(len(survey.size))
    if given is None and not (survey.sites and survey.date):
        raise InputError(
            "without a site and a date, the file does not show its collections"
        )._settled_by(
            "collection",
            f"name the columns that tell them apart with {named('collection')}, or give "
            f"{named('collection', _EACH_ROW)} if each row has trap nights of its own",
            [_EACH_ROW, *survey.headings],
        )
    columns = [
        survey.column(name, "collection") for name in given or [*survey.sites, survey.date or ""]
    ]
    return [each.name for each in columns], codes(*(each.labels for each in columns))


def _amounts(survey: Survey, given: str | float | None, option: str) -> tuple[str, Floats]:
    """The name for messages, and a number or NaN for each row."""
    same = number(given) if isinstance(given, str) else given
    if same is not None and option == "trap_nights":
        return named(option), np.full(len(survey.size), same)
    column = survey.column(str(given), option)
    cells = zip(column.labels, column.values, strict=True)
    if wrong := [c for c, value in cells if c and (not value >= 0 or column.kind == "date")]:
        raise InputError(f"{quoted(wrong[0])} under {quoted(column.name)} must be a number from 0")
    return quoted(column.name), column.values


def _once(
    amounts: tuple[str, Floats], collection: Indices, rows: list[int], pooled: Floats | None = None
) -> float:
    """The sum over these rows' collections. Their rows may repeat an amount or leave it empty.

    A count may not be less than what was `pooled`. Trap nights must be above 0.
    """
    (name, values), code = amounts, codes(collection[rows])
    low, high = np.full((2, code.max() + 1), math.nan)
    np.fmin.at(low, code, values[rows])
    np.fmax.at(high, code, values[rows])
    least = np.full(len(low), 1e-9) if pooled is None else np.bincount(code, pooled[rows])
    if (differ := np.flatnonzero(low < high)).size:
        raise InputError(
            f"{name} is both {low[differ[0]]:g} and {high[differ[0]]:g} in one collection; name "
            f"the columns that tell collections apart with {named('collection')}"
        )
    if (np.nan_to_num(high) < least).any():
        wanted = "above 0" if pooled is None else "at least the number that was pooled"
        raise InputError(f"{name} must be filled in for each collection, and {wanted}")
    return float(np.nansum(high))
