"""What the readers of studies share: headings, amounts, results and targets."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import InputError, StrPath, file_error, listed, quoted, warn
from poolsieve.findings._finding import Finding
from poolsieve.io.results._judge import Judge, Outcome
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._targets import _find
from poolsieve.io.results._values import (
    NO_CT_FROM,
    fill_cts,
    fill_verdicts,
    holds_cts,
    is_value,
    spells_no_ct,
)
from poolsieve.io.tables._cells import Memo, key, number, plain
from poolsieve.io.tables._table import Table

TARGET_HEADINGS = "targetname target detectorname detector gene genename assayname assay"
_SUMMARY = re.compile(r"(?:grand|sub)?totals?|sum|mean|average|median|stdev")
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{others} '][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, others in (".,", ",.")
}


def words(heading: str) -> str:
    """'num mosquitos' for 'NumMosquitos' and 'num_mosquitos'."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading)
    return " ".join(re.sub(r"[_.()\[\],-]", " ", plain(spaced)).split())


def amount(cell: str, decimal_mark: str) -> float | None:
    """A number that may have its thousands marked, in a file with this decimal mark."""
    if _GROUPED[decimal_mark].fullmatch(cell):
        cell = re.sub(rf"[^0-9{decimal_mark}]", "", cell)
    return number(cell)


def unclear_mark(path: StrPath, cell: str, line: int) -> InputError:
    problem = f"{quoted(cell)} could have thousands or decimals; write 1500 or 1.5"
    return file_error(path, problem, line=line)


def drop_summaries(table: Table) -> None:
    """Drop rows of totals and means, a row of units, and notes under the table."""
    summary = Memo(lambda cell: _SUMMARY.fullmatch(key(cell)) is not None)
    kept: list[int] = []
    for row, cells in enumerate(table.rows):
        first = next(filter(None, cells))
        is_note = len(cells) == 1 and " " in first and len(table.header) > 1
        is_spread = first == "SD" and row > 0 and kept[-1:] != [row - 1]  # Or else a state.
        unnamed_dashes = not cells[0] and {*cells} == {"", "-"}
        is_units = row == 0 and (
            unnamed_dashes
            or not any(is_value(c) or c[:1].isdigit() or c[-1:].isdigit() for c in cells)
        )
        if not (is_units or is_note or is_spread or summary[first]):
            kept.append(row)
    table.keep(kept)


def readings_of(table: Table, cells: Sequence[str], *, cts: bool | None = None) -> list[Reading]:
    """A column of Cts or of verdicts. An empty Ct is negative, unless the column spells that."""
    readings = [Reading(line) for line in table.lines]
    export = Export(table.path, "", readings, typed=True)
    if not (holds_cts(cells, headed_ct=False) if cts is None else cts):
        fill_verdicts(export, readings, cells)
        return readings
    fill_cts(export, readings, cells)
    if spells_no_ct(cells, with_numbers=True):
        for reading in readings:
            reading.flag = reading.flag or ("empty" if reading.empty else None)
    return readings


def judged(readings: Iterable[Reading], cutoff: float | None) -> Floats:
    """By the rules of a plate: the Ct, 0 if positive without one, infinity if negative, or NaN."""
    judge, values, late = Judge(cutoff), [], []
    for reading in readings:
        outcome, doubt = judge.reading(reading)
        values.append(as_value(outcome))
        if doubt == "late":
            late.append(reading.line)
    if late:
        message = f"A Ct above {NO_CT_FROM:g} was read as negative on {on_lines(late)}."
        warn(Finding("late-ct-in-study", "check", message))
    return np.array(values, dtype=np.float64)


def as_value(outcome: Outcome) -> float:
    if outcome.state == "positive":
        return outcome.ct or 0.0
    return math.inf if outcome.state == "negative" else math.nan


def on_lines(lines: Iterable[int | None]) -> str:
    distinct = list(dict.fromkeys(lines))
    return f"line{'s' * (len(distinct) > 1)} {listed(distinct)}"


def warn_of_skipped(path: StrPath, reason: str, lines: Sequence[int | None]) -> None:
    if lines:
        where = f": {on_lines(lines)}" if all(lines) else ""
        count = f"{len(lines):,} rows" if len(lines) > 1 else "1 row"
        warn(Finding("rows-skipped", "check", f"In {path}, left out {count} {reason}{where}."))


def chosen_targets(
    path: StrPath, channels: dict[str, set[str]], wanted: Sequence[str]
) -> list[str]:
    """The labels that were asked for, or else all. `channels` has each label's dyes."""
    named = {label: dyes for label, dyes in channels.items() if label}
    if not (wanted and named):
        return list(named or channels)
    return list(dict.fromkeys(_find(str(path), named, name) for name in wanted))
