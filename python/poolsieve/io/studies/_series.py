"""A dilution series: an instrument's export with its standards, or typed rows."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from poolsieve._errors import StrPath, file_error, listed, named, quoted, warn
from poolsieve._text import key
from poolsieve.estimation._calibration import Series
from poolsieve.findings._finding import Finding
from poolsieve.io.results._rdml import read_rdml
from poolsieve.io.studies._quantities import (
    RDML_COPIES,
    Quantity,
    is_log,
    quantity_in,
    quantity_in_name,
    rdml_quantity,
    unit_in,
)
from poolsieve.io.studies._reactions import chosen_targets
from poolsieve.io.studies._series_table import Reactions, read_reactions
from poolsieve.io.studies._study import ask_for_column, open_study
from poolsieve.io.tables._refusals import seen_headings
from poolsieve.io.tables._table import on_lines, report_rows
from poolsieve.options._studies import Standards, StudyOptions
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, HIGHEST_CT, verdict_of
from poolsieve.rules._readings import Reading
from poolsieve.rules._targets import Labels
from poolsieve.rules._words import Word, control_in, word_in

_Well = tuple[Reading, Quantity]
_BLANK = Quantity(0.0, None)


class SeriesFile(NamedTuple):
    """`unit` is None where the file does not state it. `form` is for a note.

    `unit_is_rdmls` marks RDML's only unit for copies, which labs use for copies a reaction too.
    """

    series: list[Series]
    unit: str | None
    form: str
    unit_is_rdmls: bool = False


def read_series(path: StrPath, options: StudyOptions, standards: Standards) -> SeriesFile:
    """The standards and blanks of each target. Without a cut-off, a Ct counts however late."""
    source = open_study(path, options.sheet)
    if export := read_rdml(source):
        given = [
            n
            for n, value in {**vars(options), **vars(standards)}.items()
            if value and n.endswith("_column")
        ]
        if given:
            raise file_error(path, f"is RDML, which has no columns; leave out {named(given[0])}")
        found = Reactions(export.readings, "quantity", None, "")
    else:
        found = read_reactions(source, options, standards)
    wells, heading = _standards(path, found), found.heading
    if not any(quantity.value for _, quantity in wells):
        wells, heading = _named_standards(path, found), ""
    if not any(quantity.value for _, quantity in wells):
        problem = "has no standards with a known quantity"
        if export:
            raise file_error(path, problem)
        raise ask_for_column(path, problem, "quantity_column", seen_headings(source))
    used = {reading for reading, _ in wells}
    others = [r for r in found.readings if r not in used and (r.name or r.ct or r.control)]
    lines = [r.line for r in others if r.control == "standard" or not (r.name or r.well)]
    report_rows(path, lines, "with no quantity", "rows-skipped")
    lines = [r.line for r in others if r.control != "standard" and (r.name or r.well)]
    report_rows(
        path, lines, "of samples and controls that are no standards", "not-a-sample", "note"
    )

    labels = Labels(found.readings)
    dyes: dict[str, set[str]] = {}
    by_target: dict[str, list[_Well]] = {}
    for reading, quantity in wells:
        by_target.setdefault(labels.of(reading), []).append((reading, quantity))
        if quantity.value:
            dyes.setdefault(labels.of(reading), set()).add(reading.channel)
    kept = chosen_targets(path, dyes, options)[0]
    wells = [well for label in kept for well in by_target[label]]
    units = dict.fromkeys(quantity.unit for _, quantity in wells if quantity.unit)
    if len(units) > 1:
        raise file_error(path, f"has quantities in {listed(units)}; give all in one unit")
    form = f"the quantities under {quoted(heading)}" if heading else "the quantities in the names"
    return SeriesFile(
        [_series(path, label, by_target[label], options.ct_cutoff) for label in kept],
        unit_in(heading) or next(iter(units), None),
        form + found.unused,
        bool(export) and any(r.quantity.endswith(RDML_COPIES) for r, _ in wells),
    )


def _standards(path: StrPath, found: Reactions) -> list[_Well]:
    """Where some wells are marked as standards, only those and the blanks."""
    marked = any(each.control == "standard" and each.quantity for each in found.readings)
    wells, in_logs = [], is_log(found.heading)
    for reading in found.readings:
        cell = reading.quantity
        quantity = quantity_in(cell, found.mark) if found.mark else rdml_quantity(cell)
        if quantity and in_logs:
            quantity = quantity._replace(value=10 ** min(quantity.value, 30))
        # Under a name such as 'Water 1', a quantity that was typed in counts.
        is_spiked = quantity and not marked and not re.search("ntc|blank|^$", key(reading.name))
        if (reading.control == "negative" and not is_spiked) or control_in(cell) == "negative":
            wells.append((reading, _BLANK))
        elif quantity is None:
            if key(cell) and word_in(cell) is not Word.NOT_A_NUMBER:
                problem = f"{quoted(cell)} is not a quantity; write a plain number"
                raise file_error(path, problem, line=reading.line)
        elif not 0 <= quantity.value < 1e20:
            problem = f"{quoted(cell)} cannot be an amount; head logarithms log10_copies"
            raise file_error(path, problem, line=reading.line)
        elif not quantity.value:
            if key(found.heading) != "standard":  # A LightCycler writes 0 for every unknown.
                wells.append((reading, _BLANK))
        elif reading.control == "standard" or not (marked and (reading.name or reading.well)):
            wells.append((reading, quantity))
    return wells


def _named_standards(path: StrPath, found: Reactions) -> list[_Well]:
    """From names such as '1e4', '100 copies' and 'STD_1000'; but 'STD1', 'STD2' only count."""
    wells = []
    for reading in found.readings:
        quantity = quantity_in_name(reading.name, found.mark or ".")
        if reading.control == "negative":
            wells.append((reading, _BLANK))
        elif quantity and 0 < quantity.value < 1e20:
            wells.append((reading, quantity))
    levels = sorted({quantity.value for _, quantity in wells if quantity.value})
    if len(levels) < 2 or np.median(np.diff(np.log(levels))) < math.log(1.99):
        return []
    used = {reading for reading, _ in wells}
    others = dict.fromkeys(r.name for r in found.readings if r.name and r not in used)
    message = f"{path} has no quantities, so they were taken from the samples' names."
    message += f" These names give none: {listed(others)}." * bool(others)
    warn(Finding("quantities-from-names", "check", message))
    return wells


def _series(path: StrPath, label: str, wells: list[_Well], cutoff: float | None) -> Series:
    latest = min(_before_no_ct(path, wells), cutoff or HIGHEST_CT)
    kept, skipped, called = [], [], []
    for reading, quantity in wells:
        verdict, doubt = verdict_of(reading, latest)
        if verdict.state == "negative" or verdict.ct is not None or doubt == "contradicted":
            name = reading.well or f"line {reading.line}"
            kept.append((quantity.value, verdict.ct or math.nan, name))
        else:
            skipped.append(reading.line)
        called += [reading.line] * (doubt == "contradicted")
    if called:
        message = f"In {path}, wells with a Ct are negative by their call, on {on_lines(called)}."
        warn(Finding("call-contradicts-ct", "note", message))
    report_rows(path, skipped, "omitted, failed or with no value", "rows-skipped")
    quantities, cts = (np.array([well[at] for well in kept], dtype=np.float64) for at in (0, 1))
    return Series(label, quantities, cts, [name for *_, name in kept])


def _before_no_ct(path: StrPath, wells: list[_Well]) -> float:
    """Just under the number that stands for no Ct: the latest from 40, if whole or repeated."""
    cts = Counter(reading.ct for reading, _ in wells if reading.ct)
    latest = max(cts, default=0.0)
    if latest < DEFAULT_CUTOFF or not (latest.is_integer() or cts[latest] > 2):
        return math.inf
    message = f"In {path}, the Ct {latest:g} was read as no amplification ({cts[latest]} wells)."
    warn(Finding("number-for-no-ct", "note" if latest.is_integer() else "check", message))
    return latest - 1e-9
