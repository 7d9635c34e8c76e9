"""Samples tested both alone and in a pool: a column for each way, or a row for each test."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._errors import StrPath, file_error, listed, quoted, warn
from poolsieve.estimation._validation import Pairs
from poolsieve.findings._finding import Finding
from poolsieve.io.results._values import holds_cts
from poolsieve.io.results._words import control_in
from poolsieve.io.studies._columns import (
    TARGET_HEADINGS,
    chosen_targets,
    drop_summaries,
    judged,
    readings_of,
    warn_of_skipped,
)
from poolsieve.io.studies._pair_rows import (
    SIZE_HEADINGS,
    Pair,
    Role,
    pairs_in_rows,
    role_of,
    size_in,
)
from poolsieve.io.tables._cells import key
from poolsieve.io.tables._ids import POOL_HEADINGS, SAMPLE_HEADINGS
from poolsieve.io.tables._source import open_source
from poolsieve.io.tables._table import (
    Table,
    Vocabulary,
    check_chosen,
    column_error,
    find_table,
    no_table,
)

_HEADINGS = {
    "sample": SAMPLE_HEADINGS,
    "id": POOL_HEADINGS.replace(" pool ", " "),
    "target": TARGET_HEADINGS,
    "size": SIZE_HEADINGS,
}
_ALONE, _POOLED, _PLAIN = "alone ", "pooled ", "plain "


class PairFile(NamedTuple):
    """`pairs` has each target at each pool size. `form` is for a note."""

    pairs: list[Pairs]
    form: str


def read_pairs(
    path: StrPath,
    pooled_path: StrPath | None,
    *,
    pool_size: int | None,
    target: Sequence[str],
    alone_column: str | None,
    pooled_column: str | None,
    cutoff: float | None,
    sheet: str | None,
) -> PairFile:
    """With `pooled_path`, `path` has the tests alone, under the same names."""
    sources = [open_source(each, sheet=sheet) for each in (path, pooled_path) if each is not None]
    check_chosen(sources[0], {"alone_column": alone_column, "pooled_column": pooled_column})
    named = {_ALONE: alone_column, _POOLED: pooled_column}
    chosen = {side + heading: heading for side, heading in named.items() if heading}
    found, form = ([], "") if chosen else pairs_in_rows(sources, cutoff)
    if not found and pooled_path is not None:
        raise file_error(path, f"has no sample whose name is in {pooled_path} too")
    if not found and (
        table := find_table(sources[0], Vocabulary(_HEADINGS, _enough, _side, chosen))
    ):
        found, form = _in_columns(table, chosen, pool_size, cutoff)
    if not found:
        problem = no_table(sources[0], "a header such as sample,ct_alone,ct_pooled")
        raise column_error(sources[0], problem, "pooled_column" if alone_column else "alone_column")
    labels = chosen_targets(path, {pair.target: set() for pair in found}, target)
    return PairFile(_gathered(path, [p for p in found if p.target in labels], pool_size), form)


def _side(heading: str) -> str | None:
    role = role_of(heading)
    if role.is_other or not (role.side or role.says_ct):
        return None
    return {"alone": _ALONE, "pooled": _POOLED, None: _PLAIN}[role.side] + heading


def _enough(meanings: Iterable[str]) -> bool:
    sides = {each.split()[0] + " " for each in meanings}
    return len(sides & {_ALONE, _POOLED, _PLAIN}) > 1


def _columns(table: Table, side: str, chosen: Iterable[str]) -> list[tuple[int, Role]]:
    """Those named; or else the side's, with a target's Cts in place of its verdicts."""
    meanings = [m for m in chosen if m.startswith(side)] or [
        m for m in table.places if m.startswith(side)
    ]
    meanings = meanings or [m for m in table.places if m.startswith(_PLAIN)]
    if len(meanings) > 1 and (ids := [m for m in meanings if key(m) == "pooledpool"]):
        table.places.setdefault("id", table.places[ids[0]])
        meanings.remove(ids[0])
    places = sorted(table.places[each][0] for each in meanings)
    places = [each for each in places if holds_cts(table.cells(each), headed_ct=False)] or places
    return [(place, role_of(table.header[place])) for place in places]


def _in_columns(
    table: Table, chosen: dict[str, str], pool_size: int | None, cutoff: float | None
) -> tuple[list[Pair], str]:
    drop_summaries(table)
    table.keep(
        row for row, name in enumerate(table.column("sample")) if control_in(name) != "negative"
    )
    alones, pooleds = (_columns(table, side, chosen) for side in (_ALONE, _POOLED))
    if len(alones) == 1 and len(pooleds) == 1:
        matches = [(alones[0], pooleds[0])]
    else:
        matches = [
            (alone, pooled)
            for pooled in pooleds
            for alone in alones
            if key(alone[1].rest) in (key(pooled[1].rest), "")
        ]
    if not any(any(table.cells(place)) for place, _ in pooleds):
        raise file_error(table.path, "has no results for the pools; fill them in")
    found, used = [], []
    names = [
        name or f"line {line}"
        for name, line in zip(table.column("sample"), table.lines, strict=True)
    ]
    for (first, _), (second, role) in matches:
        used.append(f"{quoted(table.header[first])} with {quoted(table.header[second])}")
        columns = [table.cells(first), table.cells(second)]
        readings = [
            each
            for cells in columns
            for each in readings_of(table, cells, cts=holds_cts(cells, headed_ct=True))
        ]
        alone, pooled = judged(readings, cutoff).reshape(2, -1)
        size = pool_size if _POOLED + table.header[second] in chosen and pool_size else role.size
        rest = role.rest if len(matches) > 1 or key(role.rest) == key(alones[0][1].rest) else ""
        targets = [each or rest for each in table.column("target")]
        sizes = [size or size_in(table, row, cell) for row, cell in enumerate(table.column("size"))]
        rows = zip(targets, sizes, names, alone, pooled, table.lines, strict=True)
        pairs = [Pair(*row) for row in rows]
        filled = [row for row, cells in enumerate(zip(*columns, strict=True)) if any(cells)]
        found += _by_pool(
            [pairs[row] for row in filled],
            [table.column("id")[row] for row in filled] if "id" in table else [],
        )
    return found, f"the columns {listed(used)}"


def _by_pool(pairs: list[Pair], ids: list[str]) -> list[Pair]:
    """Rows that share a pool and its result are its members. Their loads add up."""
    pools: dict[tuple[str, str], list[Pair]] = {}
    for pair, name in zip(pairs, ids, strict=False):
        pools.setdefault((pair.target, name), []).append(pair)
    shared = all(len({str(each.pooled) for each in pool}) == 1 for pool in pools.values())
    if not (ids and all(ids) and shared and len(pools) < len(pairs)):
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


def _gathered(path: StrPath, found: list[Pair], pool_size: int | None) -> list[Pairs]:
    sizes = sorted({pair.size for pair in found if pair.size})
    if pool_size is None and not all(pair.size for pair in found):
        raise file_error(path, "does not give the size of its pools")._settled_by(
            "pool_size", "give it with --pool-size"
        )
    if pool_size and sizes and pool_size not in sizes:
        raise file_error(path, f"has pools of {listed(sizes)}, not of {pool_size}")._settled_by(
            "pool_size", "check --pool-size", map(str, sizes)
        )
    found = [pair for pair in found if pool_size is None or pair.size in (None, pool_size)]
    halves = [pair for pair in found if math.isnan(pair.alone + pair.pooled)]
    untested = [pair for pair in halves if pair.pooled == math.inf]
    if len(untested) > len(found) / 4:
        count = max(Counter(pair.target for pair in untested).values())
        message = (
            f"In {path}, {count:,} negative pools have no test alone. They are left out, so "
            "the positive agreement is overstated, and the negative one understated."
        )
        warn(Finding("negative-pools-untested", "check", message))
        halves = [pair for pair in halves if pair.pooled != math.inf]
    warn_of_skipped(
        path, "with only one of the two results", list(dict.fromkeys(pair.line for pair in halves))
    )
    groups: dict[tuple[str, int], list[Pair]] = {}
    for pair in found:
        if not math.isnan(pair.alone + pair.pooled):
            groups.setdefault((pair.target, pair.size or pool_size or 0), []).append(pair)
    if not any(math.isfinite(pair.alone) for pairs in groups.values() for pair in pairs):
        raise file_error(path, "has no sample that was positive alone and also tested in a pool")
    return [
        Pairs(*group, [p.sample for p in pairs], *np.array([(p.alone, p.pooled) for p in pairs]).T)
        for group, pairs in groups.items()
    ]
