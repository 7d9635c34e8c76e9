"""The columns beside the Cts: the instrument's or the lab's call, and wells to leave out."""

from __future__ import annotations

import re

from poolsieve._errors import quoted
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._words import Word, word_in
from poolsieve.io.tables._cells import Memo, key, plain
from poolsieve.io.tables._table import Table

_TRUE = re.compile(r"true|yes|y|x|1(?:[.,]0+)?|omit|omitted|wahr|vrai|verdadero|vero|waar|sant")
_DOUBT = re.compile(r"\b(?:invalid|fail|inconclusive|indeterminate|equivocal|repeat|rerun)", re.I)
_FALSE = re.compile(r"false|no|n|-|0(?:[.,]0+)?|falsch|faux|falso|onwaar|falskt")


def read_calls(
    export: Export, table: Table, readings: list[Reading], values: str, *, one_value: bool
) -> None:
    """Weigh the calls against the column `values`. Words that we do not know change nothing."""
    words = Memo(word_in)
    if key(table.heading(values)) in ("cp", "crossingpoint"):  # LightCycler's '>' is a late call.
        for reading in readings:
            reading.called_positive |= reading.above
    for meaning in ("result", "call", "amp", "status"):
        if meaning == values or meaning not in table:
            continue
        column = table.column(meaning)
        if unconfirmed := sum(key(cell) == "unconfirmed" for cell in column):
            export.doubt(
                "unconfirmed-wells",
                f"In {export.path}, the instrument calls {unconfirmed} wells 'Unconfirmed'. Their "
                "Cts were used; to check the internal control, name it with --control-target.",
            )
        for reading, cell in zip(readings, column, strict=True):
            late = cell.startswith(">") and reading.ct is not None
            word = Word.POSITIVE if late else words[cell]
            if word is Word.FAILED or (meaning == "result" and _DOUBT.search(cell)):
                reading.flag = "inconclusive"
            elif not one_value:
                continue  # The call is for the row, not for each of its targets.
            elif word is Word.POSITIVE:
                if reading.ct is None and not (reading.empty or reading.called_positive):
                    reading.flag = "inconclusive"
                reading.called_positive, reading.empty = True, False
            elif word is Word.NEGATIVE and not (meaning == "status" and cell == "-"):
                if reading.called_positive:
                    reading.flag = "inconclusive"
                reading.called_negative, reading.empty = True, False


def read_omissions(export: Export, table: Table, readings: list[Reading]) -> None:
    for reading, omit, include in zip(
        readings, table.column("omit"), table.column("include"), strict=True
    ):
        if _yes_or_no(export, reading, omit) or _yes_or_no(export, reading, include) is False:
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
