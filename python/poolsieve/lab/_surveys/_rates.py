"""The table of rates, and the findings on it."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import partial

import numpy as np

from poolsieve._errors import quoted, warn
from poolsieve.estimation._nesting import clear_design_effect
from poolsieve.estimation._pools import codes, joined
from poolsieve.estimation._remarks import remark
from poolsieve.findings._finding import Finding
from poolsieve.lab._surveys._analysis import Analysis, Cell, Record, Table, limits, record
from poolsieve.report import _prevalence as plots


def warn_of_estimates(analysis: Analysis) -> None:
    """One finding for each code, which names its groups."""
    flagged: dict[str, list[str]] = {}
    for cell in analysis.cells:
        for finding in cell.rate.findings:
            flagged.setdefault(finding.code, []).append(" ".join(cell.group.values))
    for code, names in flagged.items():
        warn(remark(code, names if analysis.survey.by else ()))


def rates(analysis: Analysis, method: str, threshold: float | None) -> Table:
    survey, cells = analysis.survey, analysis.cells
    level = f"{analysis.level * 100:g}%"
    lead = (
        f"{analysis.unit.capitalize()}, by the method {method}, with {level} "
        f"{cells[0].rate.interval} intervals."
    )
    if analysis.clusters:
        lead += f" They allow for clusters by {' and '.join(map(quoted, analysis.clusters))}."
    if threshold:
        lead += (
            f" The verdict compares the threshold of {threshold * 100:g}% with the one-sided "
            f"{level} limits at_least and at_most."
        )

    marks = [
        plots.Mark(
            analysis.series(analysis.values(group)),
            group.time,
            rate.estimate * analysis.scale,
            rate.lower * analysis.scale,
            rate.upper * analysis.scale,
            pools.samples,
        )
        for group, _, pools, rate in cells
    ]
    line = threshold and threshold * analysis.scale
    plot = partial(plots.plot, marks, survey.time, analysis.unit, threshold=line)
    return Table("", lead, [_record(analysis, cell, bool(threshold)) for cell in cells], plot)


def _record(analysis: Analysis, cell: Cell, with_threshold: bool) -> Record:
    group, _, pools, rate = cell
    figures: Record = {
        "pools": int(pools.pools.sum()),
        "positive": int(pools.positive.sum()),
        "samples": int(pools.samples),
        **limits(analysis.scaled((rate.estimate, rate.lower, rate.upper))),
    }
    if rate.uncorrected is not None:
        figures["uncorrected"] = rate.uncorrected * analysis.scale
    figures["note"] = " ".join(finding.code for finding in rate.findings)
    for name, labels in analysis.clusters.items():
        ending = f"_{name}" * (len(analysis.clusters) > 1)
        own = int(codes(labels[cell.rows]).max()) + 1
        figures["clusters" + ending] = (rate.clusters or {}).get(name, own)
        figures["correlation" + ending] = (rate.correlation or {}).get(name)
    if analysis.clusters:
        figures["design_effect"] = rate.design_effect
    if with_threshold:
        figures["at_least"], figures["at_most"] = analysis.scaled(rate.one_sided or [math.nan] * 2)
        figures["verdict"] = rate.verdict
    return record(analysis.values(group), figures)


def warn_of_clustering(analysis: Analysis, explained: Collection[str]) -> None:
    """`explained` are the columns that the analysis already allows for."""
    survey, cells = analysis.survey, analysis.cells
    if not (names := [name for name in survey.sites if name not in explained]):
        return
    rows, pools = np.concatenate([c.rows for c in cells]), joined([c.pools for c in cells])
    group = np.repeat(np.arange(len(cells)), [len(cell.rows) for cell in cells])
    rate = np.array([cell.rate.estimate for cell in cells])
    effects = {
        name: clear_design_effect(
            pools, group, rate, codes(survey.column(name, "cluster").labels)[rows]
        )
        for name in names
    }
    name = max(effects, key=lambda name: effects[name] or 0)
    if effect := effects[name]:
        message = (
            f"The pools clearly cluster by {quoted(name)}. For the population that these sites "
            f"stand for, the intervals should be about {math.sqrt(effect):.1f} times as wide."
        )
        warn(Finding("clustering-ignored", "check", message))
