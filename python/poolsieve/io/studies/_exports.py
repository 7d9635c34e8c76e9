"""A study's reactions from an instrument's export, which the reader of results knows best."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from poolsieve.io.results._tables import read_tables
from poolsieve.io.studies._reactions import failed_rows
from poolsieve.io.studies._rivals import report_other_cts
from poolsieve.io.studies._study import check_other_columns, is_export, places_of
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import NONE
from poolsieve.options._option import options_of
from poolsieve.options._reading import ReadingOptions
from poolsieve.options._studies import StudyOptions
from poolsieve.options._words import LabWords
from poolsieve.rules._cutoff import verdict_of
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import Words


def read_export(
    source: Source, tables: Sequence[Table], options: StudyOptions, ct_column: str | None = None
) -> Export | None:
    """`tables` are the same rows under a study's headings, which may mark some as failed."""
    own = {name: getattr(options, name) for name in options_of(LabWords)}
    targets = None if options.target_column == NONE else options.target_column
    export = read_tables(
        source, ReadingOptions(target_column=targets, value_column=ct_column, **own)
    )
    words = Words.of(options)
    failed = {table.lines[row] for table in tables for row in failed_rows(table, words)}
    for reading in export.readings if export else ():
        reading.flag = "inconclusive" if reading.line in failed else reading.flag
        reading.control = words.declared(reading.name) or reading.control
    return export


def account_for(
    tables: Sequence[Table],
    readings: Sequence[Reading],
    options: StudyOptions,
    *,
    option: str | None = None,
    settled: bool = False,
) -> None:
    """Ask about the tables' other columns. A row is positive if any of its `readings` is."""
    states: dict[int | None, float] = {}
    for reading in readings:
        if (state := verdict_of(reading, options.ct_cutoff)[0].state) != "missing":
            result = 0 if state == "positive" else math.inf
            states[reading.line] = min(result, states.get(reading.line, math.inf))
    cts = {reading.line: reading.ct for reading in readings if reading.ct}
    for table in tables:
        if not (settled or is_export(table)):
            own = np.array([cts.get(line, math.nan) for line in table.lines], dtype=np.float64)
            report_other_cts(table, [own], places_of(table))
        check_other_columns(
            table,
            options,
            np.array([states.get(line, math.nan) for line in table.lines], dtype=np.float64),
            places_of(table),
            results=next((table.places[m][0] for m in ("ct", "result") if m in table), 0),
            option=option,
            only_cts=True,
            settled=settled,
        )
