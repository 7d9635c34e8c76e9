"""`read_results`: what each pool of a design read, from one file or several."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._checks import instance, real_number
from poolsieve._errors import InputError, StrPath, file_error, listed, quoted
from poolsieve.design import Design
from poolsieve.io.results._columns import Wanted
from poolsieve.io.results._matching import Match, Matched, match_pools
from poolsieve.io.results._outcomes import Outcomes, combine
from poolsieve.io.results._qpcr import open_results
from poolsieve.io.results._readings import Export
from poolsieve.io.results._values import NO_CT_FROM
from poolsieve.io.tables._ids import IdFinder
from poolsieve.results import Results


class ReadResults(NamedTuple):
    """The results, and sentences on how the files were read."""

    results: Results
    notes: list[str]


def read_results(
    path: StrPath | Iterable[StrPath],
    design: Design,
    target: str | Iterable[str] | None = None,
    ct_cutoff: float | None = None,
    *,
    control_target: str | None = None,
    match: Match | None = None,
    allow_absent: bool = False,
    sheet: str | None = None,
) -> Results:
    """Read an instrument's export, a typed table or a bare list; or several, one for each plate.

    `target` names one or more targets of the pathogen, and `control_target` an internal control
    without which a well is missing. A Ct above `ct_cutoff` is negative; by default, one of 40 or
    more. Rows are matched to pools by "name" or by "well", as the file allows, unless `match`
    says which, or that the pools fill the plate in "rows" or "columns". A pool that no file has
    is an error, or missing with `allow_absent`. Raises `InputError`; whatever else a person should
    check is in the results' `warnings`.
    """
    return load_results(
        path,
        design,
        target=target,
        ct_cutoff=ct_cutoff,
        control_target=control_target,
        match=match,
        allow_absent=allow_absent,
        sheet=sheet,
    ).results


def load_results(
    path: StrPath | Iterable[StrPath],
    design: Design,
    *,
    target: str | Iterable[str] | None,
    ct_cutoff: float | None,
    control_target: str | None,
    match: Match | None,
    allow_absent: bool,
    sheet: str | None,
    other_warnings: Sequence[str] = (),
) -> ReadResults:
    instance("design", design, Design)
    if match not in (None, "name", "well", "rows", "columns"):
        raise ValueError(f"match must be 'name', 'well', 'rows' or 'columns', got {match!r}")
    cutoff = checked_cutoff(ct_cutoff)
    wanted = Wanted.checked("pool", IdFinder(design.pool_ids, pools=True), target, control_target)
    exports = [open_results(each, wanted, sheet) for each in _distinct(path)]
    files = match_pools(exports, design, wanted.ids, match)
    outcomes = combine(files, design.pool_ids, wanted, cutoff)
    warnings = [
        *outcomes.warnings,
        *_absent(files, design, outcomes, allow_absent),
        *(warning for file in files for warning in (*file.export.warnings, *file.warnings)),
        *(warning for export in exports for warning in lack_of_values(export)),
        *other_warnings,
    ]
    if wanted.targets and outcomes.choice.targets == ("",):
        warnings.append("The results name no targets, so --target had no effect.")
    results = _results(design, exports, outcomes, cutoff, warnings)
    notes = [
        f"Read {file.export.path} as {file.export.form}, matched {file.how}." for file in files
    ]
    return ReadResults(results, [*notes, _summary(results, outcomes)])


def checked_cutoff(ct_cutoff: float | None) -> float | None:
    cutoff = None if ct_cutoff is None else real_number("ct_cutoff", ct_cutoff)
    if cutoff is not None and cutoff <= 0:
        raise ValueError(f"ct_cutoff must be a Ct above 0, got {ct_cutoff!r}")
    return cutoff


def _distinct(path: StrPath | Iterable[StrPath]) -> list[StrPath]:
    paths: list[StrPath] = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise ValueError("give at least one file of results")
    seen = set()
    for each in paths:
        if (real := os.path.realpath(each)) in seen:
            raise file_error(each, "is given twice; give each file once")
        seen.add(real)
    return paths


def _absent(files: list[Matched], design: Design, outcomes: Outcomes, allowed: bool) -> list[str]:
    absent = [name for index, name in enumerate(design.pool_ids) if index not in outcomes.found]
    if not absent:
        return []
    where = listed(file.export.path for file in files)
    if not outcomes.found:
        raise InputError(
            f"{where}: has none of the design's pools; check that it is the right file"
        )
    if allowed:
        return [f"Pools that are not in the results were read as missing: {listed(absent, 20)}."]
    by_well = design.layout is not None and any(
        file.how == "by name" and not file.export.typed for file in files
    )
    raise InputError(
        f"{where}: has no result for {len(absent):,} of the {design.n_pools:,} pools "
        f"({listed(absent)}); add them, {'match by well with --match well, ' * by_well}"
        "or pass --allow-absent (allow_absent=True) to read them as missing"
    )


def lack_of_values(export: Export) -> list[str]:
    """A form that nobody filled in, or a run that was not analysed, looks all negative."""
    if not all(reading.empty for reading in export.readings if not reading.aside):
        return []
    if export.typed:
        raise file_error(export.path, "has only empty results; write Undetermined for no Ct")
    return [f"{export.path} has no Ct at all, even for a control; check that it was analysed."]


def _results(
    design: Design,
    exports: list[Export],
    outcomes: Outcomes,
    cutoff: float | None,
    warnings: list[str],
) -> Results:
    positive, missing = np.zeros(design.n_pools, bool), np.ones(design.n_pools, bool)
    ct = np.full(design.n_pools, np.nan)
    for index, outcome in outcomes.found.items():
        positive[index], missing[index] = outcome.state == "positive", outcome.state == "missing"
        ct[index] = math.nan if outcome.ct is None else outcome.ct
    lacking = [design.pool_ids[index] for index in np.flatnonzero(positive & np.isnan(ct))]
    if any(export.has_cts for export in exports):
        if not lacking:
            return Results.from_ct(ct, cutoff=cutoff, missing=missing, warnings=warnings)
        warnings.append(f"No Ct was used, since these positive pools have none: {listed(lacking)}.")
    elif cutoff is not None:
        warnings.append("The results have no Cts, so --ct-cutoff had no effect.")
    return Results.from_binary(positive, missing=missing, warnings=warnings)


def _summary(results: Results, outcomes: Outcomes) -> str:
    targets = [quoted(label) for label in outcomes.choice.targets if label]
    parts = [f"Target: {', '.join(targets) or 'not named'}."]
    if outcomes.choice.control is not None:
        parts.append(f"Control: {quoted(outcomes.choice.control)}.")
    if results.ct is None:
        parts.append("Cut-off: none, as there are no Cts.")
    elif results.cutoff is None:
        parts.append(f"Cut-off: a Ct of {NO_CT_FROM:g} or more is negative.")
    else:
        parts.append(f"Cut-off: a Ct above {results.cutoff:g} is negative.")
    parts.append(
        f"Pools: {results.positive.sum():,} positive, {results.negative.sum():,} negative, "
        f"{results.missing.sum():,} missing."
    )
    return " ".join(parts)
