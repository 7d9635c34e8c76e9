"""The readings in the rows of one table of results."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, repeat

from poolsieve._errors import collected
from poolsieve._text import Memo, key, number
from poolsieve.io.results._calls import (
    read_calls,
    read_omissions,
    read_validity,
    without_fitted_cts,
)
from poolsieve.io.results._columns import is_repeat
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._headings import (
    ASIDE,
    has_cts,
    is_bare,
    meaning_of,
    value_columns,
)
from poolsieve.io.results._makers import MAKERS, of_makers
from poolsieve.io.results._rows import (
    channel_in,
    names_of,
    well_cells,
    well_or_number,
)
from poolsieve.io.results._unused import check_columns
from poolsieve.io.results._values import (
    fill_cts,
    fill_unlabelled,
    fill_verdicts,
    holds_cts,
    is_ct,
    spells_no_ct,
)
from poolsieve.io.tables._headings import REPLICATE, WIDE
from poolsieve.io.tables._table import Table
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import Word, Words, bare_verdicts, control_in, is_value, passed, word_in


def table_readings(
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
            export.unused += check_columns(table, columns, beside, options, wanted)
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


def control_readings(export: Export, table: Table, meaning: str) -> list[Reading]:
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
    spelt |= not export.typed and is_marked(table, "never_empty")
    for reading in readings:
        if reading.empty and spelt:
            reading.flag = reading.flag or "empty"


def is_marked(table: Table, part: str) -> bool:
    return not set(map(key, table.header)).isdisjoint(of_makers(part))
