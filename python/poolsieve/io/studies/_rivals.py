"""Unused columns of numbers that could stand in for one that a study read."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import file_error, named, quoted, warn
from poolsieve._text import Memo, number, spaced
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._roles import role_of
from poolsieve.io.tables._headings import is_statistic
from poolsieve.io.tables._table import Table, on_lines

_OF_SIZES = re.compile(r"pool|\btested\b|assayed")
_SAYS_SIZE = re.compile(r"tested|assayed|size|\b(?:in|per) pool")
_OF_OTHERS = re.compile(r"\b(?:id|pools|vol\w*|c[tqp]|result|pos\w*|neg\w*|date|week|year)\b")
_NUMBERS_POOLS = re.compile(r"(?:\w+ )?pool ?(?:n[or]|num(?:ber)?|#|index|code|name)?")
_OF_POSITIVES = re.compile(r"\bpos(?:itives?)?\b|confirm|detect|infected")
_OF_SHARES = re.compile(r"%|percent|rate|prop|share|\bper\b")
_FEWEST_CTS = 5  # To tell that two columns rise together.


def _numbers(table: Table, used: Collection[int]) -> Iterator[tuple[str, Floats]]:
    """The unused columns that have numbers, with NaN for any other cell."""
    value = Memo(lambda cell: math.nan if (found := number(cell)) is None else found)
    for place, heading in enumerate(table.header):
        if place not in used and any(number(cell) for cell in set(table.sampled(place))):
            yield heading, np.array([value[cell] for cell in table.cells(place)], dtype=np.float64)


def _report(table: Table, heading: str, what: str) -> None:
    column = f"In {table.path}, the column {quoted(heading)}"
    message = f"{column} was not used. It seems to hold {what}."
    warn(Finding("unused-column", "check", message))


def _lines(table: Table, rows: np.typing.NDArray[np.bool_]) -> str:
    return on_lines(table.lines[row] for row in np.flatnonzero(rows))


def report_other_cts(table: Table, read: Sequence[Floats], used: Collection[int]) -> None:
    """Numbers that rise cycle for cycle with Cts that were `read` are Cts, whatever their heading.

    Those at a fixed distance from them were worked out, and say nothing new.
    """
    for heading, values in _numbers(table, used):
        if is_statistic(heading) or role_of(heading).is_other:
            continue
        spreads = []
        for cts in read:
            both = (cts > 0) & (cts < math.inf) & (values > 8) & (values < 50)
            if both.sum() >= _FEWEST_CTS and cts[both].std() > 1:
                spreads.append(((values - cts)[both].std(), cts[both].std()))
        if spreads and 0.02 < min(spreads)[0] < min(spreads)[1] / 3:
            _report(table, heading, "more Cts of the same samples")


def report_other_sizes(
    table: Table, used: Collection[int], sizes: Floats | int, pools: Floats | int = 1
) -> None:
    """Whole numbers under a heading that speaks of pools or of testing, and are not the `sizes`."""
    for heading, values in _numbers(table, used):
        text = spaced(heading[:200])
        if not _OF_SIZES.search(text) or _OF_OTHERS.search(text) or _NUMBERS_POOLS.fullmatch(text):
            continue
        known = values[~np.isnan(values)]
        differ = (values > 0) & (sizes > 0) & (values != sizes) & (values != sizes * pools)
        # Under a heading that only has 'pool' in it, the cells must show it too.
        is_like = _SAYS_SIZE.search(text) or np.ptp(known) == 0 or (values == sizes).mean() > 0.2
        if is_like and differ.any() and (known % 1 == 0).all() and 1 < known.max() <= 10_000:
            how = f"and differs from what was read on {_lines(table, differ)}"
            _report(table, heading, f"the pools' sizes, {how}")


def ask_about_other_counts(
    table: Table, hits: Floats, pools: Floats, used: Collection[int]
) -> None:
    """In a table that counts its positive pools, another column may count the confirmed ones."""
    if np.isnan(hits).all():
        return
    for heading, values in _numbers(table, used):
        text, known = spaced(heading[:200]), ~np.isnan(values + hits)
        if not _OF_POSITIVES.search(text) or _OF_SHARES.search(text):
            continue
        differ = known & (values != hits)
        if differ.any() and ((values % 1 == 0) & (values <= pools))[known].all():
            choices = [heading, table.heading("result")]
            problem = (
                f"the column {quoted(heading)} seems to count positive pools too, and differs from "
                f"what was read on {_lines(table, differ)}"
            )
            use, leave = (named("result_column", choice) for choice in choices)
            raise file_error(table.path, problem)._settled_by(
                "result_column", f"to use it, give {use}; to leave it out, give {leave}", choices
            )
