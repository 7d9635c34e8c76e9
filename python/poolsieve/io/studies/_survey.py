"""A survey's pools: a row for each, counts by size, or a row for each member."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import StrPath, file_error, listed, quoted
from poolsieve.io.results._headings import ct_of
from poolsieve.io.results._values import holds_cts
from poolsieve.io.results._words import RESULT_HEADINGS, control_in
from poolsieve.io.studies._columns import (
    TARGET_HEADINGS,
    amount,
    chosen_targets,
    drop_summaries,
    judged,
    readings_of,
    warn_of_skipped,
    words,
)
from poolsieve.io.studies._groups import Group, group_rows
from poolsieve.io.tables._cells import Memo, key, number, plain
from poolsieve.io.tables._ids import POOL_HEADINGS
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import (
    Table,
    Vocabulary,
    check_chosen,
    column_error,
    find_table,
    no_table,
)

_HEADINGS = {
    "size": "poolsize size groupsize numinpool numberinpool noinpool ninpool inpool m",
    "pools": "pools numpools npools numberofpools nopools noofpools totalpools poolstested "
    "testedpools poolcount numberpools ngroups numberofgroups",
    "count": "n count tested ntested numtested numbertested total frequency freq number",
    "result": "positivepools poolspositive pospools numpospools npositive npos numpos numpositive "
    "numberpositive nopositive positives pos " + RESULT_HEADINGS["result"] + " x status infected",
    "ct": RESULT_HEADINGS["ct"],
    "date": "collectiondate datecollected sampledate samplingdate trapdate date testdate",
    "id": POOL_HEADINGS,
    "target": TARGET_HEADINGS + " pathogen virus",
}
_MEMBERS = (
    r"(?:mosquito|tick|insect|fl(?:y|ie)|midge|animal|bird|specimen|sample|individual|female)e?s"
)
_GUESSES = {
    "result": re.compile(r".* (?:present|positives?|pos|results?|detected)|positive .*|result .*"),
    "size": re.compile(
        rf"(?:(?:n|no|num|number|total|#)(?: of)? ?)?{_MEMBERS}(?: (?:tested|(?:per|in) pool))?"
        rf"|{_MEMBERS}? count|pool size .*"
    ),
    "date": re.compile(r".*\bdate\b.*"),
}
_MOST = 10**7


class Survey(NamedTuple):
    """`time` is the one of `by` that orders the groups in time, if any. `form` is for a note."""

    positive: Floats
    size: Floats
    pools: Floats
    ct: Floats
    by: tuple[str, ...]
    time: str | None
    groups: list[Group]
    headings: tuple[str, ...]
    form: str


def read_survey(
    path: StrPath,
    *,
    by: Sequence[str],
    columns: Mapping[str, str | None],
    pool_size: int | None,
    target: Sequence[str],
    date_order: str | None,
    cutoff: float | None,
    sheet: str | None,
) -> Survey:
    """`columns` may name the heading of each of size, result, pools, ct and date."""
    source = open_source(path, sheet=sheet)
    table = _find(source, columns, sized=pool_size is not None)
    table.keep(row for row, name in enumerate(table.column("id")) if not control_in(name))
    by = _keep_target(table, by, target)
    members = _merge_members(source, table, pool_size)
    positive, pools, ct = _results(table, cutoff)
    size = _counts(table, "size") if members is None else members
    if pool_size is not None and members is None and np.any(size[size > 0] != pool_size):
        raise file_error(
            path, f"has other sizes under {quoted(table.heading('size'))}; leave out --pool-size"
        )
    known = np.isfinite(positive + pools) & (size > 0)
    warn_of_skipped(
        path, "with no result or no size", [table.lines[row] for row in np.flatnonzero(~known)]
    )
    rows = np.flatnonzero(known & (pools > 0))
    if not rows.size:
        raise file_error(path, "has no pool with both a size and a result")
    table.keep(rows.tolist())
    names, time, groups = group_rows(source, table, by, date_order)
    roles = {"size": "size", "pools": "number of pools", "result": "result", "ct": "Ct"}
    used = [
        f"{role} {quoted(table.heading(each))}" for each, role in roles.items() if each in table
    ]
    return Survey(
        positive[rows], size[rows], pools[rows], ct[rows], names, time, groups,
        tuple(filter(None, table.header)), ", ".join(used),
    )  # fmt: skip


def _guess(heading: str) -> str | None:
    if ct_of(heading) and not re.search("individual|expand|decon", plain(heading)):
        return "guessed ct"
    text = words(heading)
    return next(
        (f"guessed {each}" for each, form in _GUESSES.items() if form.fullmatch(text)), None
    )


def _find(source: Source, columns: Mapping[str, str | None], *, sized: bool) -> Table:
    check_chosen(source, {f"{meaning}_column": heading for meaning, heading in columns.items()})
    chosen = {meaning: heading for meaning, heading in columns.items() if heading is not None}

    def has_results(meanings: Collection[str]) -> bool:
        return any(each.endswith(("result", "ct")) for each in meanings)

    def enough(meanings: Collection[str]) -> bool:
        sizes = any(each.endswith(("size", "count", "id")) for each in meanings)
        return has_results(meanings) and sizes

    table = find_table(source, Vocabulary(_HEADINGS, enough, _guess, chosen))
    table = table or find_table(source, Vocabulary(_HEADINGS, has_results, _guess, chosen))
    if table is None:
        raise column_error(
            source, no_table(source, "a header such as pool_size,positive"), "result_column"
        )
    drop_summaries(table)
    places = table.places
    for meaning in ("size", "result", "ct", "date"):
        guessed = places.pop(f"guessed {meaning}", [])
        if meaning in places or not guessed:
            continue
        if len(guessed) == 1:
            places[meaning] = guessed
        elif meaning in ("size", "result") or (meaning == "ct" and "result" not in places):
            names = listed(quoted(table.header[place]) for place in guessed)
            problem = file_error(
                source.path, f"has several columns that may hold the {meaning}: {names}"
            )
            if not (meaning == "result" and "ct" in chosen):
                raise column_error(source, problem, f"{meaning}_column")
    if "count" in places and "pools" not in places:  # As 'n', it counts pools only beside a size.
        places["pools" if "size" in places or sized else "size"] = places["count"]
    elif "count" in places and "size" not in places and not sized:
        raise column_error(
            source, file_error(source.path, "has no column pool_size"), "size_column"
        )
    return table


def _keep_target(table: Table, by: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Several targets are several surveys of the same pools, so they are always groups."""
    cells = table.column("target")
    labels = {plain(cell): cell for cell in reversed(cells) if cell}
    if "target" not in table or (not wanted and len(labels) < 2):
        return list(by)
    kept = chosen_targets(table.path, {cell: set() for cell in labels.values()}, wanted)
    if wanted or all(cells):
        table.keep(row for row, cell in enumerate(cells) if labels.get(plain(cell)) in kept)
    else:  # It names what a positive pool held.
        return list(by)
    heading = table.heading("target")
    return [*by] if len(kept) < 2 or key(heading) in map(key, by) else [heading, *by]


def _merge_members(source: Source, table: Table, pool_size: int | None) -> Floats | None:
    """Each row's size, if no column has it. Rows that share a pool's id are its members."""
    if "size" in table:
        return None
    names = ("id", "date", "target", "result", "ct")
    pools = list(zip(*map(table.column, names), strict=True))
    counts = Counter(pool[:3] for pool in pools)
    usual = Counter(counts.values()).most_common(1)[0][0] if counts else 1
    named = all(pool[0] for pool in pools) and len(set(pools)) == len(counts)
    if named and "pools" not in table and usual > 1 and pool_size in (None, usual):
        first = {pool[:3]: row for row, pool in reversed(list(enumerate(pools)))}
        table.keep(first[pool] for pool in counts)
        return np.array(list(counts.values()), dtype=np.float64)
    if pool_size is None:
        problem = file_error(source.path, "has no column pool_size, and no --pool-size was given")
        raise column_error(source, problem, "size_column")
    return np.full(len(pools), float(pool_size))


def _counts(table: Table, meaning: str) -> Floats:
    """NaN for an empty cell."""
    cells = table.column(meaning)
    padded = all(re.search("[.,]000$", cell) for cell in cells if cell)  # Three decimals.

    def count(cell: str) -> float:
        if key(cell) in ("", "na", "n/a", "nan", "null"):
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


def _results(table: Table, cutoff: float | None) -> tuple[Floats, Floats, Floats]:
    """The positive pools, all pools, and the Ct of a row with one positive."""
    cells = table.column("result")
    pools = _counts(table, "pools") if "pools" in table else np.ones(len(cells))
    numeric = any(number(cell) is not None for cell in set(cells))
    if "result" in table and "pools" in table and numeric:
        positive = _counts(table, "result")
        if (over := np.flatnonzero(positive > pools)).size:
            row = int(over[0])
            raise table.error(row, f"has {positive[row]:g} positive pools of only {pools[row]:g}")
        return positive, pools, np.full(len(cells), math.nan)
    if "result" in table and holds_cts(cells, headed_ct=False):
        numbers = [each for cell in set(cells) if (each := number(cell.lstrip(">")) or 0) > 0]
        if min(numbers, default=0) < 8 or all(map(float.is_integer, numbers)):
            problem = f"has counts under {quoted(table.heading('result'))} but no column of pools"
            raise file_error(table.path, problem)._settled_by(
                "pools_column", "name the number of pools tested with --pools-column", table.header
            )
    cts = None
    if "ct" in table:
        written = table.column("ct")
        readings = readings_of(table, written, cts=holds_cts(written, headed_ct=True))
        cts = judged(readings, 100.0 if "result" in table and cutoff is None else cutoff)
    values = (
        cts
        if cts is not None and "result" not in table
        else judged(readings_of(table, cells), cutoff)
    )
    if cts is not None:  # The lab's verdict stands, unless a cut-off was given to overrule it.
        late = np.isinf(cts) & np.array(
            [(each.ct or 0) > (cutoff or math.inf) for each in readings]
        )
        values = np.where(np.isfinite(values) & (np.isfinite(cts) | late), cts, values)
    positive = np.where(np.isnan(values), math.nan, np.isfinite(values) * pools)
    return positive, pools, np.where((positive == 1) & (values > 0), values, math.nan)
