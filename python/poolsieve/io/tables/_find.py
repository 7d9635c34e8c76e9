"""The one table reader: it finds a table anywhere in a file by what its headings mean."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator

from poolsieve._errors import file_error, listed, named
from poolsieve._text import Memo, key, number
from poolsieve.io.tables._bytes import MAX_TABLE_CELLS
from poolsieve.io.tables._cells import clean
from poolsieve.io.tables._source import SPACES, Grid, Row, Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary, looks_like_data
from poolsieve.rules._words import word_in

_SECTION = re.compile(r"\[([A-Za-z][A-Za-z &/-]+)\]")
_DIGITS = frozenset("0123456789")
_TITLES_KEPT = 200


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
