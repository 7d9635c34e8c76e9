"""A survey's pools: a row for each, counts by size, or a row for each member."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import StrPath, file_error, named, quoted, warn
from poolsieve._text import key
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._groups import Column, Group, column_of, group_rows
from poolsieve.io.studies._reactions import (
    control_columns,
    control_kinds,
    report_controls,
)
from poolsieve.io.studies._repeats import merge_repeats
from poolsieve.io.studies._rivals import ask_about_other_counts, report_other_sizes
from poolsieve.io.studies._study import (
    Refusals,
    check_other_columns,
    open_study,
    places_of,
    refuse_idle,
    unused_headings,
)
from poolsieve.io.studies._survey_columns import (
    find_survey,
    is_of_members,
    lacks_sizes,
    names_a_site,
)
from poolsieve.io.studies._survey_pools import Pools, keep_targets, target_meaning
from poolsieve.io.studies._survey_results import counts_in, results_in
from poolsieve.io.tables._account import marked_as_controls
from poolsieve.io.tables._frames import Frame
from poolsieve.io.tables._headings import ct_of
from poolsieve.io.tables._rows import report_outside
from poolsieve.io.tables._source import Grid, without_collecting
from poolsieve.io.tables._table import Table, on_lines, report_rows
from poolsieve.options._studies import StudyOptions, SurveyColumns
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import Words

_ROLES = {
    "size": "size",
    "pools": "number of pools",
    "result": "result",
    "ct": "Ct",
    "overall": "validity",
}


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
    table: Table | None = None  # With a row for each of the survey's.
    date_order: str | None = None

    @property
    def sites(self) -> tuple[str, ...]:
        """The headings that name a place or a cluster."""
        return tuple(filter(names_a_site, self.headings))

    @property
    def date(self) -> str | None:
        return self.table.heading("date") if self.table and "date" in self.table else None

    def column(self, name: str, option: str) -> Column:
        """A heading's column or a period of the date, which the user gave for `option`."""
        assert self.table is not None
        return column_of(self.table, name, option, self.date_order)


@without_collecting()
def read_survey(
    path: StrPath | Frame,
    options: StudyOptions,
    columns: SurveyColumns,
    *,
    by: Sequence[str] = (),
    keep_untested: bool = False,
    reserved: Collection[str] = (),
) -> Survey:
    """Several targets are several surveys of the same pools, so they are always groups.

    `keep_untested` keeps the rows with no result or no size, with 0 pools. The `reserved` headings
    have a use of the caller's own.
    """
    if columns.pool_size == 0:
        raise ValueError(f"{named('pool_size')} must be at least 1, got 0")
    source = open_study(path, options.sheet)
    table, refusals = find_survey(source, options, columns, reserved), Refusals()
    report_outside(source, table)
    found = _without_controls(table, options, columns)
    asked = {key(name) for each in (*by, *reserved) for name in (each, *each.split(","))}
    used = places_of(table) | {at for at, name in enumerate(table.header) if key(name) in asked}
    controls = control_columns(table, options, used)
    used |= controls.keys()
    with refusals.gathering():
        _check_other_columns(found, options, columns, used)
        if not columns.result_column:
            ask_about_other_counts(table, found.hits, found.pools, used)
    if not columns.size_column:
        report_other_sizes(table, used, found.size, found.pools)
    if marked := [table.lines[row] for row in marked_as_controls(table, Words.of(options))]:
        message = f"In {table.path}, {on_lines(marked)} may be of controls, but counted as pools."
        warn(Finding("may-be-control", "check", message))
    has_cts = "ct" in table or bool(((found.result > 0) & (found.result < math.inf)).any())
    refuse_idle(table.path, options, cts=has_cts, control=bool(controls or target_meaning(table)))
    if controls:
        found.void_negatives(np.any(list(controls.values()), axis=0).tolist())
    several = keep_targets(found, options, by) > 1
    with refusals.gathering():
        merge_repeats(found, columns, by)
        if table.rows and "size" not in table and np.isnan(found.size).all():
            raise lacks_sizes(source, table.header)
    refusals.raise_any()
    positive = _keep_tested(found, keep_untested=keep_untested)
    if several and key(heading := table.heading(target_meaning(table) or "")) not in map(key, by):
        by = [heading, *by]
    names, time, groups = group_rows(table, by, columns.date_order)
    if keep_untested:  # The sites and the date tell the collections apart.
        used |= {at for at, name in enumerate(table.header) if names_a_site(name)}
    roles = [f"{role} {quoted(table.heading(m))}" for m, role in _ROLES.items() if m in table]
    return Survey(
        positive,
        found.size,
        found.pools,
        np.where((positive == 1) & (found.result > 0), found.result, math.nan),
        names,
        time,
        groups,
        tuple(filter(None, table.header)),
        ", ".join(roles) + unused_headings(table, used),
        replace(table, grid=Grid(), path=str(table.path)),
        columns.date_order,
    )


def _without_controls(table: Table, options: StudyOptions, columns: SurveyColumns) -> Pools:
    words = Words.of(options)
    names = table.column("pool" if "pool" in table else "sample")
    kinds = control_kinds(table.path, names, table.column("task"), words)
    result, pools, hits = results_in(table, options, words)
    found = Pools(table, result, pools, hits, np.full(len(result), columns.pool_size or math.nan))
    if any(kinds):
        rows = zip(table.lines, names, table.column("target"), kinds, result.tolist(), strict=True)
        report_controls(
            table.path,
            [
                (Reading(line, name, target=t, control=kind), r)
                for line, name, t, kind, r in rows
                if kind
            ],
        )
        found.take([row for row, kind in enumerate(kinds) if not kind])
    if "size" in table:
        found.size = counts_in(table, "size")
        if columns.pool_size and np.any(found.size[found.size > 0] != columns.pool_size):
            problem = f"has other sizes under {quoted(table.heading('size'))}"
            raise file_error(table.path, f"{problem}; leave out {named('pool_size')}")
    return found


def _check_other_columns(
    found: Pools, options: StudyOptions, columns: SurveyColumns, used: set[int]
) -> None:
    table = found.table
    used = used | {at for at, name in enumerate(table.header) if is_of_members(name)}
    if "result" in table:  # The lab's verdict stands over any gene's Ct.
        used = used | {place for place, heading in enumerate(table.header) if ct_of(heading)}
    check_other_columns(
        table,
        options,
        found.result,
        used,
        results=table.places["result" if "result" in table else "ct"][0],
        option="result_column",
        settled=bool(
            columns.result_column
            or columns.ct_column
            or (options.target and not target_meaning(table))
        ),
    )


def _keep_tested(found: Pools, *, keep_untested: bool) -> Floats:
    """Leave out and report the rows with no result or no size. Returns the positive pools."""
    table = found.table
    known = ~np.isnan(found.result + found.pools) & (found.size > 0)
    skipped = ~known & (found.size != 0) if keep_untested else ~known
    lines = [table.lines[row] for row in np.flatnonzero(skipped)]
    report_rows(table.path, lines, "with no result or no size", "rows-skipped")
    if not (known & (found.pools > 0)).any():
        raise file_error(table.path, "has no pool with both a size and a result")
    found.pools, found.size = np.where(known, found.pools, 0), np.nan_to_num(found.size)
    if keep_untested:
        _give_every_target(found)
    else:
        found.take(np.flatnonzero(found.pools > 0).tolist())
    hits = np.where(np.isnan(found.hits), np.isfinite(found.result) * found.pools, found.hits)
    return np.where(found.pools > 0, hits, 0)


def _give_every_target(found: Pools) -> None:
    """An empty trap names no target, and belongs to the survey of each."""
    table = found.table
    if (meaning := target_meaning(table)) is None:
        return
    cells, place, count = table.column(meaning), table.places[meaning][0], len(table.rows)
    empty = [row for row, cell in enumerate(cells) if not (cell or found.pools[row])]
    labels = list(filter(None, dict.fromkeys(cells)))
    found.take([*sorted(set(range(count)).difference(empty)), *empty * len(labels)])
    for at, row in enumerate(range(count - len(empty), len(table.rows))):
        cells = [*table.rows[row], *[""] * (place + 1 - len(table.rows[row]))]
        cells[place] = labels[at // len(empty)]
        table.rows[row] = tuple(cells)
