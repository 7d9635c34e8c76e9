"""Readings from a table of results, whether an instrument wrote it or a person typed it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from poolsieve._errors import file_error, listed, quoted
from poolsieve.io.results._calls import read_calls, read_omissions
from poolsieve.io.results._columns import (
    ASIDE,
    REPLICATE,
    WIDE,
    asides,
    find_result_tables,
    has_cts,
    is_bare,
    is_heading,
    read_columns,
    unread_results,
    used_headings,
    value_columns,
)
from poolsieve.io.results._options import ANYWHERE, Wanted, Where
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._values import (
    fill_cts,
    fill_unlabelled,
    fill_verdicts,
    holds_cts,
    is_value,
    spells_no_ct,
)
from poolsieve.io.results._words import Word, control_in, word_in
from poolsieve.io.tables._bytes import TABLE_LIMITS, check_rows
from poolsieve.io.tables._cells import Memo, key, number, whole
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.layout import _canonical_name, plate_shape

_CHANNEL_TITLE = re.compile(r"(?:analysis of|selected filter:)\s*(.+?)[\s,;]*$", re.I)
_BLOCK_TITLE = re.compile(r"block type\D*(96|384)", re.I)
_PASSED = ("pass", "passed", "valid", "ok")
_RESULT_SECTIONS = ("results", "primaryresult", "0")


def read_tables(
    source: Source, wanted: Wanted | None = None, where: Where = ANYWHERE
) -> Export | None:
    """The readings under the file's header, if it has one."""
    found = find_result_tables(source, wanted, where)
    for table in found:
        _drop_other_rows(table)
    tables = _of_one_section(source, [table for table in found if table.rows])
    if not tables:
        return None
    first = tables[0]
    place = f" of {quoted(first.section)}" if first.section else ""
    export = Export(
        source.path,
        f"the columns {listed(map(quoted, used_headings(first)))}{place}",
        [],
        typed="pool" in first or not ("well" in first or "tube" in first),
        bare=is_bare(first),
        tubes="well" not in first,
        plate_shape=next(
            (plate_shape(int(m[1])) for title in first.titles if (m := _BLOCK_TITLE.search(title))),
            None,
        ),
    )
    for table in tables:
        _check_last_line(source, table)
        check_rows(source.path, len(table.rows) * len(read_columns(table)), TABLE_LIMITS)
        for meaning in value_columns(table):
            export.readings += _readings(export, table, meaning)
    export.has_cts |= any(reading.ct is not None for reading in export.readings)
    for table in tables:
        for meaning in asides(table):
            export.readings += _control_readings(export, table, meaning)
    if export.bare and (unread := _unread(source, first, found)):
        export.doubt(
            "unread-results",
            f"In {source.path}, {listed(unread)} may hold results, but went unread.",
        )
    return export


def _unread(source: Source, read: Table, found: list[Table]) -> list[str]:
    """The other columns and sheets of a person's table that seem to hold results too."""
    unread = [f"the column {heading}" for heading in unread_results(read)]
    if source.worksheets:
        others = [table for table in found if table.rows and table.section != read.section]
        unread += [f"the sheet {quoted(table.section)}" for table in others if is_bare(table)]
    return unread


def _well(cell: str) -> str:
    position = whole(cell)
    return str(position) if position else _canonical_name(cell) or ""


def _names(table: Table) -> list[str]:
    return table.column("pool" if "pool" in table else "sample")


def _well_cells(table: Table) -> list[str]:
    return table.column("well" if "well" in table else "tube")


def _drop_other_rows(table: Table) -> None:
    """Drop footers and notes, and all from the header of some other table on."""
    wells = Memo(_well)
    by_well = "pool" not in table and ("well" in table or "tube" in table)
    values = table.column(value_columns(table)[0])
    named = any(map(_canonical_name, _well_cells(table)))  # Then a number is a footer's.
    kept = []
    for row, (name, cell) in enumerate(zip(_names(table), _well_cells(table), strict=True)):
        if not by_well:
            if name or values[row]:
                kept.append(row)
        elif wells[cell] and not (named and wells[cell].isdigit()):
            kept.append(row)
        elif is_heading(cell) or _CHANNEL_TITLE.search(cell[:200]):
            break
        elif is_value(values[row]) and (name or "sample" not in table):
            kept.append(row)
    table.keep(kept)


def _of_one_section(source: Source, tables: list[Table]) -> list[Table]:
    """Other sheets and sections repeat the results or summarise them."""
    tables = [table for table in tables if has_cts(table)] or tables
    tables = [table for table in tables if key(table.section) in _RESULT_SECTIONS] or tables
    sections = dict.fromkeys(table.section for table in tables)
    if len(sections) > 1:
        problem = f"has results in each of {listed(map(quoted, sections))}"
        if not source.worksheets:
            raise file_error(source.path, f"{problem}; export only one")
        raise file_error(source.path, problem)._settled_by(
            "sheet", "choose with --sheet or --retests-sheet (sheet=)", sections
        )
    return tables


def _check_last_line(source: Source, table: Table) -> None:
    """A row that was cut before its Ct would read as no amplification."""
    last = source.text.rpartition("\n")[2]
    if last and table.lines[-1] == source.text.count("\n") + 1:
        place = max(table.places[meaning][0] for meaning in value_columns(table))
        more = "well" in table and place + 1 < len(table.header)  # Instruments fill their rows.
        if table.delimiter != " " and last.count(table.delimiter) < place + more:
            raise table.error(-1, "ends early, as if cut short; save it again")


def _readings(export: Export, table: Table, meaning: str) -> list[Reading]:
    if table.delimiter == "," or export.typed:
        table.check_widths()
    readings = _places(export, table)
    cells = table.column(meaning)
    if meaning.startswith(WIDE) and not REPLICATE.fullmatch(key(meaning[len(WIDE) :])):
        for reading in readings:
            reading.target = reading.target or meaning[len(WIDE) :]
    if not has_cts(table):
        fill_unlabelled(export, readings, cells)
    elif export.typed and not holds_cts(cells, headed_ct=True):
        export.has_cts = False
        fill_verdicts(export, readings, cells)
    else:
        fill_cts(export, readings, cells)
    read_calls(export, table, readings, meaning, one_value=len(value_columns(table)) == 1)
    read_omissions(export, table, readings)
    if export.has_cts:
        _settle_empty_cells(export, table, readings, cells)
    return readings


def _control_readings(export: Export, table: Table, meaning: str) -> list[Reading]:
    """Whatever does not show that the control worked counts as its failure."""
    readings = _places(export, table)
    for reading, cell in zip(readings, table.column(meaning), strict=True):
        reading.target, reading.aside = meaning[len(ASIDE) :], True
        if (value := number(cell)) == 1 or word_in(cell) is Word.POSITIVE or key(cell) in _PASSED:
            reading.called_positive = True
        elif value is not None and value > 0:
            reading.ct = value
    return readings


def _places(export: Export, table: Table) -> list[Reading]:
    """A reading for each row, with all but its value."""
    names, cells = _names(table), _well_cells(table)
    wells = list(map(Memo(_well).__getitem__, cells))
    if not any(names) and not all(wells):  # A column 'well' or 'tube' that holds the pools' names.
        names, wells = cells, [""] * len(wells)
    titled = [match[1] for title in table.titles if (match := _CHANNEL_TITLE.search(title))]
    controls = Memo(control_in)
    others = map(table.column, ("plate", "target", "channel", "task"))
    readings = []
    for line, name, well, plate, target, channel, task in zip(
        table.lines, names, wells, *others, strict=True
    ):
        reading = Reading(line, name, well, plate, _without_zero(target), channel)
        reading.channel = channel or (titled[-1] if titled else "")
        reading.control = controls[task] or controls[name]
        if not (name or well):
            raise export.error(reading, "has a result but no name or well; fill that in")
        readings.append(reading)
    return readings


def _without_zero(cell: str) -> str:
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _settle_empty_cells(
    export: Export, table: Table, readings: list[Reading], cells: Sequence[str]
) -> None:
    """An empty cell is no amplification, unless the file spells that in another way."""
    spelt = spells_no_ct(cells, with_numbers=export.typed)
    spelt |= "omit" in table and not export.typed  # Applied Biosystems always write Undetermined.
    for reading in readings:
        if reading.empty and spelt:
            reading.flag = reading.flag or "empty"
