"""A lab's past positives, as loads to draw from."""

from __future__ import annotations

import re
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, listed, quoted, warn
from poolsieve.assay import Assay
from poolsieve.findings._finding import Finding
from poolsieve.io.results._headings import ct_of
from poolsieve.io.results._targets import looks_like_control
from poolsieve.io.results._values import LOWEST_CT, NO_CT_FROM, is_value
from poolsieve.io.results._words import RESULT_HEADINGS, Word, control_in, word_in
from poolsieve.io.studies._columns import amount, drop_summaries, unclear_mark, warn_of_skipped
from poolsieve.io.tables._cells import number
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import Table, Vocabulary, find_table, no_table

_KINDS = {
    "log10_load": "log10load log10loads log10viralload log10copiesml log10copiesperml "
    "logload log10",
    "load": "load loads viralload copiesml copiesperml loadcopiesml viralloadcopiesml copies",
    "ct": RESULT_HEADINGS["ct"],
}
_VOCABULARY = Vocabulary(
    {
        **_KINDS,
        "target": "targetname target detectorname detector",
        "task": "task content sampletype welltype",
        "sample": "samplename sample",
        "quantity": "quantity sq startingquantitysq startingquantity concentration dilution "
        "copiesperreaction copiesreaction copiesul copiesperul givenconccopies",
    },
    enough=lambda meanings: any(kind in meanings for kind in (*_KINDS, "named ct")),
    other=lambda heading: (
        "named ct" if ct_of(heading) and not looks_like_control(heading) else None
    ),
)
_HEADER = "the heading ct, load (copies/mL) or log10_load; add the one that fits"
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")  # Or else three decimals.
_NO_LOAD = (Word.NEGATIVE, Word.UNDETERMINED, Word.NOT_A_NUMBER)
_CONTROL_NAME = re.compile(r"std|standard|ntc|pos\w*\W*c(?:on)?t", re.I)
_MOST_LEVELS = 15
_HIGHEST = {"log10_load": 15.0, "load": 1e15, "ct": 100.0}


def read_loads(path: StrPath, assay: Assay) -> NDArray[np.float64]:
    """Loads in copies/mL from a column ct, load or log10_load. Negative tests are skipped.

    `assay` turns Cts into loads. A bare list is read only if its values can be of one kind alone.
    """
    source = open_source(path)
    table = find_table(source, _VOCABULARY)
    kind, cells = _bare_list(source) if table is None else _column(table)
    mark = _decimal_mark({cell for _, cell in cells}) if kind == "load" else None
    values, unknown = [], []
    for line, cell in cells:
        value = amount(cell, mark) if mark else number(cell)
        if value is None and (not cell or is_value(cell)):
            if cell and word_in(cell) not in _NO_LOAD:
                unknown.append(line)
            continue
        if kind == "load" and not mark and _THOUSANDS.fullmatch(cell):
            raise unclear_mark(path, cell, line)
        if value is None or not -5 <= value <= _HIGHEST[kind]:
            raise file_error(
                path, f"{quoted(cell)} is not a clear {kind}; write a plain number", line=line
            )
        values.append(value)
    numbers = np.array(values)
    if kind == "ct":
        numbers = numbers[(numbers >= LOWEST_CT) & (numbers < NO_CT_FROM)]
        loads = assay.load_of(numbers)
    else:
        loads = numbers[numbers > 0] if kind == "load" else 10 ** numbers[numbers != 0]
    if not loads.size:
        raise file_error(path, f"has no positive test under {kind}; give past positives")
    warn_of_skipped(path, "with no number", unknown)
    return loads


def _decimal_mark(cells: set[str]) -> str | None:
    """The column's decimal mark, if only one fits. The other may then mark thousands."""
    numbers = [cell for cell in cells if amount(cell, ".") or amount(cell, ",")]
    fitting = [
        mark
        for mark, other in (".,", ",.")
        if all(
            amount(cell, mark) and (other not in cell or amount(cell, mark) != number(cell))
            for cell in numbers
        )
    ]
    if len(fitting) == 2 and not any("," in cell for cell in numbers):
        ungrouped = any(len(cell) > 3 and cell.isdigit() for cell in numbers)
        return "." if ungrouped or not any("." in cell for cell in numbers) else None
    return fitting[0] if len(fitting) == 1 else None


def _column(table: Table) -> tuple[str, list[tuple[int, str]]]:
    drop_summaries(table)
    if "named ct" in table:  # Such as 'N1 Cq'.
        table.places.setdefault("ct", table.places["named ct"])
    controls = [
        control_in(task) or (control_in(name) if _CONTROL_NAME.match(name) else None)
        for task, name in zip(table.column("task"), table.column("sample"), strict=True)
    ]
    table.keep(row for row, control in enumerate(controls) if control is None)
    if ("standard" in controls and not table.rows) or _is_dilution_series(table):
        raise file_error(
            table.path,
            "is a dilution series, not the loads of past positives; `poolsieve calibrate` fits an "
            "assay to it",
        )
    targets = [target for target in dict.fromkeys(table.column("target")) if target]
    if len(targets) > 1:
        raise file_error(table.path, f"mixes the targets {listed(targets)}; keep the rows of one")
    kind = next(kind for kind in _KINDS if kind in table)
    return kind, list(zip(table.lines, table.column(kind), strict=True))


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
    rows = list(dropwhile(lambda row: not is_value(row[1][0]), source.plain_rows(delimiters="\t;")))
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
