"""The errors for a file whose table, or one of whose columns, was not found."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice

from poolsieve._errors import InputError, file_error, listed, named, quoted
from poolsieve._text import key, number
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._vocabulary import NONE

_HELD = {f"{what}_column": f"{what}s" for what in ("id", "well", "plate", "target")}
_MARKUP = re.compile(r"\s*<[?!A-Za-z]")


def no_table(source: Source, wanted: str) -> InputError:
    """The error for a file without the header `wanted`. It shows how the file starts."""
    if not (source.text or source.worksheets):
        return file_error(source.path, "is an archive with no table in it; export CSV or xlsx")
    if _MARKUP.match(source.text):
        return file_error(source.path, "is XML or a web page, not a table; export CSV or xlsx")
    grid = source.grids()[0]
    line, cells = next(grid.start(), (None, []))
    start = f"starts with {quoted(','.join(cells))}" if cells else "is empty"
    return file_error(source.path, f"{start} and has no rows under {wanted}", line=line)


def seen_headings(source: Source) -> list[str]:
    """The row that looks most like a header: the one with the most words."""
    rows = (cells for grid in source.grids() for _, cells in islice(grid.start(), 2000))
    best = max(rows, key=lambda cells: len({c for c in cells if number(c) is None}), default=[])
    return [cell for cell in dict.fromkeys(best) if cell]


def column_error(source: Source, problem: InputError, option: str, more: str = "") -> InputError:
    """The error, asking for the column `option`, such as 'id_column', among those in the file."""
    seen = seen_headings(source)
    columns = listed(map(quoted, seen), 30)
    held = _HELD.get(option.removeprefix("sample_"), "values")
    advice = f"its columns are {columns}: name that of the {held} with {named(option)}"
    return problem._settled_by(option, advice + more, seen)


def check_chosen(source: Source, options: Mapping[str, str | None]) -> None:
    """Refuse a column that an option names, and that the file's header lacks."""
    given = {option: name for option, name in options.items() if name and name != NONE}
    seen = set(map(key, seen_headings(source))) if given else set()
    for option, heading in given.items():
        if key(heading) not in seen:
            problem = file_error(source.path, f"has no column {quoted(heading)}")
            raise column_error(source, problem, option)
