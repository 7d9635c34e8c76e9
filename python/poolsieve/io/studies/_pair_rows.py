"""Samples tested alone and in a pool, from files with a row for each test."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from poolsieve._errors import listed, warn
from poolsieve._text import key, whole
from poolsieve.findings._finding import Finding
from poolsieve.io.results._rdml import read_rdml
from poolsieve.io.studies._exports import account_for, read_export
from poolsieve.io.studies._reactions import control_kinds, of_repeats, report_controls, results_of
from poolsieve.io.studies._roles import SIZES, Pair, Role, Side, role_of
from poolsieve.io.studies._study import vocabulary_for
from poolsieve.io.tables._find import find_tables
from poolsieve.io.tables._headings import ct_of, headings
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, report_rows
from poolsieve.options._studies import StudyOptions
from poolsieve.rules._readings import Reading
from poolsieve.rules._targets import Labels
from poolsieve.rules._words import Words, control_in

_SIDES: tuple[Side, Side] = ("alone", "pooled")
_Test = tuple[Reading, Role, float]


def pairs_in_rows(sources: Sequence[Source], options: StudyOptions) -> list[Pair]:
    """Nothing, unless a column, the samples' names or the two files tell the tests apart."""
    tests: list[_Test] = []
    for at, source in enumerate(sources):
        tables = _tables(source, options)
        column = {} if sources[1:] else _roles_in_a_column(tables)
        if not (sources[1:] or column or _names_have_roles(source, tables)):
            return []
        tests += _tests(source, tables, options, column, _SIDES[at] if sources[1:] else None)
    labels = Labels(reading for reading, _, _ in tests)
    sides: dict[tuple[str, str], dict[int | None, list[float]]] = {}
    first: dict[str, tuple[str, int | None]] = {}
    for reading, role, result in tests:
        sample = sides.setdefault((labels.of(reading), key(role.rest)), {})
        sample.setdefault(role.size if role.side == "pooled" else 1, []).append(result)
        if role.side != "pooled" or key(role.rest) not in first:
            name = role.rest if role_of(reading.name).side else reading.name
            first[key(role.rest)] = name, reading.line
    found, unsure = [], []
    for (label, name), sample in sides.items():
        repeats = {size: of_repeats(results) for size, results in sample.items()}
        unsure += [first[name][0]] * any(differ for _, differ in repeats.values())
        alone, _ = repeats.pop(1, (math.nan, False))
        pooled = {size: result for size, (result, _) in repeats.items()} or {0: math.nan}
        found += [
            Pair(label, n, first[name][0], alone, r, first[name][1]) for n, r in pooled.items()
        ]
    if all(math.isnan(pair.alone + pair.pooled) for pair in found):
        return []
    if unsure:
        message = (
            f"Replicates of {listed(dict.fromkeys(unsure))} disagree. Such a test is positive if "
            "at least half of them are, and is left out otherwise."
        )
        warn(Finding("replicates-disagree", "check", message))
    return found


def _tests(
    source: Source,
    tables: list[Table],
    options: StudyOptions,
    column: dict[int, Role],
    side: Side | None,
) -> list[_Test]:
    export = read_rdml(source) or read_export(source, tables, options)
    readings = export.readings if export else []
    results = results_of(readings, options.ct_cutoff)
    for finding in export.findings if export else ():
        warn(finding)
    account_for(tables[:1], readings, options)
    roles = []
    for reading in readings:
        role = role_of(reading.name)
        if not role.rest:  # In 'Pool 7', the number is the sample's.
            role = role._replace(size=None, rest=re.sub("[^0-9]", "", reading.name))
        if side:
            role = role._replace(side=side)
        elif said := column.get(reading.line or 0):
            role = said._replace(rest=role.rest)
        roles.append(role)
    names = [
        role.rest if role_of(r.name).side else r.name
        for r, role in zip(readings, roles, strict=True)
    ]
    kinds = control_kinds(source.path, names, [""] * len(names), Words.of(options))
    for reading, kind in zip(
        readings, kinds, strict=True
    ):  # NEG1 is a sample, unless its task says not.
        reading.control = kind or (None if control_in(reading.name) else reading.control)
    tests = list(zip(readings, roles, results.tolist(), strict=True))
    report_controls(source.path, [(r, result) for r, _, result in tests if r.control])
    unnamed = [r.line for r, _, result in tests if not (r.name or r.control) and result < math.inf]
    report_rows(source.path, unnamed, "that amplified but have no name", "rows-skipped")
    return [test for test in tests if test[0].name and not test[0].control]


def _tables(source: Source, options: StudyOptions) -> list[Table]:
    columns = headings("ct", "result", sample="samplename *") | SIZES
    return find_tables(source, vocabulary_for(source, options, columns, _is_enough, ct_of, {}))


def _is_enough(meanings: Collection[str]) -> bool:
    return "sample" in meanings and ("ct" in meanings or "result" in meanings)


def _roles_in_a_column(tables: list[Table]) -> dict[int, Role]:
    """By line, from a column such as 'condition' or 'pool_size' that has both sides in it."""
    for table in tables:
        for place in range(len(table.header)):
            is_size = place in table.places.get("size", ())
            cells = table.cells(place)
            roles = {
                cell: role_of(f"1:{whole(cell)}" if is_size and whole(cell) else cell)
                for cell in set(cells)
            }
            roles = {cell: role for cell, role in roles.items() if role.side and not role.rest}
            if {role.side for role in roles.values()} == {"alone", "pooled"}:
                sizes, table.places["side"] = table.column("size"), [place]
                return {
                    line: roles[cell]._replace(size=roles[cell].size or whole(size))
                    for line, cell, size in zip(table.lines, cells, sizes, strict=True)
                    if cell in roles
                }
    return {}


def _names_have_roles(source: Source, tables: list[Table]) -> bool:
    if not (source.worksheets or source.text) or source.text.lstrip().startswith("<"):
        return True  # RDML has nothing else to tell them by.
    names = {name for table in tables for name in table.column("sample")}
    return any(role_of(name).side == "pooled" for name in names)
