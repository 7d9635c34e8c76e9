"""A survey's rows in groups, by its columns and by periods of its date."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from poolsieve._errors import file_error, listed, quoted
from poolsieve.io.studies._dates import PERIODS, read_dates
from poolsieve.io.tables._cells import key, number, plain
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, column_error


class Group(NamedTuple):
    """`time` places it on an axis: a period's first day, or the number in a column of time."""

    values: tuple[str, ...]
    time: date | float | None
    rows: list[int]


def group_rows(
    source: Source, table: Table, by: Sequence[str], order: str | None
) -> tuple[tuple[str, ...], str | None, list[Group]]:
    """The columns' names, the one that gives the time, and the groups in order.

    Each of `by` is a heading or else a period of the date.
    """
    places = {key(heading): place for place, heading in reversed(list(enumerate(table.header)))}
    columns: dict[str, list[str]] = {}
    times: dict[str, Mapping[str, date | float]] = {}
    for name in (
        part for each in by for part in ([each] if key(each) in places else each.split(","))
    ):
        place = places.get(key(name))
        is_date = place is not None and [place] == table.places.get("date")
        if place is not None and not is_date:
            name, spellings = table.header[place], dict[str, str]()
            columns[name] = [spellings.setdefault(plain(c), c) for c in table.cells(place)]
            numbers = {c: n for c in set(columns[name]) if (n := number(c)) is not None}
            if key(name).endswith(tuple(PERIODS)) and numbers:
                times[name] = numbers
            continue
        if not (is_date or (key(name) in PERIODS and "date" in table)):
            if key(name) in PERIODS:
                problem = file_error(source.path, f"has no column {quoted(name)}, and no date")
                raise column_error(source, problem, "date_column")
            choices = [*filter(None, table.header), *(PERIODS if "date" in table else ())]
            raise file_error(source.path, f"has no column {quoted(name)}")._settled_by(
                "by", f"group by any of {listed(map(quoted, choices), 30)}", choices
            )
        days = read_dates(table, table.column("date"), order)
        periods = {day: PERIODS["day" if is_date else key(name)](day) for day in set(days) if day}
        name = table.heading("date") if is_date else key(name)
        columns[name] = [periods[day][0] if day else "" for day in days]
        times[name] = dict(periods.values())
    time = max(reversed(times), key=lambda name: len(times[name]), default=None)
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, *values in zip(range(len(table.rows)), *columns.values(), strict=True):
        rows.setdefault(tuple(values), []).append(row)
    groups = [
        Group(
            values,
            times[time].get(values[list(columns).index(time)]) if time else None,
            rows[values],
        )
        for values in sorted(rows, key=lambda values: list(map(_naturally, values)))
    ]
    return tuple(columns), time, groups


def _naturally(text: str) -> list[tuple[int, str]]:
    """So that T2 comes before T10."""
    parts = re.split("([0-9]+)", plain(text))
    return [(len(part) if at % 2 else 0, part) for at, part in enumerate(parts)]
