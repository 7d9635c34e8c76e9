"""The tables of results in a file, whether an instrument wrote it or a person typed it."""

from __future__ import annotations

import re

from poolsieve._errors import file_error, listed, named, quoted
from poolsieve._text import key
from poolsieve.io.results._columns import find_result_tables, used_headings
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._headings import (
    asides,
    has_cts,
    is_bare,
    read_columns,
    value_columns,
)
from poolsieve.io.results._makers import of_makers
from poolsieve.io.results._outside import check_outside
from poolsieve.io.results._rows import (
    keep_results,
)
from poolsieve.io.results._shapes import PLATE_TITLE
from poolsieve.io.results._table_readings import control_readings, is_marked, table_readings
from poolsieve.io.tables._bytes import TABLE_LIMITS, check_rows
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table
from poolsieve.layout import plate_shape
from poolsieve.options._reading import DEFAULTS, ReadingOptions
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import Words

_BLOCK_TITLE = re.compile(r"block type\D*(96|384)", re.I)
_AGAIN = re.compile(r"\b(?:rep|replicate|repeat|rerun|run)(?:\b|[0-9])", re.I)
_MOST_TARGETS = 500


def read_tables(
    source: Source, options: ReadingOptions = DEFAULTS, wanted: Wanted | None = None
) -> Export | None:
    """The readings under the file's header, if it has one."""
    found, guessed = find_result_tables(source, options, wanted)
    check_rows(source.path, sum(len(t.rows) * len(read_columns(t)) for t in found), TABLE_LIMITS)
    if any(len(read_columns(table)) > _MOST_TARGETS for table in found):
        raise file_error(source.path, f"is over the limit of {_MOST_TARGETS} columns of results")
    before = {id(table): (table.lines, table.rows) for table in found}
    dropped = {id(table): keep_results(table) for table in found}
    tables = _of_one_section(source, [table for table in found if table.rows], wanted)
    if not tables:
        return None
    first = tables[0]
    place = f" of {quoted(first.section)}" if first.section else ""
    unplated = is_marked(first, "unplated")
    export = Export(
        source.path,
        f"the columns {listed(map(quoted, used_headings(first)))}{place}",
        [],
        typed="pool" in first or not ("well" in first or "tube" in first or unplated),
        bare=is_bare(first),
        tubes="well" not in first,
        plate_shape=next(
            (plate_shape(int(m[1])) for title in first.titles if (m := _BLOCK_TITLE.search(title))),
            None,
        ),
        preambles=_preambles(source, first),
        findings=[finding for table in tables for finding in dropped[id(table)]],
    )
    _check_last_line(source, tables[-1])
    blocks = []
    for table in tables:
        blocks.append(table_readings(export, table, options, wanted))
        export.readings += blocks[-1]
    _label_blocks(tables, blocks)
    export.has_cts |= any(reading.ct is not None for reading in export.readings)
    for table in tables:
        for meaning in asides(table):
            export.readings += control_readings(export, table, meaning)
    if wanted is not None:
        left = [row for table in tables for row in _left(table, *before[id(table)])]
        known = [*tables, *filter(is_bare, found)]  # `_unread` speaks of the latter.
        check_outside(export, source, known, left, wanted.ids, Words.of(options))
    if guessed:
        columns = listed(map(quoted, dict.fromkeys(guessed)))
        message = (
            f"In {source.path}, no known heading marks the results; {columns} was read as them. "
            f"To choose, give {named('value_column')}."
        )
        export.doubt("columns-guessed", message)
    if unread := _unread(source, tables, found):
        message = f"In {source.path}, {listed(unread)} may hold results, but went unread."
        export.doubt("unread-results", message)
    return export


def _left(table: Table, lines: list[int], rows: list[tuple[str, ...]]) -> list[Row]:
    """Those of its former rows that were dropped, or that are only a sentence."""
    kept = set(table.lines) if len(lines) > len(table.lines) else None
    return [
        (line, list(cells))
        for line, cells in zip(lines, rows, strict=True)
        if (len(cells) == 1 and " " in cells[0]) or (kept and line not in kept)
    ]


def _preambles(source: Source, table: Table) -> list[str]:
    """What the file says about the run, outside its table."""
    grids = [table.grid] if table.grid.given is None else source.grids()
    own = [grid.text_above(table.line) for grid in grids if grid.name == table.grid.name]
    others = (grid for grid in source.worksheets if key(grid.name) in of_makers("run_sheets"))
    return [table.section, *own[:1], *(grid.text_above(100) for grid in others)]


def _unread(source: Source, read: list[Table], found: list[Table]) -> list[str]:
    """The other tables and sheets in which a person seems to have typed results too."""
    unread, used = [], set(map(id, read))
    for table in found:
        if table.rows and id(table) not in used and is_bare(table):
            if table.section == read[0].section:
                unread.append(f"the table on line {table.line}")
            elif source.worksheets:
                unread.append(f"the sheet {quoted(table.section)}")
    return unread


def _label_blocks(tables: list[Table], blocks: list[list[Reading]]) -> None:
    """Tables that repeat the same wells, and name no target, differ as their titles say."""
    if len(blocks) < 2 or any(r.target or r.channel or r.plate for each in blocks for r in each):
        return
    titles = [table.titles[-1] if table.titles else "" for table in tables]
    if not all(titles) or len(set(titles)) < len(titles) or any(map(_AGAIN.search, titles)):
        return
    plates = [PLATE_TITLE.search(title) for title in titles]
    spots = [{(reading.well, reading.name) for reading in block} for block in blocks]
    repeated = not spots[0].isdisjoint(spots[1])
    are_plates = len({plate[0] for plate in plates if plate}) == len(tables)
    for block, title, plate in zip(blocks, titles, plates, strict=True):
        for reading in block:
            if are_plates and plate:
                reading.plate = plate[0]
            elif repeated:
                reading.channel = title[:80]


def _of_one_section(source: Source, tables: list[Table], wanted: Wanted | None) -> list[Table]:
    """Other sheets and sections repeat the results or summarise them."""
    tables = [table for table in tables if has_cts(table)] or tables
    tables = [t for t in tables if key(t.section) in of_makers("result_sheets")] or tables
    sections = dict.fromkeys(table.section for table in tables)
    if len(sections) > 1:
        problem = f"has results in each of {listed(map(quoted, sections))}"
        if not source.worksheets:
            raise file_error(source.path, f"{problem}; export only one")
        retests = f" or {named('retests_sheet')}" if wanted and wanted.subject == "sample" else ""
        raise file_error(source.path, problem)._settled_by(
            "sheet", f"choose with {named('sheet')}{retests}", sections
        )
    return tables


def _check_last_line(source: Source, table: Table) -> None:
    """A row that was cut before its Ct would read as no amplification."""
    last = source.text.rpartition("\n")[2]
    if last and table.delimiter and table.lines[-1] == source.text.count("\n") + 1:
        place = max(table.places[meaning][0] for meaning in value_columns(table))
        more = "well" in table and place + 1 < len(table.header)  # Instruments fill their rows.
        if table.delimiter != " " and last.count(table.delimiter) < place + more:
            raise table.error(-1, "ends early, as if cut short; save it again")
