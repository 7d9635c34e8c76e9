"""The account of a file's rows: totals, units and notes in a table, and what is outside it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile

from poolsieve._errors import listed, named, quoted, warn
from poolsieve._text import Memo, key, number, plain
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table, report_rows
from poolsieve.rules._replicates import median
from poolsieve.rules._words import is_value

_SUMMARY = re.compile(r"(?:grand|sub|overall)?totals?|sum|mean|average|median|stdev|sd")
_ALSO_LABELS = ("sum", "sd")  # A season, and a state.
_UNIT = re.compile(
    r"[-=_]+|\([^0-9]*\)|\[[^0-9]*\]|%|cycles?|counts?|units?|text|c[tq]|[mu\u03bc]l"
    r"|(?:log ?(?:10)? ?)?(?:copies|cp|iu|gc|[np]g)(?: ?(?:/|per) ?\w+)?|[dmy/.-]{6,10}"
)
_DIGITS = re.compile("[0-9]+")
_SAMPLED = 2000


def shape(cell: str) -> str:
    """The cell without what tells one id from the next."""
    return _DIGITS.sub("0", plain(cell))


def is_of_units(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(_UNIT.fullmatch(plain(cell)) for cell in cells if cell)


def leave_units(table: Table) -> None:
    """Leave out a first row of units, or a rule under the header."""
    if table.rows and is_of_units(table.rows[0]):
        table.leave([0], "of units", severity="note")


def leave_remarks(table: Table) -> None:
    """Leave out and report a row of units, rows of totals and means, and notes."""
    leave_units(table)
    sure, doubtful = _summaries(table)
    report_rows(table.path, [table.lines[row] for row in sure], "of totals", severity="note")
    notes, maybe = _notes(table)
    report_rows(table.path, [table.lines[row] for row in notes], "of remarks", severity="note")
    unsure = sorted({*doubtful, *maybe})
    why = "that may be totals or remarks, but may be data"
    report_rows(table.path, [table.lines[row] for row in unsure], why)
    if left := {*sure, *notes, *unsure}:
        table.keep(row for row in range(len(table.rows)) if row not in left)


def _summaries(table: Table) -> tuple[list[int], list[int]]:
    """The rows that a word and their numbers show to be totals, and those with only the word."""
    word = Memo(lambda cell: key(cell) if _SUMMARY.fullmatch(key(cell)) else "")
    labels = [word[next(filter(None, cells), "")] for cells in table.rows]
    counts = Counter(labels)
    sure: list[int] = []
    doubtful: list[int] = []
    start, block = 0, range(0)
    for row, label in enumerate(labels):
        if not label or label in (*labels[max(row - 1, 0) : row], *labels[row + 1 : row + 2]):
            continue  # The same word on the next row is a group's name.
        block = range(start, row) if start < row else block
        blocks = [block, range(row)] if row >= len(labels) - 5 else [block]
        parts = ([table.rows[at] for at in each if not labels[at]] for each in blocks)
        if any(_sums_up(table.rows[row], each) for each in parts):
            sure.append(row)
        elif label not in _ALSO_LABELS or (start == row > 0 and counts[label] == 1):
            doubtful.append(row)
        elif row - start < _SAMPLED / 20:
            continue
        start = row + 1
    return sure, doubtful


def _sums_up(cells: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether some cell is the sum, mean, median or spread of those above it."""
    for place, cell in enumerate(cells):
        above = (number(row[place]) for row in rows if place < len(row))
        if not (value := number(cell)) or len(parts := [n for n in above if n is not None]) < 2:
            continue
        decimals = len(re.split("[.,]", cell)[1]) if re.search("[.,]", cell) else 0
        figures = [sum(parts)] if value > max(parts) else []
        if decimals or value not in parts:
            mean = sum(parts) / len(parts)
            spread = (
                sum((each - mean) * (each - mean) for each in parts) / (len(parts) - 1)
            ) ** 0.5
            figures += [mean, median(parts), spread]
        if any(abs(value - figure) <= 0.51 * 10**-decimals for figure in figures):
            return True
    return False


def _notes(table: Table) -> tuple[list[int], list[int]]:
    """Rows with words in their first cell only. 'North Pond' may be a pool with an empty Ct."""
    lone = [row for row, cells in enumerate(table.rows) if len(cells) == 1 and " " in cells[0]]
    if len(table.header) < 2 or not lone:
        return [], []
    shapes = Counter(shape(cells[0]) for cells in table.rows if cells)
    lone = [row for row in lone if shapes[shape(table.rows[row][0])] == 1]
    is_sentence = [table.rows[row][0].count(" ") > 2 or ":" in table.rows[row][0] for row in lone]
    return (
        [row for row, sentence in zip(lone, is_sentence, strict=True) if sentence],
        [row for row, sentence in zip(lone, is_sentence, strict=True) if not sentence],
    )


def rows_above(table: Table) -> Iterator[Row]:
    return takewhile(lambda row: row[0] < table.line, table.grid.start())


def comments_of(table: Table) -> list[Row]:
    """The comment lines in the table and above it, without their marks."""
    above: list[Row] = []
    next((line for line, _ in table.grid.start(above) if line >= table.line), None)
    comments = dict([*(row for row in above if row[0] < table.line), *table.comments])
    return [(line, [cells[0].lstrip("# "), *cells[1:]]) for line, cells in comments.items()]


def report_outside(
    source: Source, table: Table, is_data: Callable[[Sequence[str]], bool] | None = None
) -> None:
    """Report the rows that may be data: above the header, in comments and on other worksheets.

    By default those are the rows with values just where the table's own rows have them.
    """
    is_data = is_data or _like_rows_of(table)
    lines = [line for line, cells in (*rows_above(table), *comments_of(table)) if is_data(cells)]
    report_rows(table.path, lines, "outside the table that may be data")
    others = (grid for grid in source.worksheets if grid.name != table.grid.name)
    if sheets := [
        grid.name for grid in others if any(is_data(c) for _, c in islice(grid.start(), _SAMPLED))
    ]:
        message = (
            f"In {table.path}, only the sheet {quoted(table.grid.name)} was read, but there may be "
            f"data on {listed(map(quoted, sheets))} too. To choose, give {named('sheet')}."
        )
        warn(Finding("unread-rows", "check", message))


def _like_rows_of(table: Table) -> Callable[[Sequence[str]], bool]:
    values = Memo(is_value)

    def pattern(cells: Sequence[str]) -> tuple[bool, ...]:
        return tuple(values[cell] for cell in cells)

    patterns = {each for cells in table.rows[:_SAMPLED] if any(each := pattern(cells))}
    return lambda cells: pattern(cells) in patterns
