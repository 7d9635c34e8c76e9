"""A table that was found in a file, and the one way to report its rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from poolsieve._errors import InputError, StrPath, file_error, listed, quoted, warn
from poolsieve._text import key
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.tables._source import Grid, Row

_SAMPLED_ROWS, _SAMPLED_COLUMNS = 2000, 200


@dataclass
class Table:
    """The rows under one header. `titles` are the last lines above it, `section` its sheet."""

    path: StrPath
    header: list[str]
    places: dict[str, list[int]]
    score: tuple[int, int]
    line: int
    section: str
    titles: list[str]
    grid: Grid
    lines: list[int] = field(default_factory=list)
    rows: list[tuple[str, ...]] = field(default_factory=list)

    comments: list[Row] = field(default_factory=list)

    @property
    def delimiter(self) -> str:
        return self.grid.delimiter

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.places

    def heading(self, meaning: str) -> str:
        return self.header[self.places[meaning][0]]

    def place_of(self, heading: str, option: str = "columns", more: Iterable[str] = ()) -> int:
        """That of a heading which the user gave for `option`. `more` are its other choices."""
        for spell in (str, key):
            if spell(heading) in (spelt := list(map(spell, self.header))):
                return spelt.index(spell(heading))
        choices = [*filter(None, self.header), *more]
        raise file_error(self.path, f"has no column {quoted(heading)}")._settled_by(
            option, f"choose from {listed(map(quoted, choices), 30)}", choices
        )

    def cells(self, place: int) -> list[str]:
        try:
            return list(map(itemgetter(place), self.rows))
        except IndexError:
            return [row[place] if place < len(row) else "" for row in self.rows]

    def sampled(self, place: int, *, wide: bool = False) -> list[str]:
        """The cells of the first rows, which show what a column holds.

        `wide` leaves out the rows of one cell, such as titles and notes.
        """
        rows = self.rows[:_SAMPLED_ROWS]
        return [row[place] if place < len(row) else "" for row in rows if len(row) > wide]

    def free_places(self) -> list[int]:
        """The columns that have no meaning."""
        taken = {place for places in self.places.values() for place in places}
        width = min(len(self.header), _SAMPLED_COLUMNS)
        return [place for place in range(width) if place not in taken]

    def add_column(self, meaning: str, cells: Iterable[str]) -> None:
        """Put a column that was worked out from the others after them."""
        width = len(self.header)
        self.rows = [
            (*row[:width], *[""] * (width - len(row)), cell, *row[width:])
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        self.header, self.places[meaning] = [*self.header, meaning], [width]

    def column(self, meaning: str) -> list[str]:
        """The cells under a meaning: all empty if the table lacks it."""
        if meaning not in self.places:
            return [""] * len(self.rows)
        first, *others = map(self.cells, self.places[meaning])
        if any(other != first for other in others):
            names = " and ".join(quoted(self.header[place]) for place in self.places[meaning][:3])
            raise file_error(
                self.path,
                f"the columns {names} mean the same but differ; remove or rename one",
                line=self.line,
            )
        return first

    def error(self, row: int, message: str) -> InputError:
        return file_error(self.path, message, line=self.lines[row])

    def keep(self, rows: Iterable[int]) -> None:
        """Drop every other row. They must be known to be harmless; otherwise `leave` them."""
        rows = list(rows)
        if len(rows) == len(self.rows):
            return
        self.lines = [self.lines[row] for row in rows]
        self.rows = [self.rows[row] for row in rows]

    def leave(
        self, rows: Iterable[int], why: str, code: str = "unread-rows", severity: Severity = "check"
    ) -> None:
        """Drop these rows, and report them. `why` follows 'left out 3 rows'."""
        if left := set(rows):
            report_rows(self.path, [self.lines[row] for row in sorted(left)], why, code, severity)
            self.keep(row for row in range(len(self.rows)) if row not in left)

    def check_widths(self) -> None:
        """Refuse a row that outruns the header: its cells may sit under the wrong headings."""
        width = len(self.header)
        if self.delimiter and max(map(len, self.rows), default=0) > width:
            row = next(row for row, cells in enumerate(self.rows) if len(cells) > width)
            raise self.error(
                row,
                f"has {len(self.rows[row])} cells under {width} headings; give every column a "
                f"heading, and put quotes around cells that hold {self.delimiter!r}",
            )


def on_lines(lines: Iterable[int | None]) -> str:
    distinct = list(dict.fromkeys(lines))
    return f"line{'s' * (len(distinct) > 1)} {listed(distinct)}"


def report_rows(
    path: StrPath,
    lines: Sequence[int | None],
    why: str,
    code: str = "unread-rows",
    severity: Severity = "check",
) -> None:
    """The one way to say that rows were left out. A reaction in RDML has no line."""
    if lines:
        where = f": {on_lines(lines)}" if all(lines) else ""
        count = len(set(lines)) if where else len(lines)
        rows = f"{count:,} row{'s' * (count > 1)}"
        warn(Finding(code, severity, f"In {path}, left out {rows} {why}{where}."))
