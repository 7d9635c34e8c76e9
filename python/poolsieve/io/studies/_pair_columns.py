"""Samples tested alone and in a pool, from a table with a column for each way."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import file_error, listed, named, quoted
from poolsieve._text import key, whole
from poolsieve.io.results._values import holds_cts
from poolsieve.io.studies._reactions import (
    control_columns,
    control_kinds,
    readings_of,
    report_controls,
    report_failed_controls,
    results_of,
)
from poolsieve.io.studies._roles import SIZES, Pair, Role, role_of, size_in
from poolsieve.io.studies._study import (
    Refusals,
    ask_for_column,
    check_other_columns,
    unused_headings,
    vocabulary_for,
)
from poolsieve.io.tables._account import unused_columns
from poolsieve.io.tables._headings import HEADINGS, headings
from poolsieve.io.tables._merged import with_merged_headings
from poolsieve.io.tables._rows import is_of_units, leave_remarks, report_outside
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, check_chosen, find_table, report_rows
from poolsieve.options._studies import PairColumns, StudyOptions
from poolsieve.rules._cutoff import or_default
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import Word, Words, is_value

_HEADINGS = headings("sample") | SIZES | {"pool": HEADINGS["pool"].replace(" pool ", " ")}
_ALONE, _POOLED, _PLAIN = "alone ", "pooled ", "plain "


class _Column(NamedTuple):
    place: int
    role: Role


def find_pair_table(source: Source, options: StudyOptions, columns: PairColumns) -> Table | None:
    given = {_ALONE: columns.alone_column or (), _POOLED: columns.pooled_column or ()}
    chosen = {side + heading: heading for side, names in given.items() for heading in names}
    base = vocabulary_for(source, options, _HEADINGS, _has_both, _side, {})
    vocabulary = replace(base, chosen={**base.chosen, **chosen})
    table = find_table(source, vocabulary)
    if table is None or _is_part_of_a_header(table):
        merged = (find_table(each, vocabulary) for each in with_merged_headings(source))
        table = next(filter(None, merged), table)
    if table is None:  # Such as 'Sample,1,5,10', where the numbers are the pools' sizes.
        table = find_table(source, replace(vocabulary, other=_size, enough=_has_sample_and_both))
    if table is None:
        for side, names in given.items():
            for name in names:
                check_chosen(source, {f"{side.strip()}_column": name})
    return table


def _side(heading: str) -> str | None:
    role = _role(heading) if heading == "1" else role_of(heading)
    if role.is_other or not (role.side or role.says_ct):
        return None
    return {"alone": _ALONE, "pooled": _POOLED, None: _PLAIN}[role.side] + heading


def _size(heading: str) -> str | None:
    return _POOLED + heading if heading.isdecimal() and heading != "1" else _side(heading)


def _role(heading: str) -> Role:
    return role_of(f"1:{whole(heading)}" if whole(heading) else heading)


def _has_both(meanings: Collection[str]) -> bool:
    return len({each.split()[0] + " " for each in meanings} & {_ALONE, _POOLED, _PLAIN}) > 1


def _has_sample_and_both(meanings: Collection[str]) -> bool:
    return "sample" in meanings and _has_both(meanings)


def _is_part_of_a_header(table: Table) -> bool:
    repeats = any(len(places) > 1 for m, places in table.places.items() if " " in m)
    return repeats or not (any(map(is_value, table.rows[0])) or is_of_units(table.rows[0]))


def _columns(table: Table, side: str, given: Sequence[str] | None, words: Words) -> list[_Column]:
    """Those named; or else the side's, with a target's Cts in place of its verdicts."""
    meanings = [side + name for name in given or ()] or [
        m for m in table.places if m.startswith(side)
    ]
    meanings = meanings or [m for m in table.places if m.startswith(_PLAIN)]
    if len(meanings) > 1 and (ids := [m for m in meanings if key(m) == "pooledpool"]):
        table.places.setdefault("pool", table.places[ids[0]])
        meanings.remove(ids[0])
    for meaning in meanings:
        table.column(meaning)  # Refuses two columns that differ under one heading.
    places = sorted(table.places[each][0] for each in meanings)
    if not given:
        cts = [p for p in places if holds_cts(words.translated(table.cells(p)), headed_ct=False)]
        genes = {key(_role(table.header[place]).rest) for place in cts}
        silent = [
            p
            for p in places
            if _role(table.header[p]).says_ct and key(_role(table.header[p]).rest) not in genes
        ]
        places = sorted({*cts, *silent}) if cts else places
    return [_Column(place, _role(table.header[place])) for place in places]


def pairs_in_columns(
    source: Source, table: Table, options: StudyOptions, columns: PairColumns, refusals: Refusals
) -> tuple[list[Pair], str]:
    """The pairs, and a note on the columns that they came from."""
    words = Words.of(options)
    leave_remarks(table)
    if table.grid.given is None:
        report_outside(source, table)
    alones = _columns(table, _ALONE, columns.alone_column, words)
    pooleds = _columns(table, _POOLED, columns.pooled_column, words)
    if not any(any(table.cells(each.place)) for each in pooleds):
        raise file_error(table.path, "has no results for the pools; fill them in")
    matches = _matches(table, alones, pooleds)
    places = dict.fromkeys(column.place for match in matches for column in match)
    results = {p: results_of(readings_of(table, p, words), options.ct_cutoff) for p in places}
    used = {*places, *(at[0] for meaning, at in table.places.items() if " " not in meaning)}
    controls = control_columns(table, options, used)
    used |= controls.keys()
    with refusals.gathering():
        _check_other_columns(table, options, columns, matches[0], results, used)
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


def _matches(
    table: Table, alones: list[_Column], pooleds: list[_Column]
) -> list[tuple[_Column, _Column]]:
    """Each pooled column with the column alone of its target."""
    if len(alones) == 1 and len({key(each.role.rest) for each in pooleds}) == 1:
        return [(alones[0], pooled) for pooled in pooleds]
    matches = [
        (alone, pooled)
        for pooled in pooleds
        for alone in alones
        if key(alone.role.rest) in (key(pooled.role.rest), "")
    ]
    if not matches:
        names = [table.header[each.place] for each in (*alones, *pooleds)]
        problem = "does not show which columns belong together"
        raise ask_for_column(
            table.path, problem, "alone_column", names, f", and one with {named('pooled_column')}"
        )
    return matches


def _check_other_columns(
    table: Table,
    options: StudyOptions,
    columns: PairColumns,
    first: tuple[_Column, _Column],
    results: dict[int, Floats],
    used: set[int],
) -> None:
    """A column that agrees with any that was read, or with any of several targets, is harmless."""
    sides = [
        [r for p, r in results.items() if (_role(table.header[p]).side == "pooled") == s]
        for s in (False, True)
    ]
    read = [*results.values(), *(np.fmin.reduce(each) for each in sides if each)]
    others = unused_columns(
        table, used, words=Words.of(options), cutoff=or_default(options.ct_cutoff), measures=True
    )
    harmless, of_alone = set(used), set[int]()
    for column in others:
        said = np.array(
            [{Word.POSITIVE: 1, Word.NEGATIVE: 0}.get(w, math.nan) for w in column.says]
        )
        if (
            column.holds in ("cts", "results", "flags")
            and Word.FAILED not in column.says
            and any(
                not (abs(said - np.isfinite(each))[~np.isnan(each)] == 1).any() for each in read
            )
        ):
            harmless.add(column.place)
        elif _role(column.heading).side == "alone":
            of_alone.add(column.place)
    every, refusals = set(range(len(table.header))), Refusals()
    for column, option, skipped in zip(
        first,
        ("alone_column", "pooled_column"),
        (every - of_alone, harmless | of_alone),
        strict=True,
    ):
        if of_alone or option == "pooled_column":
            with refusals.gathering():
                check_other_columns(
                    table,
                    options,
                    results[column.place],
                    skipped,
                    results=column.place,
                    option=option,
                    settled=bool(getattr(columns, option)),
                )
    refusals.raise_any()


def _void_negatives(
    table: Table,
    matches: list[tuple[_Column, _Column]],
    results: dict[int, Floats],
    controls: dict[int, list[bool]],
) -> None:
    """A control's column that names no side is for both."""
    lines = []
    for place, failed in controls.items():
        side = _role(table.header[place]).side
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
