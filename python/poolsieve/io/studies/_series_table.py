"""The reactions of a dilution series in a table, each with its quantity as written."""

from __future__ import annotations

import copy
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from poolsieve._errors import file_error, listed, named, quoted
from poolsieve._text import key, number
from poolsieve.io.studies._exports import account_for, read_export
from poolsieve.io.studies._quantities import is_log, quantity_in, rank_of
from poolsieve.io.studies._reactions import readings_of
from poolsieve.io.studies._rivals import report_mixed_series, report_other_quantities
from poolsieve.io.studies._study import (
    ask_for_column,
    is_export,
    unused_headings,
    vocabulary_for,
)
from poolsieve.io.tables._find import find_tables
from poolsieve.io.tables._headings import REPLICATE, WIDE, ct_of, headings
from poolsieve.io.tables._numbers import UNCLEAR, is_unclear
from poolsieve.io.tables._refusals import no_table, seen_headings
from poolsieve.io.tables._rows import leave_remarks, report_outside
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary
from poolsieve.io.tables._wells import well_in
from poolsieve.options._studies import Standards, StudyOptions
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import Words, is_value

_HEADINGS = headings("ct", sample="samplename sample *", well="no", call="result results")
_AMOUNT = "amount "


class Reactions(NamedTuple):
    """`heading` is that of the quantities, and `mark` their decimal mark, or None in RDML.

    `unused` ends the note on what was read.
    """

    readings: list[Reading]
    heading: str
    mark: str | None
    unused: str


def read_reactions(source: Source, options: StudyOptions, standards: Standards) -> Reactions:
    given = {"quantity_column": standards.quantity_column, "ct_column": standards.ct_column}
    vocabulary = vocabulary_for(source, options, _HEADINGS, _has_cts, _meaning, given)
    tables = _tables(source, vocabulary, standards)
    first = tables[0]
    for table in tables:
        if (place := _amount_column(table)) is not None:
            table.places["quantity"] = [place]
    readings = _readings(source, tables, options, standards)
    heading = first.heading("quantity") if "quantity" in first else ""
    if heading:
        cells: dict[int, str] = {}
        for table in tables:
            rows = zip(table.lines, table.column("quantity"), table.column("task"), strict=True)
            # An unknown's quantity was read off the instrument's own curve.
            cells |= {
                n: c for n, c, task in rows if standards.quantity_column or key(task)[:3] != "unk"
            }
        for reading in readings:
            reading.quantity = cells.get(reading.line or 0, "")
    elif "well" in first:
        heading = _quantities_by_well(source, first, readings)
    cts = [cell for place in _ct_columns(first).values() for cell in first.cells(place)]
    mark = "," if any("," in cell and number(cell) for cell in cts) else "."
    if mark == ".":
        _check_points(source, readings)
    account_for(tables, readings, options, option="ct_column", settled=bool(standards.ct_column))
    used = {at[0] for m, at in first.places.items() if not m.startswith(_AMOUNT)} | {
        *_ct_columns(first).values()
    }
    if "quantity" in first and not is_export(first):
        report_mixed_series(first, used, readings)
        if not (standards.quantity_column or is_log(heading)):
            found = (quantity_in(cell, mark) for cell in first.column("quantity"))
            quantities = np.array([each.value if each else 0.0 for each in found])
            report_other_quantities(first, used, quantities)
    return Reactions(
        readings, heading, mark, "" if is_export(first) else unused_headings(first, used)
    )


def _meaning(heading: str) -> str | None:
    if rank_of(heading) is not None:
        return _AMOUNT + heading
    return WIDE + heading if REPLICATE.fullmatch(key(heading).replace("ct", "")) else ct_of(heading)


def _has_cts(meanings: Collection[str]) -> bool:
    return len(meanings) > 1 and any(each == "ct" or each.startswith(WIDE) for each in meanings)


def _tables(source: Source, vocabulary: Vocabulary, standards: Standards) -> list[Table]:
    """Those of one worksheet or section: the results, or else the one that has quantities."""
    tables = find_tables(source, vocabulary)
    tables = [each for each in tables if key(each.section) == "results"] or tables
    tables = [each for each in tables if _amount_column(each) is not None] or tables
    if not tables:
        if len(seen := seen_headings(source)) < 2:
            raise no_table(source, "a header such as copies_per_ml,ct")
        has_cts = standards.ct_column or any(
            _has_cts({"", m[0]}) for h in seen if (m := vocabulary.meaning(h))
        )
        has_amounts = standards.quantity_column or any(rank_of(heading) for heading in seen)
        lacking = ["quantity_column"] * (not has_amounts) + ["ct_column"] * (not has_cts)
        more = f", and one with {named('ct_column')}" * (len(lacking) > 1)
        problem = "has no rows under a header such as copies_per_ml,ct"
        raise ask_for_column(source.path, problem, (lacking or ["ct_column"])[0], seen, more)
    if len(sections := list(dict.fromkeys(each.section for each in tables))) > 1:
        problem = f"has Cts in each of {listed(map(quoted, sections))}"
        raise file_error(source.path, problem)._settled_by(
            "sheet", f"choose one with {named('sheet')}", sections
        )
    return tables


def _amount_column(table: Table) -> int | None:
    """The one that was named, or else the best of those with numbers in them."""
    if "quantity" in table:
        return table.places["quantity"][0]
    found = [
        (rank, at[0])
        for meaning, at in table.places.items()
        if meaning.startswith(_AMOUNT)
        and (rank := rank_of(table.heading(meaning)))
        and any(
            (each := quantity_in(cell, ".")) and each.value for cell in set(table.column(meaning))
        )
    ]
    return min(found)[1] if found else None


def _ct_columns(table: Table) -> dict[str, int]:
    if "ct" in table:
        return {f"rep{at}": place for at, place in enumerate(table.places["ct"])}
    wide = sorted((places[0], m) for m, places in table.places.items() if m.startswith(WIDE))
    return {meaning.removeprefix(WIDE): place for place, meaning in wide}


def _readings(
    source: Source, tables: list[Table], options: StudyOptions, standards: Standards
) -> list[Reading]:
    """An export's, and those of any further rows with a quantity, such as rows with no well."""
    words, first = Words.of(options), tables[0]
    own = Source(source.path, worksheets=(first.grid,)) if source.worksheets else source
    export = read_export(own, tables, options, standards.ct_column) if "well" in first else None
    if export is None:
        for table in tables:
            table.check_widths()
            leave_remarks(table)
        if len(tables) == 1:
            report_outside(source, first)
        return [reading for table in tables for reading in _typed(table, words)]
    readings, lines = export.readings, {reading.line for reading in export.readings}
    for table in map(copy.copy, tables):
        cts = zip(*map(table.cells, _ct_columns(table).values()), strict=True)
        rows = enumerate(zip(table.lines, table.column("well"), cts, strict=True))
        table.keep(
            r
            for r, (n, well, row) in rows
            if n not in lines and not well and any(map(is_value, row))
        )
        readings += _typed(table, words) if table.rows else []
    return readings


def _typed(table: Table, words: Words) -> list[Reading]:
    named_rows = any(meaning in table for meaning in ("sample", "task", "well"))
    if "quantity" in table and not named_rows and "" in table.column("quantity"):
        row = table.column("quantity").index("")
        raise table.error(row, "has no quantity; fill it in on every row, with 0 for a blank")
    found = []
    about = list(zip(*map(table.column, ("sample", "task", "target", "channel")), strict=True))
    for name, place in _ct_columns(table).items():
        own = "" if name.isdigit() or REPLICATE.fullmatch(key(name).replace("ct", "")) else name
        readings = readings_of(table, place, words)
        for reading, (sample, task, target, channel) in zip(readings, about, strict=True):
            reading.name, reading.target, reading.channel = sample, target or own, channel
            reading.control = words.control_in(task) or words.control_in(sample)
        found += readings
    return found


def _quantities_by_well(source: Source, results: Table, readings: list[Reading]) -> str:
    """Design & Analysis 2 gives them in a table of their own. Returns their heading, if so."""
    vocabulary = Vocabulary(
        headings("well", "target", "task"),
        lambda found: "well" in found and any(each.startswith(_AMOUNT) for each in found),
        lambda heading: _AMOUNT + heading if rank_of(heading) else None,
    )
    for table in find_tables(source, vocabulary):
        if table.section == results.section or (place := _amount_column(table)) is None:
            continue
        rows = zip(*map(table.column, ("well", "target", "task")), table.cells(place), strict=True)
        cells = {(well_in(w) or w, t): cell for w, t, task, cell in rows if key(task)[:3] != "unk"}
        for reading in readings:
            reading.quantity = cells.get(
                (reading.well, reading.target if "target" in table else ""), ""
            )
        if any(reading.quantity for reading in readings):
            return table.header[place]
    return ""


def _check_points(source: Source, readings: list[Reading]) -> None:
    """Beside a bare 100, the 10.000 of a table with decimal points in its Cts may mean either."""
    pointed = [reading for reading in readings if "." in reading.quantity]
    bare = any(each.quantity.isdigit() and each.quantity.strip("0") for each in readings)
    if bare and all(is_unclear(each.quantity) or each.quantity.count(".") > 1 for each in pointed):
        for reading in pointed:
            if reading.quantity.endswith("0"):
                raise file_error(
                    source.path, f"{quoted(reading.quantity)} {UNCLEAR}", line=reading.line
                )
