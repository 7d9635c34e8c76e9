"""The columns beside the Cts: the instrument's or the lab's call, and wells to leave out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from poolsieve._errors import quoted
from poolsieve._text import Memo, key, number, plain
from poolsieve.io.results._headings import value_columns
from poolsieve.io.tables._contents import failures, holds
from poolsieve.io.tables._table import Table
from poolsieve.rules._cutoff import HIGHEST_CT
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import (
    COMMON,
    Word,
    Words,
    is_value,
    looks_like_control,
    passed,
    word_in,
    yes_or_no,
)

_STATED = {"exclude": True, "excluded": True, "include": False, "included": False}
CALLS = ("result", "call", "amp", "status")


def without_fitted_cts(table: Table, cells: list[str], own: list[str] | None) -> list[str]:
    """Beside a negative call, a number past any run's last cycle is a curve fit and no Ct."""
    columns = [own] if own else [table.column(m) for m in CALLS[:3] if m in table]
    if not columns:
        return cells
    beyond = {cell for cell in set(cells) if HIGHEST_CT < (number(cell) or 0) < 100}
    return [
        "NaN" if cell in beyond and Word.NEGATIVE in map(word_in, calls) else cell
        for cell, *calls in zip(cells, *columns, strict=True)
    ]


def read_calls(
    export: Export,
    table: Table,
    readings: list[Reading],
    values: str,
    own: list[str] | None,
    words: Words = COMMON,
) -> None:
    """Weigh the calls against the column `values`.

    `own` are that column's own calls, in a table with a column for each target.
    """
    if key(table.heading(values)) in ("cp", "crossingpoint"):  # LightCycler's '>' is a late call.
        for reading in readings:
            reading.called_positive |= reading.above
    one_value = len(value_columns(table)) == 1
    for meaning in (*CALLS, "overall"):
        if meaning == values or meaning not in table:
            continue
        column = words.translated(table.column(meaning))
        if unconfirmed := sum(key(cell) == "unconfirmed" for cell in column):
            export.doubt(
                "unconfirmed-wells",
                f"In {export.path}, the instrument calls {unconfirmed} wells 'Unconfirmed'. Their "
                "Cts were used; to check the internal control, name it as the control target.",
            )
        _weigh(readings, column, meaning, for_target=one_value and meaning != "overall")
        if meaning == "result" and one_value:
            _doubt_unknown_words(readings, column)
    if own is not None:
        _weigh(readings, words.translated(own), "call", for_target=True)
    if "quality" in table:
        for reading, cell in zip(readings, table.column("quality"), strict=True):
            if word_in(cell) is Word.FAILED and 0 < (reading.ct or 0) <= HIGHEST_CT:
                reading.flag = "inconclusive"


def _weigh(
    readings: list[Reading], column: Sequence[str], meaning: str, *, for_target: bool
) -> None:
    """A call that is for the whole row, and not for this target, counts only if it is a failure."""
    words, fails = Memo(word_in), Memo(lambda cell: passed(cell) is False)
    for reading, cell in zip(readings, column, strict=True):
        late = cell.startswith(">") and reading.ct is not None
        word = Word.POSITIVE if late else words[cell]
        # QuantStudio may write 'IPC Failed' beside a sound Ct, since it calls by the end point.
        by_ct = meaning == "call" and reading.ct and looks_like_control(reading.target)
        if word is Word.FAILED or (fails[cell] and not by_ct):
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


def _doubt_unknown_words(readings: list[Reading], column: Sequence[str]) -> None:
    """Beside no Ct, the most common word is the lab's for a negative. Another may be anything."""
    pairs = [(r, cell) for r, cell in zip(readings, column, strict=True) if not (r.ct or r.flag)]
    counts = Counter(plain(cell) for r, cell in pairs if not r.control)
    known = {cell for cell in counts if not key(cell) or is_value(cell) or passed(cell)}
    if len(counts) > 1:
        odd = counts.keys() - known - {max(counts, key=lambda cell: (counts[cell], cell in known))}
        for reading, cell in pairs:
            if plain(cell) in odd and not reading.control:
                reading.flag = "inconclusive"


def read_validity(table: Table, readings: list[Reading], words: Words, *, chosen: bool) -> None:
    if "overall" not in table:
        return
    heading, cells = table.heading("overall"), table.column("overall")
    if not (chosen or holds(heading, cells, words, measures=False) == "validity"):
        return
    for reading, failed in zip(readings, failures(heading, cells, words), strict=True):
        if failed:
            reading.flag = "inconclusive"


def read_omissions(export: Export, table: Table, readings: list[Reading]) -> None:
    marks = Memo(yes_or_no)
    for meaning, omitted_by in (("omit", True), ("include", False)):
        if meaning not in table:
            continue
        for reading, cell in zip(readings, table.column(meaning), strict=True):
            if not cell:
                continue
            if (said := marks[cell]) is None and plain(cell) not in _STATED:
                problem = "does not say whether the well is omitted; write true or false"
                raise export.error(reading, f"{quoted(cell)} {problem}")
            if _STATED.get(plain(cell), said is omitted_by):
                reading.flag = "omitted"
