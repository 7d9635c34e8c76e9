"""Samples tested alone and in a pool, from a table with a column for each way."""

from __future__ import annotations

import math

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import file_error, listed, quoted
from poolsieve._text import key
from poolsieve.io.studies._pair_table import (
    ALONE,
    POOLED,
    Column,
    columns_of,
    matched,
    role_of_column,
)
from poolsieve.io.studies._reactions import (
    control_columns,
    control_kinds,
    readings_of,
    report_controls,
    report_failed_controls,
    results_of,
)
from poolsieve.io.studies._rivals import report_other_cts, report_other_sizes
from poolsieve.io.studies._roles import Pair, size_in
from poolsieve.io.studies._study import (
    Refusals,
    check_other_columns,
    refuse_idle,
    unused_headings,
)
from poolsieve.io.tables._account import Unused, unused_columns
from poolsieve.io.tables._rows import leave_remarks, report_outside
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, report_rows
from poolsieve.options._studies import PairColumns, StudyOptions
from poolsieve.rules._cutoff import or_default
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import Word, Words


def pairs_in_columns(
    source: Source, table: Table, options: StudyOptions, columns: PairColumns, refusals: Refusals
) -> tuple[list[Pair], str]:
    """The pairs, and a note on the columns that they came from."""
    words = Words.of(options)
    leave_remarks(table)
    if table.grid.given is None:
        report_outside(source, table)
    alones = columns_of(table, ALONE, columns.alone_column, words)
    pooleds = columns_of(table, POOLED, columns.pooled_column, words)
    if not any(any(table.cells(each.place)) for each in pooleds):
        raise file_error(table.path, "has no results for the pools; fill them in")
    matches = matched(table, alones, pooleds)
    places = dict.fromkeys(column.place for match in matches for column in match)
    results = {p: results_of(readings_of(table, p, words), options.ct_cutoff) for p in places}
    used = {*places, *(at[0] for meaning, at in table.places.items() if " " not in meaning)}
    controls = control_columns(table, options, used)
    used |= controls.keys()
    has_cts = any(((each > 0) & (each < math.inf)).any() for each in results.values())
    has_control = bool(controls) or len(matches) > 1 or "target" in table
    refuse_idle(table.path, options, cts=has_cts, control=has_control)
    with refusals.gathering():
        _check_other_columns(table, options, columns, matches[0], results, used)
    report_other_cts(table, list(results.values()), used)
    if columns.pool_size and "size" not in table and not any(m[1].role.size for m in matches):
        report_other_sizes(table, used, columns.pool_size)
    _void_negatives(table, matches, results, controls)
    kinds = control_kinds(table.path, table.column("sample"), table.column("task"), words)
    names = [
        n or f"line {line}" for n, line in zip(table.column("sample"), table.lines, strict=True)
    ]
    found, left = [], []
    for first, second in matches:
        role = second.role
        is_given = len(columns.pooled_column or ()) == 1 and columns.pool_size
        size = columns.pool_size if is_given else role.size
        rest = role.rest if len(matches) > 1 or key(role.rest) == key(first.role.rest) else ""
        targets = [each or rest for each in table.column("target")]
        sizes = [size or size_in(table, row, cell) for row, cell in enumerate(table.column("size"))]
        alone, pooled = (results[each.place].tolist() for each in (first, second))
        pairs = list(map(Pair, targets, sizes, names, alone, pooled, table.lines))
        cells = zip(table.cells(first.place), table.cells(second.place), strict=True)
        rows = [row for row, both in enumerate(cells) if any(both)]
        left += [
            (Reading(p.line, p.sample, target=p.target, control=kinds[row]), min(p.alone, p.pooled))
            for row in rows
            if kinds[row] and (p := pairs[row])
        ]
        rows, ids = [row for row in rows if not kinds[row]], table.column("pool")
        found += _by_pool([pairs[row] for row in rows], [ids[row] for row in rows])
    report_controls(table.path, left)
    empty = set(table.lines).difference(p.line for p in found).difference(r.line for r, _ in left)
    if "pool" not in table:
        report_rows(table.path, sorted(empty), "with no result", "rows-skipped")
    read = (" with ".join(quoted(table.header[each.place]) for each in pair) for pair in matches)
    return found, f"the columns {listed(read)}{unused_headings(table, used)}"


def _check_other_columns(
    table: Table,
    options: StudyOptions,
    columns: PairColumns,
    first: tuple[Column, Column],
    results: dict[int, Floats],
    used: set[int],
) -> None:
    """A column is harmless if it agrees with one that was read, or with any of the targets."""
    sides: dict[bool, list[Floats]] = {}
    for place, each in results.items():
        sides.setdefault(role_of_column(table.header[place]).side == "pooled", []).append(each)
    read = [*results.values(), *map(np.fmin.reduce, sides.values())]
    words, cutoff = Words.of(options), or_default(options.ct_cutoff)
    others = list(unused_columns(table, used, words=words, cutoff=cutoff, measures=True))
    harmless = used | {
        other.place
        for other in others
        if any(
            _agrees(other, r) for r in (sides.get(True, read) if _is_of_repeats(other) else read)
        )
    }
    of_alone = {
        other.place for other in others if role_of_column(other.heading).side == "alone"
    } - harmless
    skipped = set(range(len(table.header))) - of_alone, harmless | of_alone
    refusals = Refusals()
    for side, option in enumerate(("alone_column", "pooled_column")):
        place, settled = first[side].place, bool(getattr(columns, option))
        with refusals.gathering():
            check_other_columns(
                table,
                options,
                results[place],
                skipped[side],
                results=place,
                option=option,
                settled=settled,
            )
    refusals.raise_any()


def _is_of_repeats(column: Unused) -> bool:
    """A few results with no side in their heading may be second tests of the pools."""
    is_sparse = 2 * sum(map(bool, column.says)) < len(column.says)
    return is_sparse and role_of_column(column.heading).side is None


def _agrees(column: Unused, results: Floats) -> bool:
    said = zip(column.says, results.tolist(), strict=False)
    return column.holds not in ("validity", "targets") and all(
        word is (Word.POSITIVE if result < math.inf else Word.NEGATIVE)
        for word, result in said
        if word and not math.isnan(result)
    )


def _void_negatives(
    table: Table,
    matches: list[tuple[Column, Column]],
    results: dict[int, Floats],
    controls: dict[int, list[bool]],
) -> None:
    """A control's column that names no side is for both."""
    lines = []
    for place, failed in controls.items():
        side = role_of_column(table.header[place]).side
        for column in {
            c.place
            for m in matches
            for s, c in zip(("alone", "pooled"), m, strict=True)
            if side in (s, None)
        }:
            void = np.array(failed) & (results[column] == math.inf)
            results[column][void] = math.nan
            lines += [table.lines[row] for row in np.flatnonzero(void)]
    report_failed_controls(table.path, sorted(lines))


def _by_pool(pairs: list[Pair], ids: list[str]) -> list[Pair]:
    """Rows that share a pool and its result are its members. Their loads add up."""
    pools: dict[tuple[str, str], list[Pair]] = {}
    for pair, name in zip(pairs, ids, strict=True):
        pools.setdefault((pair.target, name), []).append(pair)
    shared = all(len({str(each.pooled) for each in pool}) == 1 for pool in pools.values())
    if not (all(ids) and shared and len(pools) < len(pairs)):
        return pairs
    merged = []
    for (_, name), members in pools.items():
        cts = np.array([each.alone for each in members])
        lit = cts[np.isfinite(cts)]
        alone = (
            -math.log2((2.0**-lit).sum()) if lit.size and lit.all() else lit.min(initial=cts.max())
        )
        sample = members[int(np.nanargmin(cts))].sample if len(lit) == 1 else f"pool {name}"
        merged.append(members[0]._replace(sample=sample, alone=0.0 if 0 in lit else alone))
    return merged
