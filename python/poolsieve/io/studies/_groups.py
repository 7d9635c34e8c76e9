"""A survey's further columns, and its rows in groups by them and by periods of its date."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import InputError, quoted
from poolsieve._text import key, plain
from poolsieve.io.studies._dates import PERIODS, read_dates
from poolsieve.io.studies._study import ask_for_column
from poolsieve.io.tables._numbers import amount, decimal_mark
from poolsieve.io.tables._table import Table


class Group(NamedTuple):
    """`time` places it on an axis: a period's first day, or the number in a column of time."""

    values: tuple[str, ...]
    time: date | float | None
    rows: list[int]


class Column(NamedTuple):
    """`values` has each row's number or its day's ordinal, and NaN where it has neither."""

    name: str
    labels: list[str]
    values: Floats
    kind: Literal["number", "date", "period", "text"]


def column_of(table: Table, name: str, option: str, order: str | None) -> Column:
    """The column with this heading, or else this period of the date."""
    if key(name) in PERIODS and key(name) not in map(key, table.header):
        if "date" not in table:
            problem = f"has no column {quoted(name)}, and no date"
            raise ask_for_column(table.path, problem, "date_column", table.header)
        return _days(table, table.column("date"), key(name), order)._replace(kind="period")
    place = table.place_of(name, option, PERIODS if "date" in table else ())
    name, cells = table.header[place], table.cells(place)
    if [place] == table.places.get("date"):
        return _days(table, cells, "day", order)._replace(name=name)
    spellings = dict.fromkeys(("n/a", "nan", "null", "#n/a"), "")
    labels = [spellings.setdefault(plain(cell), cell) for cell in cells]
    mark = decimal_mark(labels) or "."
    numbers = {label: amount(label, mark) for label in set(labels) if label not in ("", "NA")}
    values = np.array([numbers.get(label) for label in labels], dtype=np.float64)
    if numbers and None not in numbers.values():
        return Column(name, ["" if n == "NA" else n for n in labels], values, "number")
    if numbers and np.isnan(values).all():
        with suppress(InputError):
            return _days(table, labels, "day", order)._replace(name=name)
    return Column(name, labels, values, "text")


def _days(table: Table, cells: list[str], period: str, order: str | None) -> Column:
    days = read_dates(table, cells, order)
    periods = {day: PERIODS[period](day) for day in set(days) if day}
    starts = [periods[day][1].toordinal() if day else math.nan for day in days]
    labels = [periods[day][0] if day else "" for day in days]
    return Column(period, labels, np.array(starts, dtype=np.float64), "date")


def group_rows(
    table: Table, by: Sequence[str], order: str | None
) -> tuple[tuple[str, ...], str | None, list[Group]]:
    """The columns' names, the one that gives the time, and the groups in order."""
    headings = set(map(key, table.header))
    names = (part for each in by for part in ([each] if key(each) in headings else each.split(",")))
    columns = {c.name: c for c in (column_of(table, name, "by", order) for name in names)}
    times = [
        each
        for each in columns.values()
        if each.kind in ("date", "period")
        or (key(each.name).endswith(tuple(PERIODS)) and not np.isnan(each.values).all())
    ]
    time = max(reversed(times), key=lambda each: len(set(each.labels)), default=None)
    rows: dict[tuple[str, ...], list[int]] = {}
    labels = (each.labels for each in columns.values())
    for row, *values in zip(range(len(table.rows)), *labels, strict=True):
        rows.setdefault(tuple(values), []).append(row)
    groups = [
        Group(values, _time(time, rows[values][0]), rows[values])
        for values in sorted(rows, key=lambda values: list(map(naturally, values)))
    ]
    return tuple(columns), time.name if time else None, groups


def _time(column: Column | None, row: int) -> date | float | None:
    if column is None or math.isnan(value := float(column.values[row])):
        return None
    return date.fromordinal(int(value)) if column.kind in ("date", "period") else value


def naturally(text: str) -> list[tuple[int, str]]:
    """A key by which T2 comes before T10."""
    parts = re.split("([0-9]+)", plain(text))
    return [(len(part) if at % 2 else 0, part) for at, part in enumerate(parts)]
