"""A survey's results and counts, row by row."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import quoted, warn
from poolsieve._text import Memo, key, number
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._reactions import (
    failed_rows,
    readings_of,
    results_of,
)
from poolsieve.io.studies._study import (
    ask_for_column,
)
from poolsieve.io.studies._survey_columns import (
    CONFIRMED_HEADINGS,
)
from poolsieve.io.tables._numbers import amount
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.options._studies import StudyOptions
from poolsieve.rules._words import Word, Words, word_in

_MOST = 10**7
_EARLIEST_CT = 8


def counts_in(table: Table, meaning: str) -> Floats:
    """NaN for an empty cell."""
    cells = table.column(meaning)
    padded = all(re.search("[.,]000$", cell) for cell in cells if cell)  # Three decimals.

    def count(cell: str) -> float:
        if not cell or word_in(cell) is Word.NOT_A_NUMBER:
            return math.nan
        value = number(cell) if padded else amount(cell, "," if "." in cell else ".")
        if value is None or not (0 <= value <= _MOST and value.is_integer()):
            raise table.error(
                cells.index(cell),
                f"{quoted(cell)} under {quoted(table.heading(meaning))} must be a whole number "
                f"from 0 to {_MOST:,}",
            )
        return value

    return np.array(list(map(Memo(count).__getitem__, cells)), dtype=np.float64)


def _are_counts(numbers: list[float], cells: Sequence[str]) -> bool:
    """Whether the numbers under 'result' count positive pools, and are neither Cts nor all 1."""
    if max(numbers, default=0) <= 1:
        return False
    whole = all(map(float.is_integer, numbers)) and not any(map(word_in, set(cells)))
    return whole or min(numbers) < _EARLIEST_CT


def results_in(table: Table, options: StudyOptions, words: Words) -> tuple[Floats, Floats, Floats]:
    """Each row's result, its pools and, if the table counts them, its positive pools."""
    cells, cutoff = words.translated(table.column("result")), options.ct_cutoff
    pools = counts_in(table, "pools") if "pools" in table else np.ones(len(cells))
    numbers = [n for cell in set(cells) if (n := number(cell.lstrip(">"))) is not None]
    if "pools" in table and numbers:
        hits = counts_in(table, "result")
        if (over := np.flatnonzero(hits > pools)).size:
            row = int(over[0])
            raise table.error(row, f"has {hits[row]:g} positive pools of only {pools[row]:g}")
        hits[failed_rows(table, words)] = math.nan
        return np.where(hits > 0, 0, hits + math.inf), pools, hits
    if _are_counts([each for each in numbers if each > 0], cells):
        problem = f"has counts under {quoted(table.heading('result'))} but no column of pools"
        raise ask_for_column(table.path, problem, "pools_column", table.header)
    uncounted = np.full(len(cells), math.nan)
    if "result" not in table:
        if not any(table.column("ct")):
            message = f"In {table.path}, every Ct is empty, and every pool was read as negative."
            warn(Finding("no-ct-values", "check", message))
        return (
            results_of(readings_of(table, table.places["ct"][0], words), cutoff),
            pools,
            uncounted,
        )
    confirms = key(table.heading("result")) in CONFIRMED_HEADINGS
    if (confirms or Word.NEGATIVE in map(word_in, set(cells))) and not words.own_word("confirmed"):
        words = replace(words, positive_words=(*words.positive_words, "confirmed"))
    values = results_of(
        readings_of(table, table.places["result"][0], words, headed_ct=False), cutoff
    )
    if "ct" in table:  # The lab's verdict stands, unless a cut-off was given to overrule it.
        readings = readings_of(table, table.places["ct"][0], words)
        cts = results_of(readings, cutoff or 100.0)
        late = np.array([(each.ct or 0) > (cutoff or math.inf) for each in readings], dtype=bool)
        overruled = np.flatnonzero((values == math.inf) & (cts > 0) & (cts < 40))
        if overruled.size:
            lines = on_lines(table.lines[row] for row in overruled)
            message = f"In {table.path}, pools with a Ct are negative by their result, on {lines}."
            warn(Finding("call-contradicts-ct", "note", message))
        values = np.where(
            np.isfinite(values) & (np.isfinite(cts) | (late & np.isinf(cts))), cts, values
        )
    return values, pools, uncounted
