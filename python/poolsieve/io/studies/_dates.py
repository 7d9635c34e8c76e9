"""A column of dates, and the periods that they fall in."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta

from poolsieve._errors import named, quoted
from poolsieve._text import key, number, plain
from poolsieve.io.tables._table import Table

ORDERS = ("dmy", "mdy")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"(?:[\s,]+|t)[0-9]{1,2}:[0-9]{2}.*")
_SERIALS = (20_000, 80_000)  # A spreadsheet's count of days, from 1954 to 2119.

Period = tuple[str, date]
"""Its name and its first day."""


def _week(day: date) -> Period:
    year, week, weekday = day.isocalendar()
    return f"{year}-W{week:02}", day - timedelta(weekday - 1)


def _epiweek(day: date) -> Period:
    """From Sunday. Like an ISO week, it belongs to the year that has four of its days."""
    sunday = day - timedelta(day.isoweekday() % 7)
    middle = (sunday + timedelta(3)).timetuple()
    return f"{middle.tm_year}-W{(middle.tm_yday + 6) // 7:02}", sunday


PERIODS: dict[str, Callable[[date], Period]] = {
    "day": lambda day: (day.isoformat(), day),
    "week": _week,
    "epiweek": _epiweek,
    "month": lambda day: (day.isoformat()[:7], day.replace(day=1)),
    "year": lambda day: (str(day.year), date(day.year, 1, 1)),
}


def read_dates(table: Table, cells: list[str], order: str | None) -> list[date | None]:
    """None for an empty cell. Without `order`, the column must show whether days come first."""
    distinct = [cell for cell in dict.fromkeys(cells) if key(cell) not in ("", "na")]
    ways = [{cell: _date(cell, way) for cell in distinct} for way in ([order] if order else ORDERS)]
    whole = [way for way in ways if all(way.values())]
    if not whole:
        best = max(ways, key=lambda way: sum(map(bool, way.values())))
        cell = next(cell for cell in distinct if best[cell] is None)
        raise table.error(
            cells.index(cell), f"{quoted(cell)} is not a date; write it as 2024-07-31"
        )
    if whole[0] != whole[-1]:
        cell = next(cell for cell in distinct if whole[0][cell] != whole[-1][cell])
        raise table.error(
            cells.index(cell), f"{quoted(cell)} may have the day or the month first"
        )._settled_by("date_order", f"say which with {named('date_order')}: dmy or mdy", ORDERS)
    return [whole[0].get(cell) for cell in cells]


def _date(cell: str, order: str) -> date | None:
    text = _TIME.sub("", plain(cell[:60]))
    if (serial := number(text)) and _SERIALS[0] < serial < _SERIALS[1]:
        return date(1899, 12, 30) + timedelta(int(serial))
    parts = re.findall(r"[0-9]+", text)
    months = [
        _MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS
    ]
    if len(parts) == 1 and len(text) == len(parts[0]) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) + len(months) != 3 or len(months) > 1:
        return None
    year_first = len(parts[0]) == 4
    written = parts.pop(0 if year_first else -1)
    numbers = [*months, *map(int, parts)]
    month, day = numbers if months or year_first or order == "mdy" else numbers[::-1]
    year = int(written) + (0 if len(written) != 2 else 2000 if int(written) < 69 else 1900)
    try:
        return date(year, month, day) if 1800 < year < 2200 else None
    except (ValueError, OverflowError):
        return None
