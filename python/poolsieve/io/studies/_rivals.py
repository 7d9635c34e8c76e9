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
from poolsieve.io.studies._quantities import unit_in
from poolsieve.io.studies._roles import role_of
from poolsieve.io.tables._headings import is_statistic
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.rules._readings import Reading

_OF_SIZES = re.compile(r"pool|\btested\b|assayed")
_SAYS_SIZE = re.compile(r"tested|assayed|size|\b(?:in|per) pool")
_OF_OTHERS = re.compile(r"\b(?:id|pools|vol\w*|c[tqp]|result|pos\w*|neg\w*|date|week|year)\b")
_NUMBERS_POOLS = re.compile(r"(?:\w+ )?pool ?(?:n[or]|num(?:ber)?|#|index|code|name)?")
_OF_POSITIVES = re.compile(r"\bpos(?:itives?)?\b|confirm|detect|infected")
_OF_SHARES = re.compile(r"%|percent|rate|prop|share|\bper\b")
_MOST_KITS = 6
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
    """Whole numbers under a heading that speaks of pools or of testing, and are not the `sizes`.

    Under any other heading, those that are the `sizes` in most rows.
    """
    for heading, values in _numbers(table, used):
        text = spaced(heading[:200])
        if _OF_OTHERS.search(text) or _NUMBERS_POOLS.fullmatch(text):
            continue
        if not _OF_SIZES.search(text) and ((values == sizes) & (values > 1)).mean() <= 0.5:
            continue
        known = values[~np.isnan(values)]
        differ = (values > 0) & (sizes > 0) & (values != sizes) & (values != sizes * pools)
        # Under a heading that only has 'pool' in it, the cells must show it too.
        is_like = _SAYS_SIZE.search(text) or np.ptp(known) == 0 or (values == sizes).mean() > 0.2
        if is_like and differ.any() and (known % 1 == 0).all() and 1 < known.max() <= 10_000:
            how = f"and differs from what was read on {_lines(table, differ)}"
            _report(table, heading, f"the pools' sizes, {how}")


def report_other_quantities(table: Table, used: Collection[int], quantities: Floats) -> None:
    """Numbers that rise decade for decade with the `quantities`, unless only their unit differs."""
    for heading, values in _numbers(table, used):
        both = (values > 0) & (quantities > 0)
        if both.sum() < _FEWEST_CTS or is_statistic(heading) or "calc" in spaced(heading[:200]):
            continue
        ratios = np.log10(values[both] / quantities[both])
        is_converted = ratios.std() < 0.01 and unit_in(heading) != unit_in(
            table.heading("quantity")
        )
        is_like = ratios.std() < np.log10(quantities[both]).std() / 3
        if is_like and abs(ratios).max() > 0.02 and not is_converted:
            _report(table, heading, "other quantities of the same standards")


def report_mixed_series(table: Table, used: Collection[int], readings: Sequence[Reading]) -> None:
    """A column of a few names, such as kits, whose Cts for the same standard lie apart."""
    rows = {line: row for row, line in enumerate(table.lines)}
    levels: dict[tuple[str, ...], list[tuple[int, float]]] = {}
    for each in readings:
        if each.ct and each.line in rows and each.quantity.strip("0.,"):
            level = levels.setdefault((each.target, each.channel, each.quantity), [])
            level.append((rows[each.line], each.ct))
    for place, heading in enumerate(table.header):
        cells = [] if place in used else table.cells(place)
        for name in sorted(names) if 1 < len(names := set(cells)) <= _MOST_KITS else ():
            gaps = []
            for level in levels.values():
                own = [ct for row, ct in level if cells[row] == name]
                if own and (others := [ct for row, ct in level if cells[row] != name]):
                    gaps.append(sum(own) / len(own) - sum(others) / len(others))
            if len(gaps) > 2 and abs(gap := np.mean(gaps)) > max(0.75, 2 * np.std(gaps)):
                what = f"several series: the Cts of {quoted(name)} lie {abs(gap):.1f} cycles apart"
                _report(table, heading, f"{what} from the rest. Give each series its own file")
                break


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
