"""What stands around a table of results: its preamble, remarks among its rows, other sheets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from itertools import islice

from poolsieve._errors import listed, quoted
from poolsieve._text import key
from poolsieve.io.results._values import is_ct
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._rows import rows_above
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table
from poolsieve.rules._readings import Export
from poolsieve.rules._words import Word, Words, may_be_control, yes_or_no

_MOST_ROWS = 2000
_TOKENS = re.compile(r"[^\s,;:()=]+(?:,[0-9]+)?")
_OF_THE_RUN = re.compile(r"run|plate|batch|assay|valid|status|qc|control")


def check_outside(
    export: Export,
    source: Source,
    tables: Sequence[Table],
    left: Sequence[Row],
    ids: IdFinder,
    words: Words,
) -> None:
    """Warn of lines that say that the run or a control failed, or that give one of `ids` a result.

    `tables` are accounted for, and `left` are their rows that are no results. An instrument's other
    sheets repeat its results, so only a typed workbook's are looked at.
    """

    @cache
    def positives() -> set[int | None]:
        lit = (r for r in export.readings if (r.ct or r.called_positive) and not r.aside)
        return {ids.find(reading.name) for reading in lit}

    def differs(cells: Sequence[str]) -> bool:
        found = _result_in(cells, ids, words)
        return found is not None and (found[1] is Word.FAILED or found[0] not in positives())

    first = tables[0]
    above = list(islice(rows_above(first), _MOST_ROWS)) if first.grid.given is None else []
    below = [*left, *first.comments][:_MOST_ROWS]
    places = [
        f"line {line} ({quoted(' '.join(filter(None, cells)))})"
        for line, cells in (*above, *below)
        if _is_a_failure(cells, words)
        or ((len(cells) == 1 or line < first.line) and differs(cells))
    ]
    read = {table.grid.name for table in tables}
    for grid in source.worksheets if export.bare and export.typed else ():
        rows = [] if grid.name in read else [c for _, c in islice(grid.start(), _MOST_ROWS)]
        # A number for most of the pools is some other measure of them.
        if 0 < sum(map(differs, rows)) <= max(3, min(len(ids), len(rows)) / 2):
            places.append(f"the sheet {quoted(grid.name)}")
    if places:
        export.doubt(
            "unread-rows",
            f"In {export.path}, a result or a failure seems to stand outside the table, and was "
            f"not read: {listed(places)}.",
        )


def _is_a_failure(cells: Sequence[str], words: Words) -> bool:
    """Such as 'Run validity,INVALID', 'PC,A12,Undetermined' or 'NTC: 31.2'."""
    parts = [part.strip() for cell in cells[:20] for part in cell[:200].split(":") if part.strip()]
    if not 1 < len(parts) < 4 or yes_or_no(parts[-1]) is not None:
        return False
    name, value = parts[0].lstrip("#* "), parts[-1]
    kind = words.control_in(name)
    if _fails(value, words):
        return bool(kind or may_be_control(name) or _OF_THE_RUN.search(key(name)))
    if kind == "negative":
        return _is_positive(value, words) and key(name) not in ("water", "h2o")  # Of a recipe.
    return kind == "positive" and words.word_in(value) in (Word.NEGATIVE, Word.UNDETERMINED)


def _result_in(cells: Sequence[str], ids: IdFinder, words: Words) -> tuple[int, Word] | None:
    """The id that a line gives a Ct, a word for positive, or one for a failure."""
    tokens = [each.rstrip(".") for cell in cells[:20] for each in _TOKENS.findall(cell[:200])]
    index, is_next = None, False
    for token in tokens:
        if not words.is_value(token) and (own := ids.find(token)) is not None:
            index, is_next = own, token == tokens[0]
            continue
        if index is not None and _fails(token, words):
            return index, Word.FAILED
        if index is not None and _is_positive(token, words) and (is_next or not is_ct(token)):
            return index, Word.POSITIVE
        is_next = key(token) in ("ct", "cq", "cp")
    return None


def _fails(text: str, words: Words) -> bool:
    return words.word_in(text) is Word.FAILED and key(text) not in ("reference", "?")


def _is_positive(text: str, words: Words) -> bool:
    """A whole number may be anything, such as a day or a volume."""
    if is_ct(text):
        return not text.isdigit()
    return words.word_in(text) is Word.POSITIVE and yes_or_no(text) is None
