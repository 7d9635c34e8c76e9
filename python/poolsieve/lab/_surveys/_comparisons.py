"""The table of differences and ratios."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

from poolsieve._errors import InputError, named, quoted, warn
from poolsieve.estimation._compare import compare
from poolsieve.findings._finding import Finding
from poolsieve.lab._surveys._analysis import Analysis, Table, chosen_reference, record

_MOST_IN_PAIRS = 20


def comparisons(analysis: Analysis, column: str, references: Sequence[str]) -> Table:
    """Each pair of the column's values, or each value with the reference, in every other group."""
    at = analysis.survey.by.index(column)
    labels = [each for each in dict.fromkeys(c.group.values[at] for c in analysis.cells) if each]
    reference = chosen_reference(labels, references)
    if reference is None and len(labels) > _MOST_IN_PAIRS:
        raise InputError(f"{quoted(column)} has {len(labels):,} values")._settled_by(
            "reference", f"choose one to compare the others with, by {named('reference')}", labels
        )
    if empty := sum(c.pools.pools.sum() for c in analysis.cells if not c.group.values[at]):
        message = f"Pools with no {quoted(column)} were not compared: {empty:,.0f}."
        warn(Finding("empty-values", "check", message))
    records = []
    for cells in analysis.across(column).values():
        known = {c.group.values[at]: c for c in cells if not math.isnan(c.rate.estimate)}
        known.pop("", None)
        pairs = list(combinations(known, 2))
        if reference is not None:
            pairs = [(each, reference) for each in known if reference in known.keys() - {each}]
        for first, second in pairs:
            both = known[first], known[second]
            pools = [cell.pools for cell in both] if analysis.independent else None
            difference, ratio = compare([cell.rate for cell in both], pools)
            figures = {"first": first, "second": second, "difference": analysis.scaled(difference)}
            values = analysis.values(both[0].group, column)
            records.append(record(values, {**figures, "ratio": ratio}))
    if not records:
        raise InputError(
            f"there is nothing to compare: no group has rates for two values of {quoted(column)}"
        )
    lead = (
        f"The first minus the second ({analysis.unit}), and the first divided by the second, with "
        f"{analysis.level * 100:g}% intervals. A dash is a ratio that is infinite or unknown."
    )
    return Table(f"Comparison by {column}", lead, records)
