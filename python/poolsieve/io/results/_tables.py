"""Readings from a table of results, whether an instrument wrote it or a person typed it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import compress, repeat

from poolsieve._errors import collected, file_error, listed, named, quoted
from poolsieve._text import Memo, key, number
from poolsieve.io.results._calls import (
    read_calls,
    read_omissions,
    read_validity,
    without_fitted_cts,
)
from poolsieve.io.results._columns import find_result_tables, is_repeat, used_headings
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._headings import (
    ASIDE,
    asides,
    has_cts,
    is_bare,
    meaning_of,
    read_columns,
    value_columns,
)
from poolsieve.io.results._makers import MAKERS, of_makers
from poolsieve.io.results._rows import (
    channel_in,
    keep_results,
    names_of,
    well_cells,
    well_or_number,
)
from poolsieve.io.results._shapes import PLATE_TITLE
from poolsieve.io.results._unused import check_columns
from poolsieve.io.results._values import (
    fill_cts,
    fill_unlabelled,
    fill_verdicts,
    holds_cts,
    is_ct,
    spells_no_ct,
)
from poolsieve.io.tables._bytes import TABLE_LIMITS, check_rows
from poolsieve.io.tables._headings import REPLICATE, WIDE
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.layout import plate_shape
from poolsieve.options._reading import DEFAULTS, ReadingOptions
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import Word, Words, bare_verdicts, control_in, is_value, passed, word_in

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
    dropped = {id(table): keep_results(table) for table in found}
    tables = _of_one_section(source, [table for table in found if table.rows], wanted)
    if not tables:
        return None
    first = tables[0]
    place = f" of {quoted(first.section)}" if first.section else ""
    unplated = _is_marked(first, "unplated")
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
        blocks.append(_table_readings(export, table, options, wanted))
        export.readings += blocks[-1]
    _label_blocks(tables, blocks)
    export.has_cts |= any(reading.ct is not None for reading in export.readings)
    for table in tables:
        for meaning in asides(table):
            export.readings += _control_readings(export, table, meaning)
    if guessed:
        columns = listed(map(quoted, dict.fromkeys(guessed)))
        message = (
            f"In {source.path}, no known heading marks the results; {columns} was read as them."
        )
        export.doubt("columns-guessed", message)
    if export.bare and (unread := _unread(source, tables, found)):
        message = f"In {source.path}, {listed(unread)} may hold results, but went unread."
        export.doubt("unread-results", message)
    return export


def _is_marked(table: Table, part: str) -> bool:
    return not set(map(key, table.header)).isdisjoint(of_makers(part))


def _preambles(source: Source, table: Table) -> list[str]:
    """What the file says about the run, outside its table."""
    grids = [table.grid] if table.grid.given is None else source.grids()
    own = [grid.text_above(table.line) for grid in grids if grid.name == table.grid.name]
    others = (grid for grid in source.worksheets if key(grid.name) in of_makers("run_sheets"))
    return [table.section, *own[:1], *(grid.text_above(100) for grid in others)]


def _unread(source: Source, read: list[Table], found: list[Table]) -> list[str]:
    """The other tables and sheets of a person's file that seem to hold results too."""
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


def _table_readings(
    export: Export, table: Table, options: ReadingOptions, wanted: Wanted | None
) -> list[Reading]:
    if table.delimiter == "," or export.typed:
        table.check_widths()
    kept, columns, beside = list[Reading](), [], []
    for meaning in value_columns(table):
        calls, targets = _beside(table, meaning.removeprefix(WIDE) * meaning.startswith(WIDE))
        beside += [place for place in (calls, targets) if place is not None]
        names = None if targets is None else table.cells(targets)
        own = None if calls is None else table.cells(calls)
        columns.append(_readings(export, table, meaning, own, names, options))
        # A well has a reaction only for the targets that it names.
        filled = map(any, zip(names, table.column(meaning), strict=True)) if names else repeat(True)
        kept += compress(columns[-1], filled)
    if wanted is not None:
        with collected() as findings:
            check_columns(table, columns, beside, options, wanted)
        export.findings += findings
    return kept


def _value_cells(table: Table, meaning: str, options: ReadingOptions) -> list[str]:
    """Where the column that the lab chose is empty, its first column of results may not be.

    Those count if the chosen one is of repeats. Otherwise such a row has no result.
    """
    cells = table.column(meaning)
    others = [p for p in table.free_places() if meaning_of(table.header[p]) in ("ct", "result")]
    if not (options.value_column and meaning == "ct" and others and is_bare(table)):
        return cells
    firsts = table.cells(min(others, key=lambda place: meaning_of(table.header[place])))
    if not is_repeat(table.heading(meaning)):
        firsts = [
            "missing" if is_ct(first) or word_in(first) is Word.POSITIVE else "" for first in firsts
        ]
    return [cell or first for cell, first in zip(cells, firsts, strict=True)]


def _readings(
    export: Export,
    table: Table,
    meaning: str,
    calls: list[str] | None,
    targets: list[str] | None,
    options: ReadingOptions,
) -> list[Reading]:
    """One for each row, from one column of results."""
    readings, words = _places(export, table), Words.of(options)
    written = list(words.translated(_value_cells(table, meaning, options)))
    cells = list(bare_verdicts(without_fitted_cts(table, written, calls)))
    if (name := meaning.removeprefix(WIDE)) != meaning and not REPLICATE.fullmatch(key(name)):
        for reading, target in zip(readings, targets or [name] * len(cells), strict=True):
            reading.target = reading.target or target or name
    if not has_cts(table):
        fill_unlabelled(export, readings, cells)
    elif not holds_cts(cells, headed_ct=True):
        export.has_cts = False
        fill_verdicts(export, readings, cells)
    else:
        fill_cts(export, readings, cells)
    read_calls(export, table, readings, meaning, calls, words)
    read_validity(table, readings, words, chosen=bool(options.validity_column))
    read_omissions(export, table, readings)
    if export.has_cts:
        _settle_empty_cells(export, table, readings, cells)
    return readings


def _beside(table: Table, name: str) -> tuple[int | None, int | None]:
    """For the Cts headed `name`, any column of their own calls, and any of their targets' names."""
    calls = targets = None
    if not name:
        return calls, targets
    own = key(name)
    naming = {own, f"target{own}", *(maker.target_columns.get(own) for maker in MAKERS)}
    calling = {own, *(f"{own}{word}" for word in ("call", "result")), f"call{own}", f"result{own}"}
    for place in table.free_places():
        if (heading := key(table.header[place])) in naming | calling:
            cells = table.cells(place)
            if heading in calling and (heading != own or any(map(is_value, set(cells)))):
                calls = place
            elif any(cells):
                targets = place
    return calls, targets


def _control_readings(export: Export, table: Table, meaning: str) -> list[Reading]:
    """Whatever does not show that the control worked counts as its failure."""
    readings = _places(export, table)
    for reading, cell in zip(readings, table.column(meaning), strict=True):
        reading.target, reading.aside = meaning[len(ASIDE) :], True
        if (value := number(cell)) == 1 or word_in(cell) is Word.POSITIVE or passed(cell):
            reading.called_positive = True
        elif value is not None and value > 0:
            reading.ct = value
    return readings


def _places(export: Export, table: Table) -> list[Reading]:
    """A reading for each row, with all but its value."""
    names, cells = names_of(table), well_cells(table)
    wells = list(map(Memo(well_or_number).__getitem__, cells))
    if not any(names) and not all(wells):  # A column 'well' or 'tube' that holds the pools' names.
        names, wells = cells, [""] * len(wells)
    titled = list(filter(None, map(channel_in, table.titles)))
    plates, targets, channels, tasks = map(table.column, ("plate", "target", "channel", "task"))
    targets = list(map(Memo(_without_zero).__getitem__, targets))
    channels = [channel or titled[-1] for channel in channels] if titled else channels
    readings = list(map(Reading, table.lines, names, wells, plates, targets, channels))
    controls = {cell: kind for cell in {*names, *tasks} if (kind := control_in(cell))}
    if controls or not all(names):
        for reading, task in zip(readings, tasks, strict=True):
            reading.control = controls.get(task) or controls.get(reading.name)
            if not (reading.name or reading.well):
                raise export.error(reading, "has a result but no name or well; fill that in")
    return readings


def _without_zero(cell: str) -> str:
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _settle_empty_cells(
    export: Export, table: Table, readings: list[Reading], cells: Sequence[str]
) -> None:
    """An empty cell is no amplification, unless the file spells that in another way."""
    spelt = spells_no_ct(cells, with_numbers=export.typed)
    spelt |= not export.typed and _is_marked(table, "never_empty")
    for reading in readings:
        if reading.empty and spelt:
            reading.flag = reading.flag or "empty"
