"""The one table reader: it finds a table anywhere in a file by what its headings mean."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from operator import itemgetter

from poolsieve._errors import InputError, StrPath, file_error, listed, named, quoted, warn
from poolsieve._text import Memo, key, number
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.tables._bytes import MAX_TABLE_CELLS
from poolsieve.io.tables._cells import clean
from poolsieve.io.tables._source import SPACES, Grid, Row, Source
from poolsieve.rules._words import word_in

NONE = "none"
"""In place of a heading, it says that the file has no such column."""

_SECTION = re.compile(r"\[([A-Za-z][A-Za-z &/-]+)\]")
_HELD = {f"{what}_column": f"{what}s" for what in ("id", "well", "plate", "target")}
_DIGITS = frozenset("0123456789")
_TITLES_KEPT = 200
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 2000, 200
_MARKUP = re.compile(r"\s*<[?!A-Za-z]")


@dataclass(frozen=True)
class Vocabulary:
    """The headings of one kind of table.

    `headings` gives each meaning its `key`s, separated by spaces, the best first. `enough` says
    whether a row with some meanings is a header. `other` names the meaning of any other heading.
    `chosen` gives some meanings the heading that a user named, which outranks the rest, or `NONE`.
    `also_values` are headings that cells may hold too, so that they count only among other words.
    """

    headings: Mapping[str, str]
    enough: Callable[[Collection[str]], bool]
    other: Callable[[str], str | None] = lambda heading: None
    chosen: Mapping[str, str] = field(default_factory=dict)
    also_values: Collection[str] = ()

    @cached_property
    def _ranks(self) -> dict[str, tuple[str, int]]:
        return {
            word: (meaning, rank)
            for meaning, words in self.headings.items()
            if self.chosen.get(meaning) != NONE
            for rank, word in enumerate(words.split())
        } | {key(heading) or heading: (meaning, -1) for meaning, heading in self._named.items()}

    @cached_property
    def _named(self) -> dict[str, str]:
        return {meaning: heading for meaning, heading in self.chosen.items() if heading != NONE}

    def places(
        self,
        cells: Sequence[str],
        meaning_of: Callable[[str], tuple[str, int] | None] | None = None,
    ) -> tuple[dict[str, list[int]], tuple[int, int]]:
        """The best columns for each meaning, and how good a header these cells make."""
        meanings = enumerate(map(meaning_of or self.meaning, cells))
        found = sorted((meaning, place) for place, meaning in meanings if meaning)
        if self.also_values and looks_like_data(cells):
            found = [(m, place) for m, place in found if key(cells[place]) not in self.also_values]
        ranks: dict[str, int] = {}
        places: dict[str, list[int]] = {}
        for (meaning, rank), place in found:
            if ranks.setdefault(meaning, rank) == rank:
                places.setdefault(meaning, []).append(place)
        return places, (len(places), -sum(ranks.values()))

    def is_header(self, cells: Sequence[str], places: Mapping[str, list[int]]) -> bool:
        return self.enough(places) and all(
            meaning in places and key(cells[places[meaning][0]]) == key(heading)
            for meaning, heading in self._named.items()
        )

    def meaning(self, heading: str) -> tuple[str, int] | None:
        """What the heading means and its rank, where 0 is best."""
        if len(heading) > 80:
            return None
        if known := self._ranks.get(key(heading) or heading):
            return known
        meaning = self.other(heading)
        return None if meaning is None else (meaning, 0)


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


def find_tables(source: Source, vocabulary: Vocabulary) -> list[Table]:
    """Every table with rows. In text, the delimiter is the one that gives the fullest header."""
    if source.worksheets:
        return [table for grid in source.worksheets for table in _scan(source, grid, vocabulary)]
    best: list[Table] = []
    for grid in source.text_grids():
        if grid.delimiter == SPACES and best:
            break
        tables = _scan(source, grid, vocabulary)
        if grid.delimiter == SPACES:  # Not a sentence that happens to hold a heading.
            tables = [table for table in tables if len(table.places) == len(table.header) > 1]
        if grid.delimiter == "," and tables and all(map(_is_one_column_of_decimals, tables)):
            tables = _scan(source, Grid("", "\t", grid.lines), vocabulary) or tables
        best = max(best, tables, key=_quality)
    return best


def find_table(source: Source, vocabulary: Vocabulary) -> Table | None:
    """The file's one table, joined again where its header repeats; None if there is no header."""
    return one_table(source, find_tables(source, vocabulary))


def one_table(source: Source, tables: list[Table]) -> Table | None:
    if not tables:
        return None
    first = max(tables, key=lambda table: table.score)
    rivals = [table for table in tables if table.score[0] == first.score[0]]
    if source.worksheets and len(sheets := dict.fromkeys(each.section for each in rivals)) > 1:
        error = file_error(source.path, f"has a table on each of the sheets {listed(sheets)}")
        raise error._settled_by("sheet", f"choose one with {named('sheet')}", sheets)
    for table in tables:
        if table.section != first.section or table.line <= first.line:
            continue
        if table.places != first.places:
            raise file_error(
                source.path, "has a second table with other columns; keep one", line=table.line
            )
        first.lines += table.lines
        first.rows += table.rows
        first.comments += table.comments
    first.check_widths()
    return first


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


def _is_one_column_of_decimals(table: Table) -> bool:
    """A file of one column has no delimiter, so a spreadsheet does not quote '25,5' in it."""
    split = [cells for cells in table.rows if len(cells) > 1] if len(table.header) == 1 else []
    return bool(split) and all(number(",".join(cells)) is not None for cells in split)


def _quality(tables: list[Table]) -> tuple[int, int, int]:
    return max(((*table.score, len(table.header)) for table in tables), default=(0, 0, 0))


def _scan(source: Source, grid: Grid, vocabulary: Vocabulary) -> list[Table]:
    meanings: dict[str, tuple[str, int]] = {}

    def clean_and_learn(raw: str) -> str:
        cell = clean(raw)
        if meaning := vocabulary.meaning(cell):
            meanings[cell] = meaning
        return cell

    tables: list[Table] = []
    table: Table | None = None
    section, titles = grid.name, list[str]()
    headings = meanings.keys()
    comments: list[Row] = []
    cleaned = Memo(clean_and_learn)

    def rows() -> Iterator[Row]:
        """Those that need a look. A simple part with no heading goes straight to its table."""
        for part in grid.parts():
            cells = part.simple()
            # Most cells of a long table are ids and numbers. A header has some that are neither.
            words = (cleaned[cell] for cell in set(cells or ()) if cell[-1:] not in _DIGITS)
            if cells is None or any(
                w in meanings and key(w) not in vocabulary.also_values for w in words
            ):
                yield from part.rows(cleaned, comments)
            elif table is not None:
                table.lines += range(part.first_line, part.first_line + len(part.lines))
                table.rows += map(tuple, part.split_lines())

    width = 0
    for line, cells in rows():
        width, width_above = len(cells), width
        if len(cells) == 1:
            titles.append(cells[0])
            if (match := _SECTION.fullmatch(cells[0])) and (table is None or table.score[0] > 1):
                section, table = grid.name or match[1], None
                continue
        if not headings.isdisjoint(cells):
            places, score = vocabulary.places(cells, meanings.get)
            by_chance = _is_a_result(cells, places) and (table is not None or width == width_above)
            if vocabulary.is_header(cells, places) and _starts_table(
                table, cells, score, by_chance
            ):
                above, titles = [title[:500] for title in titles[-_TITLES_KEPT:]], []
                table = Table(source.path, cells, places, score, line, section, above, grid)
                tables.append(table)
                continue
        if table is not None:
            table.lines.append(line)
            table.rows.append(tuple(cells))
        elif len(cells) > 1:
            titles.append(" ".join(cells[:4]))
    first_header = tables[0].line if tables else 0
    tables = [table for table in tables if table.rows]
    if sum(len(table.header) * len(table.rows) for table in tables) > MAX_TABLE_CELLS:
        raise file_error(source.path, f"has a table over the limit of {MAX_TABLE_CELLS:,} cells")
    starts = [table.line for table in tables]
    for comment in comments:
        if tables and comment[0] > first_header:
            tables[max(0, bisect(starts, comment[0]) - 1)].comments.append(comment)
    return tables


def looks_like_data(cells: Iterable[str]) -> bool:
    """Whether a row has a number, a date, a well or a short id, as headers seldom do."""
    return any(cell[:1].isdigit() or cell[1:].isdigit() for cell in cells)


def _is_a_result(cells: list[str], places: dict[str, list[int]]) -> bool:
    """Whether all its headings could be a row's values, as in 'M,positive'."""
    known = [cells[place] for each in places.values() for place in each]
    return any(map(word_in, known)) and all(len(cell) == 1 or word_in(cell) for cell in known)


def _starts_table(
    current: Table | None, cells: list[str], score: tuple[int, int], by_chance: bool
) -> bool:
    """Inside a table, a row may hold headings by chance: a target named CT, a sample named ID."""
    if current is not None and cells == current.header:
        return True
    if by_chance or current is None:
        return not by_chance
    return score > current.score or (score[0] > 1 and not looks_like_data(cells))
