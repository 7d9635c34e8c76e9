"""The columns beside the Cts: the instrument's or the lab's call, and wells to leave out."""

from __future__ import annotations

import re

from poolsieve._errors import quoted
from poolsieve.io.results._headings import value_columns
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._values import HIGHEST_CT
from poolsieve.io.results._words import Word, word_in
from poolsieve.io.tables._cells import Memo, key, number, plain
from poolsieve.io.tables._table import Table

_TRUE = re.compile(
    r"true|yes|y|x|1(?:[.,]0+)?|omit|omitted|checked|wahr|vrai|verdadero|vero|waar|sant"
)
_FALSE = re.compile(r"false|no|n|-|0(?:[.,]0+)?|unchecked|falsch|faux|falso|onwaar|falskt")
_STATED = {"exclude": True, "excluded": True, "include": False, "included": False}
_DOUBT = re.compile(
    r"\b(?:invalid|fail|inconclusive|indeterminate|equivocal|repeat|rerun|error|no result)", re.I
)
_CALLS = ("result", "call", "amp", "status")


def without_fitted_cts(table: Table, cells: list[str], own: list[str] | None) -> list[str]:
    """Beside a negative call, a number past any run's last cycle is a curve fit and no Ct."""
    columns = [own] if own else [table.column(m) for m in _CALLS[:3] if m in table]
    if not columns:
        return cells
    beyond = {cell for cell in set(cells) if HIGHEST_CT < (number(cell) or 0) < 100}
    return [
        "NaN" if cell in beyond and Word.NEGATIVE in map(word_in, calls) else cell
        for cell, *calls in zip(cells, *columns, strict=True)
    ]


def read_calls(
    export: Export, table: Table, readings: list[Reading], values: str, own: list[str] | None
) -> None:
    """Weigh the calls against the column `values`. Words that we do not know change nothing.

    `own` are that column's own calls, in a table with a column for each target.
    """
    if key(table.heading(values)) in ("cp", "crossingpoint"):  # LightCycler's '>' is a late call.
        for reading in readings:
            reading.called_positive |= reading.above
    one_value = len(value_columns(table)) == 1
    for meaning in (*_CALLS, "overall"):
        if meaning == values or meaning not in table:
            continue
        column = table.column(meaning)
        if unconfirmed := sum(key(cell) == "unconfirmed" for cell in column):
            export.doubt(
                "unconfirmed-wells",
                f"In {export.path}, the instrument calls {unconfirmed} wells 'Unconfirmed'. Their "
                "Cts were used; to check the internal control, name it as the control target.",
            )
        _weigh(readings, column, meaning, for_target=one_value and meaning != "overall")
    if own is not None:
        _weigh(readings, own, "call", for_target=True)
    if "quality" in table:
        for reading, cell in zip(readings, table.column("quality"), strict=True):
            if word_in(cell) is Word.FAILED and 0 < (reading.ct or 0) <= HIGHEST_CT:
                reading.flag = "inconclusive"


def _weigh(readings: list[Reading], column: list[str], meaning: str, *, for_target: bool) -> None:
    """A call that is for the whole row, and not for this target, counts only if it is a failure."""
    words = Memo(word_in)
    for reading, cell in zip(readings, column, strict=True):
        late = cell.startswith(">") and reading.ct is not None
        word = Word.POSITIVE if late else words[cell]
        if word is Word.FAILED or (meaning in ("result", "overall") and _DOUBT.search(cell)):
            reading.flag = "inconclusive"
        elif not for_target:
            continue
        elif word is Word.POSITIVE:
            if reading.ct is None and not (reading.empty or reading.called_positive):
                reading.flag = "inconclusive"
            reading.called_positive, reading.empty = True, False
        elif word is Word.NEGATIVE and not (meaning == "status" and cell == "-"):
            if reading.called_positive:
                reading.flag = "inconclusive"
            reading.called_negative, reading.empty = True, False


def read_omissions(export: Export, table: Table, readings: list[Reading]) -> None:
    for meaning, omitted_by in (("omit", True), ("include", False)):
        if meaning not in table:
            continue
        for reading, cell in zip(readings, table.column(meaning), strict=True):
            omitted = _STATED.get(plain(cell))
            if omitted or (omitted is None and _yes_or_no(export, reading, cell) is omitted_by):
                reading.flag = "omitted"


def _yes_or_no(export: Export, reading: Reading, cell: str) -> bool | None:
    """A spreadsheet saves TRUE and FALSE in its own language."""
    text = plain(cell)
    if not text:
        return None
    if _TRUE.fullmatch(text) or _FALSE.fullmatch(text):
        return not _FALSE.fullmatch(text)
    raise export.error(
        reading, f"{quoted(cell)} does not say whether the well is omitted; write true or false"
    )
