"""`read_results`: what each pool of a design read, from one file or several."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from poolsieve._checks import instance, real_number
from poolsieve._errors import InputError, StrPath, file_error, listed, quoted
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.results._fingerprints import check_fingerprints
from poolsieve.io.results._matching import Match, Matched, match_pools
from poolsieve.io.results._opening import open_export
from poolsieve.io.results._options import ANYWHERE, Wanted, Where
from poolsieve.io.results._outcomes import Outcomes, Rows, combine
from poolsieve.io.results._readings import Export
from poolsieve.io.results._targets import fitting, target_names
from poolsieve.io.results._turned import Turning, best_turning
from poolsieve.io.results._values import NO_CT_FROM
from poolsieve.io.tables._frames import Frame, is_frame
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._source import without_collecting
from poolsieve.results import Results

Given = StrPath | Frame


class ReadResults(NamedTuple):
    """The results, and sentences on how the files were read."""

    results: Results
    notes: list[str]


def read_results(
    path: Given | Iterable[Given],
    design: Design,
    target: str | Iterable[str] | None = None,
    ct_cutoff: float | None = None,
    *,
    control_target: str | None = None,
    match: Match | None = None,
    allow_absent: bool = False,
    sheet: str | None = None,
    run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
) -> Results:
    """Read an export, a typed table, a bare list or a data frame; or several, one for each plate.

    `target` names one or more targets of the pathogen, and `control_target` an internal control
    without which a well is missing. A Ct above `ct_cutoff` is negative; by default, one of 40 or
    more. Rows are matched to pools by "name" or by "well", as the file allows, unless `match`
    says which, or that the pools fill the plate in "rows" or "columns". A pool that no file has
    is an error, or missing with `allow_absent`. `sheet` chooses a worksheet and `run` a run of an
    RDML file; the `_column` options give the headings of columns that are not found by themselves.
    Raises `InputError`, also for results that carry another design's fingerprint; whatever else a
    person should check is in the results' `findings`.
    """
    where = Where(
        sheet=sheet,
        run=run,
        id_column=id_column,
        well_column=well_column,
        target_column=target_column,
        value_column=value_column,
    )
    files = ResultFiles(
        path, design, target=target, control_target=control_target, match=match, where=where
    )
    return files.read(ct_cutoff=ct_cutoff, allow_absent=allow_absent).results


class ResultFiles:
    """Files of results, opened and matched to the pools once, to read each pathogen from.

    `target` has every target that is known to be wanted, since one may be a column's heading.
    """

    @without_collecting()
    def __init__(
        self,
        path: Given | Iterable[Given],
        design: Design,
        *,
        target: str | Iterable[str] | None = None,
        control_target: str | None = None,
        match: Match | None = None,
        where: Where = ANYWHERE,
    ) -> None:
        instance("design", design, Design)
        if match not in (None, "name", "well", "rows", "columns"):
            raise ValueError(f"match must be 'name', 'well', 'rows' or 'columns', got {match!r}")
        ids = IdFinder(design.pool_ids, pools=True)
        self._design, self._wanted = design, Wanted.checked("pool", ids, target, control_target)
        self._exports = [open_export(each, self._wanted, where) for each in _distinct(path)]
        check_fingerprints(self._exports, design, mixed=match == "name")
        self._rows = Rows(match_pools(self._exports, design, ids, match))
        self._turning: Turning | None = None

    @property
    def targets(self) -> list[str]:
        """The targets on the pools' rows, but for the control. Empty if the files name none."""
        return self._rows.targets(self._wanted.control)

    def take_controls(self, kinds: Mapping[str, str]) -> list[str]:
        """Read these wells as "negative" or "positive" controls, unless a file says otherwise.

        Gives the kinds of which no file has a control.
        """
        readings = [row.reading for row in self._rows.others]
        for reading in readings:
            reading.control = reading.control or kinds.get(reading.well)
        return sorted(set(kinds.values()) - {reading.control for reading in readings})

    def turn(
        self, how: str, pathogens: Iterable[str | Iterable[str] | None], ct_cutoff: float | None
    ) -> bool:
        """Read a partly filled plate as "rotated" or "transposed", if that explains more wells."""
        wanted = list(map(self._wanting, pathogens))
        self._turning = best_turning(
            self._design, self._rows, how, wanted, checked_cutoff(ct_cutoff)
        )
        if self._turning is not None:
            self._rows = self._turning.rows
        return self._turning is not None

    def _wanting(self, target: str | Iterable[str] | None) -> Wanted:
        return (
            self._wanted if target is None else self._wanted._replace(targets=target_names(target))
        )

    def _on_turning(
        self, outcomes: Outcomes, wanted: Wanted, cutoff: float | None
    ) -> list[Finding]:
        if self._turning is not None:
            return [self._turning.record()]
        # With one pool to a sample, any well that amplified fits some sample.
        strays = any(finding.code == "stray-well-amplified" for finding in outcomes.findings)
        if not strays or self._design.weights.max() < 2:
            return []
        ways = (
            best_turning(self._design, self._rows, how, [wanted], cutoff)
            for how in ("rotated", "transposed")
        )
        best = max(filter(None, ways), key=lambda way: way.gain, default=None)
        return [best.suspicion()] if best is not None and best.gain >= 2 else []

    def labels_of(self, name: str) -> list[str]:
        """The targets that a name fits."""
        return fitting(self._rows.channels, name)

    @property
    def notes(self) -> list[str]:
        """A sentence on how each file was read."""
        return [
            f"Read {file.export.path} as {file.export.form}, matched {file.how}."
            for file in self._rows.files
        ]

    @without_collecting()
    def read(
        self,
        target: str | Iterable[str] | None = None,
        *,
        ct_cutoff: float | None = None,
        allow_absent: bool = False,
        findings: Iterable[Finding] = (),
    ) -> ReadResults:
        """One pathogen's results, which also carry the `findings`. By default, `__init__`'s."""
        design, files, wanted = self._design, self._rows.files, self._wanting(target)
        cutoff = checked_cutoff(ct_cutoff)
        outcomes = combine(self._rows, design.pool_ids, wanted, cutoff)
        found = [
            *self._on_turning(outcomes, wanted, cutoff),
            *outcomes.findings,
            *_absent(files, design, outcomes, allow_absent or self._turning is not None),
            *(each for file in files for each in (*file.export.findings, *file.findings)),
            *(each for file in files for each in lack_of_values(file, wanted)),
            *findings,
        ]
        if wanted.targets and outcomes.choice.targets == ("",):
            message = "The results name no targets, so the choice of target had no effect."
            found.append(Finding("option-unused", "check", message))
        results = _results(design, self._exports, outcomes, cutoff, found)
        return ReadResults(results, [*self.notes, _summary(results, outcomes)])


def checked_cutoff(ct_cutoff: float | None) -> float | None:
    cutoff = None if ct_cutoff is None else real_number("ct_cutoff", ct_cutoff)
    if cutoff is not None and cutoff <= 0:
        raise ValueError(f"ct_cutoff must be a Ct above 0, got {ct_cutoff!r}")
    return cutoff


def _distinct(path: Any) -> list[Given]:
    alone = isinstance(path, str | os.PathLike) or is_frame(path) or not isinstance(path, Iterable)
    paths: list[Given] = [path] if alone else list(path)
    if not paths:
        raise ValueError("give at least one file of results")
    seen = set()
    for each in (each for each in paths if isinstance(each, str | os.PathLike)):
        if (real := os.path.realpath(each)) in seen:
            raise file_error(each, "is given twice; give each file once")
        seen.add(real)
    return paths


def _absent(
    files: Sequence[Matched], design: Design, outcomes: Outcomes, allowed: bool
) -> list[Finding]:
    absent = [index for index in range(design.n_pools) if index not in outcomes.found]
    if not absent:
        return []
    names = [design.pool_ids[index] for index in absent]
    where = listed(file.export.path for file in files)
    if not outcomes.found:
        raise InputError(
            f"{where}: has none of the design's pools; check that it is the right file"
        )
    if allowed:
        message = f"Pools that are not in the results were read as missing: {listed(names, 20)}."
        return [Finding("pools-absent", "check", message, pools=absent)]
    by_well = design.layout is not None and any(
        file.how == "by name" and not file.export.typed for file in files
    )
    raise InputError(
        f"{where}: has no result for {len(absent):,} of the {design.n_pools:,} pools "
        f"({listed(names)})"
    )._settled_by(
        "allow_absent",
        f"add them, {'match by well with --match well, ' * by_well}"
        "or pass --allow-absent (allow_absent=True) to read them as missing",
    )


def lack_of_values(file: Matched, wanted: Wanted) -> list[Finding]:
    """A form that nobody filled in, or a run that was not analysed, looks all negative."""
    export = file.export
    if not all(reading.empty for reading in export.readings if not reading.aside):
        return []
    if export.typed:
        raise file_error(export.path, "has only empty results; write Undetermined for no Ct")
    message = f"{export.path} has no Ct at all, even for a control; check that it was analysed."
    held = {index for index in file.indices if index is not None}
    return [wanted.finding("no-ct-values", message, held, "stop")] if held else []


def _results(
    design: Design,
    exports: list[Export],
    outcomes: Outcomes,
    cutoff: float | None,
    findings: list[Finding],
) -> Results:
    positive, missing = np.zeros(design.n_pools, bool), np.ones(design.n_pools, bool)
    ct = np.full(design.n_pools, np.nan)
    missing[list(outcomes.found)] = False
    for index, outcome in outcomes.found.items():
        if outcome.state != "negative":
            positive[index], missing[index] = (
                outcome.state == "positive",
                outcome.state == "missing",
            )
            ct[index] = math.nan if outcome.ct is None else outcome.ct
    lacking = np.flatnonzero(positive & np.isnan(ct)).tolist()
    if any(export.has_cts for export in exports):
        if not lacking:
            return Results.from_ct(ct, cutoff=cutoff, missing=missing, findings=findings)
        names = listed(design.pool_ids[index] for index in lacking)
        message = f"No Ct was used, since these positive pools have none: {names}."
        findings.append(Finding("cts-unused", "check", message, pools=lacking))
    elif cutoff is not None:
        message = "The results have no Cts, so the Ct cut-off had no effect."
        findings.append(Finding("option-unused", "check", message))
    return Results.from_binary(positive, missing=missing, findings=findings)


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
