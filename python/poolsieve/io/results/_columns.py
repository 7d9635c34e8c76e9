"""Finding the tables of results in a file, and which column of each holds what."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from poolsieve._errors import file_error
from poolsieve._text import key, spaced
from poolsieve.io.results import _shapes
from poolsieve.io.results._content import (
    Wanted,
    find_names,
    find_unheaded_cts,
    find_values,
    find_wells,
)
from poolsieve.io.results._headings import (
    ASIDE,
    NAMING,
    RESULTS,
    has_cts,
    has_names,
    has_values,
    is_bare,
    meaning_of,
    read_columns,
)
from poolsieve.io.tables._find import find_tables
from poolsieve.io.tables._headings import WIDE, ct_of
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary, looks_like_data
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._words import is_value, looks_like_control

_OPTIONS = {
    "id_column": "sample",
    "well_column": "well",
    "target_column": "target",
    "value_column": "ct",
    "validity_column": "overall",
}
_REPEAT = re.compile(r"\b(?:re ?(?:test|run)|repeat|again|final|confirm|second|2nd)")


class Found(NamedTuple):
    """The tables, and the headings of any columns that only their cells show to be the results."""

    tables: list[Table]
    guessed: list[str]


def find_result_tables(source: Source, options: ReadingOptions, wanted: Wanted | None) -> Found:
    chosen = {_OPTIONS[option]: heading for option, heading in options.columns.items()}
    vocabulary = replace(RESULTS, chosen=chosen)
    if grids := _shapes.joined_headers(source):
        source = Source(source.path, worksheets=tuple(grids))
    named = options if wanted else None
    tables = _headed(source, vocabulary, named)
    for shape in (_shapes.blocks, _shapes.plates):
        if not any(map(has_cts, tables)) and (grids := shape(source)):
            tables = (
                _headed(Source(source.path, worksheets=tuple(grids)), vocabulary, named) or tables
            )
    half_known = not tables
    found = Found([], [])
    for table in _half_headed(source, vocabulary) if half_known else tables:
        _settle(table, wanted, vocabulary)
        if not has_values(table.places) and half_known:
            found.guessed.extend(find_values(table))
        if vocabulary.enough(table.places):
            if wanted is not None:
                _set_controls_aside(table, options)
            found.tables.append(table)
        elif "estimate" in table:
            raise file_error(source.path, "holds calls, not results; add a column 'ct' or 'result'")
    return found


def _headed(source: Source, vocabulary: Vocabulary, options: ReadingOptions | None) -> list[Table]:
    """A target's name is a heading only if the header has it: elsewhere it fills a column."""
    tables = find_tables(source, vocabulary)
    for table in tables:
        _name_repeated_cts(table)
    if options is None:
        return tables
    names = [*options.all_targets, *filter(None, [options.control_target])]
    if tables and is_bare(tables[0]):
        plain_headings = (cell for cell in tables[0].header if not ct_of(cell))
        names += [c for c in plain_headings if looks_like_control(c) and key(c) != "control"]
    wide = [key(m.removeprefix(WIDE)) for t in tables[:1] for m in t.places if m.startswith(WIDE)]
    covered = {name + beside for name in wide for beside in ("", "call", "result")}
    named = {key(name): WIDE + name for name in names if key(name) not in covered}
    if named and (not tables or any(key(cell) in named for cell in tables[0].header)):
        wider = replace(vocabulary, other=lambda cell: named.get(key(cell)) or ct_of(cell))
        return [t for t in find_tables(source, wider) if tables or _heads_values(t)]
    return tables


def _heads_values(table: Table) -> bool:
    """A row of data may hold a target's name, and a word such as 'Specimen', by chance."""
    columns = (table.sampled(table.places[meaning][0]) for meaning in read_columns(table))
    return any(is_value(cell) for cells in columns for cell in cells)


def _half_headed(source: Source, vocabulary: Vocabulary) -> list[Table]:
    """Tables with a known heading for their names or their values, but not for both."""
    half = replace(vocabulary, enough=lambda found: has_names(found) or has_values(found))
    tables = [table for table in find_tables(source, half) if len(table.header) > 1]
    return [
        table for table in tables if table.score[0] > 1 or not looks_like_data(table.header[:1])
    ]


def _settle(table: Table, wanted: Wanted | None, vocabulary: Vocabulary) -> None:
    """Check the headed columns by their cells. One that the caller named stands."""
    if "estimate" in table:  # The calls that we wrote are no test's results.
        table.places.pop("call", None)
        table.places.pop(WIDE + "measured", None)
    if "ct" not in vocabulary.chosen:
        find_unheaded_cts(table)
    elif "ct" in table and (
        meaning_of(chosen := table.heading("ct")) == "result" or is_repeat(chosen)
    ):
        table.places.pop("result", None)  # The lab has chosen between two columns of results.
    if "well" not in vocabulary.chosen:
        find_wells(table)
    if "sample" in vocabulary.chosen:
        table.places.pop("pool", None)
    else:
        find_names(table, wanted)


def is_repeat(heading: str) -> bool:
    return _REPEAT.search(spaced(heading[:200])) is not None


def _name_repeated_cts(table: Table) -> None:
    """In `E,Ct,N,Ct`, each target heads its sign, and its Ct follows."""
    places = table.places.get("ct", [])
    names = [table.header[place - 1] for place in places if place - 1 in table.free_places()]
    if 1 < len(places) == len(set(names) - {""}):
        del table.places["ct"]
        table.places |= {WIDE + name: [place] for name, place in zip(names, places, strict=True)}


def _set_controls_aside(table: Table, options: ReadingOptions) -> None:
    """In `pool,ct,MS2 Ct` or `pool,result,IC Ct`, the column with no target is the pathogen's."""
    wide = {m: m[len(WIDE) :] for m in table.places if m.startswith(WIDE)}
    controls = [
        meaning
        for meaning, name in wide.items()
        if key(name) == key(options.control_target or "")
        or (looks_like_control(name) and key(name) not in map(key, options.all_targets))
    ]
    has_own = "ct" in table or ("result" in table and len(controls) == len(wide))
    if has_own and "target" not in table and "channel" not in table:
        for meaning in controls:
            table.places[ASIDE + wide[meaning]] = table.places.pop(meaning)


def used_headings(table: Table) -> list[str]:
    meanings = (*NAMING, "target", "channel", *read_columns(table))
    return [table.heading(meaning) for meaning in meanings if meaning in table]
