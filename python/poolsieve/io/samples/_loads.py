"""A lab's past positives, as loads to draw from."""

from __future__ import annotations

import math
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, listed, quoted, warn
from poolsieve._text import number
from poolsieve.assay import Assay
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._account import check_unused, unused_columns
from poolsieve.io.tables._contents import failures
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._headings import HEADINGS, ct_of, headings
from poolsieve.io.tables._numbers import UNCLEAR, amount, decimal_mark, is_unclear
from poolsieve.io.tables._refusals import no_table
from poolsieve.io.tables._rows import leave_remarks, report_outside
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import Table, report_rows
from poolsieve.io.tables._vocabulary import Vocabulary
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, LOWEST_CT
from poolsieve.rules._words import COMMON, Word, Words, control_in, looks_like_control

_KINDS = {
    "log10_load": "log10load log10loads log10viralload log10copiesml log10copiesperml "
    "logload log10",
    "load": "load loads viralload copiesml copiesperml loadcopiesml viralloadcopiesml copies",
    "ct": HEADINGS["ct"],
}
_VOCABULARY = Vocabulary(
    _KINDS
    | headings(
        "target",
        "task",
        "overall",
        "omit",
        sample="samplename *",
        quantity="quantity sq startingquantitysq startingquantity concentration dilution "
        "copiesperreaction copiesreaction copiesul copiesperul givenconccopies",
    ),
    enough=lambda meanings: any(kind in meanings for kind in (*_KINDS, "named ct")),
    other=lambda heading: (
        "named ct" if ct_of(heading) and not looks_like_control(heading) else None
    ),
)
_HEADER = "the heading ct, load (copies/mL) or log10_load; add the one that fits"
_NO_LOAD = (Word.NEGATIVE, Word.UNDETERMINED, Word.NOT_A_NUMBER)
_MOST_LEVELS = 15
_HIGHEST = {"log10_load": 15.0, "load": 1e15, "ct": 100.0}


def read_loads(path: StrPath, assay: Assay, *, words: Words = COMMON) -> NDArray[np.float64]:
    """Loads in copies/mL from a column ct, load or log10_load. Negative tests are skipped.

    `assay` turns Cts into loads. A bare list is read only if its values can be of one kind alone.
    """
    source = open_source(path)
    table = find_table(source, _VOCABULARY)
    kind, cells = _bare_list(source) if table is None else _column(source, table, words)
    mark = _decimal_mark({cell for _, cell in cells}) if kind == "load" else None
    values, unknown = [], []
    for line, cell in cells:
        value = amount(cell, mark) if kind == "load" else number(cell)
        if kind == "load" and value is None and is_unclear(cell):
            raise file_error(path, f"{quoted(cell)} {UNCLEAR}", line=line)
        if words.own_word(cell) or (value is None and (not cell or words.is_value(cell))):
            if cell and words.word_in(cell) not in _NO_LOAD and cell[0] != ">":
                unknown.append(line)
            continue
        if value is None or not -5 <= value <= _HIGHEST[kind]:
            raise file_error(
                path, f"{quoted(cell)} is not a clear {kind}; write a plain number", line=line
            )
        values.append(value)
    numbers = np.array(values)
    if kind == "ct":
        numbers = numbers[(numbers >= LOWEST_CT) & (numbers < DEFAULT_CUTOFF)]
        loads = assay.load_of(numbers)
    else:
        loads = numbers[numbers > 0] if kind == "load" else 10 ** numbers[numbers != 0]
    if not loads.size:
        raise file_error(path, f"has no positive test under {kind}; give past positives")
    report_rows(path, unknown, "with no number", "rows-skipped")
    return loads


def _decimal_mark(cells: set[str]) -> str | None:
    """Beside 98211, which has no mark for its thousands, 1.500 has three decimals."""
    ungrouped = any(len(cell) > 3 and cell.isdigit() for cell in cells)
    return decimal_mark(cells) or ("." if ungrouped and not any("," in c for c in cells) else None)


def _column(source: Source, table: Table, words: Words) -> tuple[str, list[tuple[int, str]]]:
    leave_remarks(table)
    report_outside(source, table)
    if "named ct" in table:  # Such as 'N1 Cq'.
        table.places.setdefault("ct", table.places["named ct"])
    # Among past positives, 'POS' is a sample's name or type as often as a control's.
    names = words.controls_among(n for n in table.column("sample") if not words.word_in(n))
    tasks = {
        task: control_in(task) for task in set(table.column("task")) if not words.word_in(task)
    }
    rows = zip(table.column("task"), table.column("sample"), strict=True)
    controls = [tasks.get(task) or names.get(name) for task, name in rows]
    left = [row for row, control in enumerate(controls) if control]
    table.leave(left, "of controls and standards", "not-a-sample", "note")
    if ("standard" in controls and not table.rows) or _is_dilution_series(table):
        raise file_error(
            table.path,
            "is a dilution series, not the loads of past positives; use it to calibrate an assay",
        )
    for meaning in ("overall", "omit"):
        if meaning in table:
            heading = "omit" if meaning == "omit" else table.heading(meaning)
            failed = failures(heading, table.column(meaning), words)
            table.leave(np.flatnonzero(failed).tolist(), "omitted or failed", "rows-skipped")
    kind = next(kind for kind in _KINDS if kind in table)
    _check_other_columns(table, kind, words)
    return kind, list(zip(table.lines, table.column(kind), strict=True))


def _check_other_columns(table: Table, kind: str, words: Words) -> None:
    used = {place for places in table.places.values() for place in places}
    others = [
        c for c in unused_columns(table, used, words=words, measures=True) if c.holds == "targets"
    ]
    for cells in (table.column("target"), *(table.cells(column.place) for column in others)):
        if len(targets := [target for target in dict.fromkeys(cells) if target]) > 1:
            raise file_error(
                table.path, f"mixes the targets {listed(targets)}; keep the rows of one"
            )
    last = DEFAULT_CUTOFF if kind == "ct" else math.inf
    read = [Word.POSITIVE if 0 < (number(c) or 0) < last else None for c in table.column(kind)]
    used |= {place for place, heading in enumerate(table.header) if looks_like_control(heading)}
    check_unused(
        table, read, used=used, options={}, words=words, typed="task" not in table, measures=True
    )


def _is_dilution_series(table: Table) -> bool:
    """Patients' loads all differ. A series has a few known ones, replicated or in even steps."""
    for meaning in ("quantity", "load", "log10_load"):
        values = [value for cell in table.column(meaning) if (value := number(cell)) and value > 0]
        levels = sorted(set(values))
        if not 2 <= len(levels) <= _MOST_LEVELS:
            continue
        steps = np.diff(levels if meaning == "log10_load" else np.log10(levels))
        even = len(levels) > 3 and np.ptp(steps) < 0.01
        replicated = len(values) >= 2 * len(levels)
        if (
            (even or replicated)
            if "ct" in table
            else (even and replicated and meaning != "log10_load")
        ):
            return True
    return False


def _bare_list(source: Source) -> tuple[str, list[tuple[int, str]]]:
    rows = list(
        dropwhile(lambda row: not COMMON.is_value(row[1][0]), source.plain_rows(delimiters="\t;"))
    )
    values = sorted(value for _, cells in rows if (value := number(cells[0])) and value > 0)
    if not values or any(len(cells) > 1 for _, cells in rows):
        raise no_table(source, _HEADER)
    if values[-1] > 1000:
        kind = "load"
    elif values[-1] <= 50 and values[len(values) // 2] > _HIGHEST["log10_load"]:
        kind = "ct"
    elif values[-1] <= _HIGHEST["log10_load"]:
        kind = "log10_load"
    else:
        raise no_table(source, _HEADER)
    message = f"{source.path} has no known heading; by their size, its values were read as {kind}."
    warn(Finding("columns-guessed", "check", message))
    return kind, [(line, cells[0]) for line, cells in rows]
