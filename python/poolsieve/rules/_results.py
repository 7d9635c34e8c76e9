"""One pathogen's verdicts as the decoders take them: `Results` for pools, `Retests` for samples."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._errors import InputError, named, quoted
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.options._reading import ReadingOptions
from poolsieve.results import Results
from poolsieve.retests import Retests
from poolsieve.rules._cutoff import or_default
from poolsieve.rules._procedure import Judged, judge
from poolsieve.rules._rows import Rows


class PathogenResults(NamedTuple):
    """`summary` is a few sentences on what was read. `reoriented` says that `results` are already
    as the plate was meant to be."""

    results: Results
    targets: Sequence[str]
    summary: str
    controls: tuple[object, ...] = ()
    waiting: tuple[int, ...] = ()
    reoriented: bool = False


def pool_results(
    rows: Rows,
    design: Design,
    targets: Sequence[str],
    options: ReadingOptions,
    findings: Iterable[Finding] = (),
) -> PathogenResults:
    """The results also carry the `findings`."""
    judged = judge(rows, targets, options)
    found = [*findings, *judged.findings, *_absent(rows, design, judged, options)]
    if targets and judged.choice.targets == ("",):
        message = "The results name no targets, so the choice of target had no effect."
        found.append(Finding("option-unused", "check", message))
    positive, missing = np.zeros(design.n_pools, bool), np.ones(design.n_pools, bool)
    ct = np.full(design.n_pools, np.nan)
    missing[list(judged.verdicts)] = False
    for index, (state, value) in judged.verdicts.items():
        if state != "negative":
            positive[index], missing[index] = state == "positive", state == "missing"
            ct[index] = math.nan if value is None else value
    has_cts = any(export.has_cts for export in rows.exports)
    if lacking := np.flatnonzero(has_cts & positive & np.isnan(ct)).tolist():
        message = f"No Ct was used, since these positive pools have none: {rows.names(lacking)}."
        found.append(Finding("cts-unused", "check", message, pools=lacking))
    if not has_cts and options.ct_cutoff is not None:
        message = "The results have no Cts, so the Ct cut-off had no effect."
        found.append(Finding("option-unused", "check", message))
    if has_cts and not lacking:
        results = Results.from_ct(ct, or_default(options.ct_cutoff), missing, findings=found)
    else:
        results = Results.from_binary(positive, missing, findings=found)
    return PathogenResults(results, targets, _summary(results, judged))


def retest_results(rows: Rows, targets: Sequence[str], options: ReadingOptions) -> Retests:
    judged = judge(rows, targets, options)
    has_cts = any(export.has_cts for export in rows.exports)
    valid: dict[int, float | bool] = {}
    for index, (state, ct) in judged.verdicts.items():
        if state == "positive":
            valid[index] = True if ct is None else ct
        elif state == "negative":
            valid[index] = math.nan if has_cts else False
    return Retests(valid, inconclusive=judged.verdicts, findings=judged.findings)


def _absent(rows: Rows, design: Design, judged: Judged, options: ReadingOptions) -> list[Finding]:
    absent = [index for index in range(design.n_pools) if index not in judged.verdicts]
    if not absent:
        return []
    if not judged.verdicts:
        raise InputError(
            f"{rows.where}: has none of the design's pools; check that it is the right file"
        )
    if options.allow_absent:
        message = f"Pools that are not in the results were read as missing: {rows.names(absent)}."
        return [Finding("pools-absent", "check", message, pools=absent)]
    by_name = any(export.matched == "by name" and not export.typed for export in rows.exports)
    by_well = f"use {named('match', 'well')}, " if by_name and design.layout else ""
    raise InputError(
        f"{rows.where}: has no result for {len(absent):,} of the {design.n_pools:,} pools "
        f"({rows.names(absent)})"
    )._settled_by(
        "allow_absent", f"add them, {by_well}or use {named('allow_absent')} to read them as missing"
    )


def _summary(results: Results, judged: Judged) -> str:
    targets = [quoted(label) for label in judged.choice.targets if label]
    parts = [f"Target: {', '.join(targets) or 'not named'}."]
    if judged.choice.control is not None:
        parts.append(f"Control: {quoted(judged.choice.control)}.")
    if results.cutoff is None:
        parts.append("Cut-off: none, as there are no Cts.")
    else:
        parts.append(f"Cut-off: a Ct above {results.cutoff:g} is negative.")
    parts.append(
        f"Pools: {results.positive.sum():,} positive, {results.negative.sum():,} negative, "
        f"{results.missing.sum():,} missing."
    )
    return " ".join(parts)
