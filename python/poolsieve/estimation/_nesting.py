"""Clusters as a tree, and a quick test of whether they matter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import named
from poolsieve.estimation._pools import Indices, Pools, codes, totals

_MOST_LEVELS = 4
ENOUGH_CLUSTERS = 8
_CLEAR_EFFECT = 1.5  # A design effect that makes the interval over a fifth too narrow.
_DRAWS = 500  # So independent pools raise an alarm in at most 1 survey of 500.

Levels = dict[str, Indices]
"""By the level's name, from the outermost: each row's cluster, numbered from 0."""


def cluster_labels(clusters: Any, rows: int) -> Levels:
    """From one column of labels, or from a list, a mapping, a data frame or an array of several."""
    if isinstance(clusters, Mapping) or hasattr(clusters, "columns"):
        names = clusters if isinstance(clusters, Mapping) else clusters.columns
        columns = {str(name): clusters[name] for name in names}
    elif np.iterable(clusters) and all(np.ndim(each) == 1 for each in clusters):
        by_row = len(list(clusters)) == rows and len({len(each) for each in clusters}) == 1
        several = zip(*clusters, strict=True) if by_row else clusters
        columns = {f"level {at}": column for at, column in enumerate(several, 1)}
    else:
        columns = {"cluster": clusters}
    found = {}
    for name, column in columns.items():
        if np.ndim(column) != 1 or len(column) != rows:
            raise ValueError(f"clusters must have one label for each of the {rows} rows")
        labels = [str(each).strip() for each in column]
        if empty := {"", "None", "nan", "<NA>", "NaT"}.intersection(labels):
            raise ValueError(f"clusters has no label at index {min(map(labels.index, empty))}")
        found[name] = codes(labels)
    if not found:
        raise ValueError(f"clusters must have one label for each of the {rows} rows")
    return found


def nested(labels: Levels) -> Levels:
    """Site 1 of one village is not site 1 of another.

    A level that only joins the clusters of an earlier one goes before it. A level that divides
    nothing is left out, so a single cluster gives no levels.
    """
    if len(labels) > _MOST_LEVELS:
        raise ValueError(f"{named('cluster')} takes at most {_MOST_LEVELS} levels")
    own = {name: codes(label) for name, label in labels.items()}
    order: list[str] = []
    for name, code in own.items():
        joins = [each for each in order if codes(own[each], code).max() == own[each].max()]
        order.insert(order.index(joins[0]) if joins else len(order), name)
    levels: Levels = {}
    path: list[Indices] = []
    for name in order:
        code = codes(*path[-1:], own[name])
        if code.max() > (path[-1].max() if path else 0):
            levels[name] = code
            path.append(code)
    return levels


def parents(levels: Sequence[Indices]) -> list[Indices]:
    """For each level, the cluster around each of its clusters. Around the outermost is 0."""
    outer = [np.zeros_like(levels[0]), *levels[:-1]]
    return [a[np.unique(b, return_index=True)[1]] for a, b in zip(outer, levels, strict=True)]


def clear_design_effect(pools: Pools, group: Indices, rates: Floats, site: Indices) -> float | None:
    """About how much the sites raise the variance in the groups, if chance cannot explain it.

    `rates` are the groups' estimates. The statistic is the spread of the sites' scores, which is
    compared with that of simulated independent pools.
    """
    rows, first = pools.merged(group, site)
    group, site = group[first], codes(group[first], site[first])
    at = rows.chances(rates[group])
    spread = np.sqrt(rates * (1 - rates))[group]  # This gives the groups one scale.
    weight = spread * at.slope / (at.positive * at.negative)
    information, group_of = (
        totals(site, weight * spread * at.slope * rows.pools),
        parents([group, site])[1],
    )
    share = information / np.maximum(totals(group_of, information), 1e-300)[group_of]
    expected = information @ (1 - share)

    def statistic(positive: Indices) -> float:
        score = totals(site, weight * (positive - rows.pools * at.positive))
        return float(((score - share * totals(group_of, score)[group_of]) ** 2).sum())

    observed = statistic(rows.positive.astype(np.int64))
    if expected < 1e-9 or observed < _CLEAR_EFFECT * expected:
        return None
    random, counts = np.random.default_rng(0), rows.pools.astype(np.int64)
    if any(statistic(random.binomial(counts, at.positive)) >= observed for _ in range(_DRAWS)):
        return None
    return observed / float(expected)
