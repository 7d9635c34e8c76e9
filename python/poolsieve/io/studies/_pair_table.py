"""Finding a table with results alone and in pools, and which of its columns belong together."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from poolsieve._errors import file_error, named
from poolsieve._text import key, whole
from poolsieve.io.results._values import holds_cts
from poolsieve.io.studies._roles import SIZES, Role, role_of
from poolsieve.io.studies._study import (
    ask_for_column,
    vocabulary_for,
)
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._headings import HEADINGS, headings
from poolsieve.io.tables._merged import with_merged_headings
from poolsieve.io.tables._refusals import check_chosen
from poolsieve.io.tables._rows import is_of_units
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import NONE
from poolsieve.options._studies import PairColumns, StudyOptions
from poolsieve.rules._words import Words, is_value

_HEADINGS = headings("sample") | SIZES | {"pool": HEADINGS["pool"].replace(" pool ", " ")}
ALONE, POOLED, _PLAIN = "alone ", "pooled ", "plain "


class Column(NamedTuple):
    place: int
    role: Role


def find_pair_table(source: Source, options: StudyOptions, columns: PairColumns) -> Table | None:
    given = {ALONE: columns.alone_column or (), POOLED: columns.pooled_column or ()}
    chosen = {side + heading: heading for side, names in given.items() for heading in names}
    if NONE in chosen.values():
        raise file_error(source.path, f"has no column {NONE!r}; both results are needed")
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
    role = role_of_column(heading) if heading == "1" else role_of(heading)
    if role.is_other or not (role.side or role.says_ct):
        return None
    return {"alone": ALONE, "pooled": POOLED, None: _PLAIN}[role.side] + heading


def _size(heading: str) -> str | None:
    return POOLED + heading if heading.isdecimal() and heading != "1" else _side(heading)


def role_of_column(heading: str) -> Role:
    return role_of(f"1:{whole(heading)}" if whole(heading) else heading)


def _has_both(meanings: Collection[str]) -> bool:
    return len({each.split()[0] + " " for each in meanings} & {ALONE, POOLED, _PLAIN}) > 1


def _has_sample_and_both(meanings: Collection[str]) -> bool:
    return "sample" in meanings and _has_both(meanings)


def _is_part_of_a_header(table: Table) -> bool:
    repeats = any(len(places) > 1 for m, places in table.places.items() if " " in m)
    return repeats or not (any(map(is_value, table.rows[0])) or is_of_units(table.rows[0]))


def columns_of(table: Table, side: str, given: Sequence[str] | None, words: Words) -> list[Column]:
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
        genes = {key(role_of_column(table.header[place]).rest) for place in cts}
        silent = [
            p
            for p in places
            if role_of_column(table.header[p]).says_ct
            and key(role_of_column(table.header[p]).rest) not in genes
        ]
        places = sorted({*cts, *silent}) if cts else places
    return [Column(place, role_of_column(table.header[place])) for place in places]


def matched(
    table: Table, alones: list[Column], pooleds: list[Column]
) -> list[tuple[Column, Column]]:
    """Each pooled column with the column alone of its target."""
    if len(alones) == 1 and len({key(each.role.rest) for each in pooleds}) == 1:
        return [(alones[0], pooled) for pooled in pooleds]
    genes = {key(alone.role.rest) for alone in alones}
    matches = [
        (alone, pooled)
        for pooled in pooleds
        for alone in alones
        if key(alone.role.rest) == (key(pooled.role.rest) if key(pooled.role.rest) in genes else "")
    ]
    if not matches:
        names = [table.header[each.place] for each in (*alones, *pooleds)]
        problem = "does not show which columns belong together"
        raise ask_for_column(
            table.path, problem, "alone_column", names, f", and one with {named('pooled_column')}"
        )
    return matches
