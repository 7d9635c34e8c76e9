"""A column of Ct values or of verdicts, in the spellings that labs and instruments use."""

from __future__ import annotations

from collections.abc import Sequence

from poolsieve._errors import quoted
from poolsieve._text import Memo, number, plain
from poolsieve.rules._cutoff import HIGHEST_CT, LOWEST_CT
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import (
    Word,
    word_in,
)

_NO_CT_NUMBERS = (0, -1)
_LARGE_PLACEHOLDERS = (99, 100, 999, 9999)
_FIX = "write a Ct, or a word such as positive, negative, Undetermined or missing"
_FITTED = (
    "it is past a run's last cycle. Some instruments fit a Cq to every well, amplified or not: "
    "export their calls too"
)
_NOT_A_CT = "check that the column holds Cts, and its decimal mark"


def holds_cts(cells: Sequence[str], *, headed_ct: bool) -> bool:
    """Whether a column is of Ct values rather than of verdicts such as 1/0 or pos/neg."""
    distinct = set(cells)
    numbers = {number(cell.lstrip(">")) for cell in distinct} - {None}
    if not numbers <= {0, 1, -1}:
        return True
    return headed_ct and 1 not in numbers and Word.POSITIVE not in map(word_in, distinct)


def is_ct(cell: str) -> bool:
    """Whether the cell has a number that a run can reach."""
    return LOWEST_CT <= (number(cell) or 0) <= HIGHEST_CT


def fill_cts(export: Export, readings: Sequence[Reading], cells: Sequence[str]) -> None:
    words, numbers = Memo(word_in), Memo(lambda cell: number(plain(cell).strip("> ")))
    for reading, cell in zip(readings, cells, strict=True):
        value = numbers[cell]
        if value is None:
            word = words[cell]
            if cell and word is None:
                raise export.error(reading, f"{quoted(cell)} is not a result; {_FIX}")
            reading.empty = not cell
            reading.called_positive = word is Word.POSITIVE
            reading.flag = "inconclusive" if word is Word.FAILED else None
        elif value not in _NO_CT_NUMBERS:
            if not (0 < value <= HIGHEST_CT or value in _LARGE_PLACEHOLDERS):
                fix = _FITTED if 0 < value < 100 else _NOT_A_CT
                raise export.error(reading, f"{quoted(cell)} cannot be a Ct; {fix}")
            reading.ct, reading.above = value, ">" in plain(cell)


def fill_verdicts(export: Export, readings: Sequence[Reading], cells: Sequence[str]) -> None:
    numbers, words = Memo(number), Memo(word_in)
    zero_is_negative = any(numbers[cell] == 0 or words[cell] is Word.NEGATIVE for cell in cells)
    # Beside 'negative', a lab's 'undetermined' is a third verdict; alone, it is the lack of a Ct.
    undetermined = "inconclusive" if zero_is_negative else None
    for reading, cell in zip(readings, cells, strict=True):
        value, word = numbers[cell], words[cell]
        if value == -1 and zero_is_negative:
            raise export.error(
                reading, "has -1 beside other negatives; write negative or missing in its place"
            )
        if cell and value is None and word is None:
            raise export.error(reading, f"{quoted(cell)} is not a result; {_FIX}")
        reading.called_positive = value == 1 or word is Word.POSITIVE
        reading.empty = not cell
        if not cell or word is Word.NOT_A_NUMBER:
            reading.flag = "empty"
        elif word is Word.FAILED:
            reading.flag = "inconclusive"
        elif word is Word.UNDETERMINED:
            reading.flag = undetermined


def fill_unlabelled(export: Export, readings: Sequence[Reading], cells: Sequence[str]) -> None:
    """Values that no heading declares to be Cts: a bare list, or a column such as 'result'."""
    export.has_cts = holds_cts(cells, headed_ct=False)
    if not export.has_cts:
        fill_verdicts(export, readings, cells)
        return
    fill_cts(export, readings, cells)
    for reading, cell in zip(readings, cells, strict=True):
        if reading.ct is not None and reading.ct < LOWEST_CT:
            raise export.error(
                reading,
                f"{quoted(cell)} is among values that are neither all 0 or 1 nor all Cts; "
                "correct them, or head the column 'ct' if they are Cts",
            )


def spells_no_ct(cells: Sequence[str], *, with_numbers: bool) -> bool:
    """Whether the column has its own spelling of no amplification, so that empty is not that."""
    return any(
        word_in(cell) in (Word.NEGATIVE, Word.UNDETERMINED)
        or (with_numbers and number(cell) in _NO_CT_NUMBERS)
        for cell in set(cells)
    )
