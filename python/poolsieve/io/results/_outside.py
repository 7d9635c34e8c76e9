"""What stands around a table of results: its preamble, remarks among its rows, other sheets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, islice

from poolsieve._errors import listed, quoted
from poolsieve._text import key
from poolsieve.io.results._values import is_ct
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._rows import rows_above
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table
from poolsieve.rules._readings import Export
from poolsieve.rules._words import Word, Words, passed, yes_or_no

_MOST_ROWS = 2000
_TOKENS = re.compile(r"[^\s,;:()=]+(?:,[0-9]+)?")
_OF_THE_RUN = re.compile(r"run|plate|batch|assay|valid|status|qc|control")


def lone_cells(table: Table) -> list[Row]:
    """The sentences among a table's rows and comments."""
    rows = chain(zip(table.lines, table.rows, strict=True), table.comments)
    lone = ((line, [cells[0]]) for line, cells in rows if len(cells) == 1 and " " in cells[0])
    return list(islice(lone, _MOST_ROWS))


def check_outside(
    export: Export,
    source: Source,
    tables: Sequence[Table],
    first: Table,
    remarks: Sequence[Row],
    ids: IdFinder,
    words: Words,
) -> None:
    """Warn of lines that say that the run or a control failed, or that give one of `ids` a result.

    An instrument's other sheets repeat its results, so only a typed workbook's are looked at.
    """
    above = list(islice(rows_above(first), _MOST_ROWS)) if first.grid.given is None else []
    places = [
        f"line {line} ({quoted(' '.join(filter(None, cells)))})"
        for line, cells in (*above, *remarks)
        if _is_a_failure(cells, words) or _gives_a_result(cells, ids, words)
    ]
    read = {table.grid.name for table in tables}
    for grid in source.worksheets if export.bare and export.typed else ():
        if grid.name not in read and any(
            _is_a_failure(cells, words) or _gives_a_result(cells, ids, words)
            for _, cells in islice(grid.start(), _MOST_ROWS)
        ):
            places.append(f"the sheet {quoted(grid.name)}")
    if places:
        export.doubt(
            "unread-rows",
            f"In {export.path}, a result or a failure seems to stand outside the table, and was "
            f"not read: {listed(places)}.",
        )


def _is_a_failure(cells: Sequence[str], words: Words) -> bool:
    """Such as 'Run validity,INVALID', 'PC Ct,Undetermined' or 'NTC: 31.2'."""
    parts = [part.strip() for cell in cells[:20] for part in cell[:200].split(":") if part.strip()]
    if len(parts) != 2 or yes_or_no(parts[1]) is not None:
        return False
    name, value = parts
    kind, word = words.control_in(name.lstrip("#* ")), words.word_in(value)
    if passed(value) is False and value.count(" ") < 2:
        return bool(kind or _OF_THE_RUN.search(key(name)))
    if kind == "negative":
        return _is_positive(value, words) and key(name) not in ("water", "h2o")  # Of a recipe.
    return kind == "positive" and word in (Word.NEGATIVE, Word.UNDETERMINED)


def _gives_a_result(cells: Sequence[str], ids: IdFinder, words: Words) -> bool:
    """Whether an id is followed by a Ct, by a word for positive, or by one for a failure."""
    tokens = [each.rstrip(".") for cell in cells[:20] for each in _TOKENS.findall(cell[:200])]
    known = (at for at, t in enumerate(tokens) if not words.is_value(t) and ids.find(t) is not None)
    rest = tokens[next(known, len(tokens)) + 1 :]
    return any(_is_positive(token, words) or passed(token) is False for token in rest)


def _is_positive(text: str, words: Words) -> bool:
    """A whole number may be anything, such as a day or a volume."""
    if is_ct(text):
        return not text.isdigit()
    return words.word_in(text) is Word.POSITIVE and yes_or_no(text) is None
