"""Designs as lists: a pair on each row, or a row of one sample's pools or one pool's samples."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import file_error, named, quoted
from poolsieve._text import Memo, key, whole
from poolsieve.io.designs._parts import (
    Axis,
    Orientation,
    ReadDesign,
    assemble,
    axis_of,
    check_labels,
    orientation_fix,
    role_of,
    stated_orientation,
)
from poolsieve.io.tables._ids import in_order, read_ids
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table

_PAIRS_FIX = "if each row is a pool and a sample, add the header pool,sample"


def read_pairs(
    source: Source, pools: Sequence[str], samples: Sequence[str], lines: Sequence[int]
) -> ReadDesign:
    """A row with one cell empty declares an empty pool, or a sample that is in no pool."""
    pools, samples = read_ids(source, pools, lines), read_ids(source, samples, lines)
    pool_ids, sample_ids = in_order(pools), in_order(samples)
    if "" in pools or "" in samples:
        full = [bool(pool and sample) for pool, sample in zip(pools, samples, strict=True)]
        _check_lone_cells(source, pools, samples, lines, full)
        pools, samples = list(compress(pools, full)), list(compress(samples, full))
        lines = list(compress(lines, full))
    rows, columns = axis_of(pools, pool_ids), axis_of(samples, sample_ids)
    _check_repeats(source, rows.indices * columns.size + columns.indices, samples, lines)
    return ReadDesign(assemble(source.path, rows, columns, "pools"), "pool,sample pairs")


def read_listed_pairs(source: Source, table: Table) -> ReadDesign:
    """Under a plural heading, 'pools' or 'samples', one cell may list several."""
    turned = key(table.heading("pool")) == "pools"
    owners, listed = map(table.column, ("sample", "pool") if turned else ("pool", "sample"))
    triples = [
        (line, owner, member)
        for line, owner, cell in zip(table.lines, owners, listed, strict=True)
        for member in _split([owner, cell])[1:] or [""]
    ]
    lines, left, right = zip(*triples, strict=True)
    return (
        read_pairs(source, right, left, lines) if turned else read_pairs(source, left, right, lines)
    )


def _check_repeats(
    source: Source, memberships: NDArray[np.int64], cells: Sequence[str], lines: Sequence[int]
) -> None:
    ordered = np.sort(memberships)
    if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        first, second = np.flatnonzero(memberships == repeated[0])[:2]
        raise file_error(
            source.path,
            f"repeats a membership of {quoted(cells[first])} from line {lines[first]}; "
            "remove or correct the duplicate",
            line=lines[second],
        )


def _check_lone_cells(
    source: Source, pools: list[str], samples: list[str], lines: Sequence[int], full: list[bool]
) -> None:
    """Merged cells and cut rows also leave a cell empty, but their ids have other rows too."""
    for cells, lacking in ((pools, "sample"), (samples, "pool")):
        paired = set(compress(cells, full))
        for cell, line, complete in zip(cells, lines, full, strict=True):
            if not complete and cell in paired:
                raise file_error(
                    source.path, f"has {quoted(cell)} but no {lacking}; fill it in", line=line
                )


def read_lists(
    source: Source, rows: list[Row], orientation: Orientation | None, index_base: int | None
) -> ReadDesign:
    numbers = Memo(whole)
    header = rows[0][1] if len(rows) > 1 and _is_header(rows[0][1]) else None
    rows = [(line, _split(cells)) for line, cells in (rows[1:] if header else rows)]
    lines = [line for line, _ in rows]
    first = [cells[0] for _, cells in rows]
    if header is None and _are_pairs(source, rows, numbers, orientation):
        return _unheaded_pairs(source, rows, orientation)
    row_role = role_of(header[:1]) if header else None
    listed_first = header is not None and role_of(header) is not None
    if listed_first:  # A header such as 'pool 1,pool 2,pool 3' names the members.
        row_role = "samples" if row_role == "pools" else "pools"
    labelled = not listed_first and (header is not None or _has_labels(source, rows, numbers))
    row_ids = read_ids(source, first, lines) if labelled else None
    if row_ids is not None:
        check_labels(source.path, row_ids, lines)
    members = [[cell for cell in cells[labelled:] if cell] for _, cells in rows]
    owners = np.repeat(np.arange(len(rows)), [len(cells) for cells in members])
    member_lines = np.array(lines)[owners].tolist()
    cells = read_ids(source, list(chain.from_iterable(members)), member_lines)
    columns, counted = _member_axis(source, cells, member_lines, numbers, index_base)
    _check_repeats(source, owners * columns.size + columns.indices, cells, member_lines)
    stated = stated_orientation(
        source.path, orientation, row_role or role_of(row_ids), role_of(columns.ids)
    )
    if stated is None and len(rows) == columns.size:
        raise file_error(source.path, f"has as many rows as things listed; {orientation_fix()}")
    stated = stated or ("samples" if len(rows) > columns.size else "pools")
    design = assemble(source.path, Axis(len(rows), row_ids, owners), columns, stated)
    listing = "sample listing its pools" if stated == "samples" else "pool listing its samples"
    return ReadDesign(design, f"a row per {listing}{counted}")


def _is_header(cells: list[str]) -> bool:
    named = key(cells[0]) in ("sample", "sampleid", "samples", "pool", "poolid", "pools", "barcode")
    words = not any(character.isdigit() for cell in cells for character in cell)
    numbered = all(re.fullmatch(r"pool[0-9]+", key(cell)) for cell in cells)
    return named or numbered or (words and role_of(cells[:1]) is not None and len(cells) == 2)


def _split(cells: list[str]) -> list[str]:
    """A label and then one cell such as '1 5 6' or 'S1; S2' is a list too."""
    if len(cells) != 2 or re.fullmatch(r"[0-9]+,0", cells[1]):
        return cells
    parts = [part.strip() for part in re.split(r"[,;|]", cells[1].strip("[]"))]
    if len(parts) == 1 and all(re.search("[0-9]", part) for part in parts[0].split()):
        parts = parts[0].split()
    return [cells[0], *parts]


def _are_pairs(
    source: Source, rows: list[Row], numbers: Memo[int | None], orientation: Orientation | None
) -> bool:
    """Two numbers on a row are a pool and a sample, or the two pools of one sample."""
    if any(len(cells) != 2 for _, cells in rows):
        return False
    pairs = [(numbers[left], numbers[right]) for _, (left, right) in rows]
    known = [(left, right) for left, right in pairs if left is not None and right is not None]
    if len(known) < len(pairs):
        return role_of([cell for _, cells in rows[:100] for cell in cells]) is None
    if any(left == right for left, right in known):
        return True
    used = set(chain.from_iterable(known))
    gapless = len(used) == max(used) - min(used) + 1
    if orientation is None and not (gapless and all(left < right for left, right in known)):
        raise file_error(
            source.path,
            f"has two numbers on each row and no header; {_PAIRS_FIX}, and if it is the two "
            f"pools of a sample, pass {named('orientation', 'samples')}",
        )
    return False


def _unheaded_pairs(source: Source, rows: list[Row], orientation: Orientation | None) -> ReadDesign:
    left, right = ([cells[place] for _, cells in rows] for place in (0, 1))
    stated = stated_orientation(source.path, orientation, role_of(left), role_of(right))
    odd_start = any(map(str.isdigit, left[-1])) and not any(map(str.isdigit, left[0]))
    if odd_start or (stated is None and len(set(left)) >= len(set(right))):
        raise file_error(
            source.path,
            f"starts with {quoted(left[0] + ',' + right[0])}, which does not say which column "
            "holds the pools; make the header pool,sample or sample,pool",
            line=rows[0][0],
        )
    pools, samples = (right, left) if stated == "samples" else (left, right)
    return read_pairs(source, pools, samples, [line for line, _ in rows])


def _has_labels(source: Source, rows: list[Row], numbers: Memo[int | None]) -> bool:
    """Whether the first cell of a row names the row, or is already a member."""
    first = [cells[0] for _, cells in rows]
    rest = Counter(cell for _, cells in rows for cell in cells[1:] if cell)
    if 2 * sum(numbers[cell] is None for cell in first) > len(first):
        role = role_of(first)
        alike = role is not None and role == role_of(list(rest))
        return not alike and rest.keys().isdisjoint(first) and bool(rest)
    start = numbers[first[0]]
    counts_up = start is not None and [numbers[cell] for cell in first] == list(
        range(start, start + len(rows))
    )
    if not (counts_up and rest and len(rows) > 2):
        return False
    if len(rest) < len(rows) - 1 or any(cells[0] in cells[1:] for _, cells in rows):
        return True
    everything = rest + Counter(first)
    if len(set(everything.values())) > len(set(rest.values())) and len(everything) == len(rest):
        raise file_error(
            source.path,
            "each row starts with its own number, which could be a label or a member; add a "
            "header such as pool,samples if it is a label, or else swap the first two numbers",
        )
    return False


def _member_axis(
    source: Source, cells: list[str], lines: list[int], numbers: Memo[int | None], base: int | None
) -> tuple[Axis, str]:
    """Members are ids, or indices from 0 or 1. Also says which, for the note on the file."""
    distinct = dict.fromkeys(cells)
    words = [cell for cell in distinct if numbers[cell] is None]
    values = [value for cell in distinct if (value := numbers[cell]) is not None]
    if words and (len(words) < len(values) or not any(map(str.isalpha, words[0]))):
        raise file_error(
            source.path,
            f"{quoted(words[0])} is not the number of a pool or a sample; correct it",
            line=lines[cells.index(words[0])],
        )
    if words and not any(map(str.isdigit, "".join(words))):
        raise file_error(
            source.path, "is not a known layout of design; write it as pool,sample rows"
        )
    if words or not values or (base is None and min(values) > len(values)):
        return axis_of(cells, in_order(distinct)), ""
    low, high = min(values), max(values)
    if base is None and low > 1:
        raise file_error(
            source.path,
            f"its lowest number is {low}; give {named('index_base')} as 0 or 1",
        )
    base = low if base is None else base
    if low < base:
        raise file_error(
            source.path, f"has the number 0, so it counts from 0; pass {named('index_base', 0)}"
        )
    if high > 2 * len(values) + 1:
        raise file_error(
            source.path,
            f"has the number {high:,} but only {len(values):,} different ones; correct it, or "
            "if these are ids, write the design as pool,sample rows",
            line=next(lines[at] for at, cell in enumerate(cells) if numbers[cell] == high),
        )
    indices = np.array(list(map(numbers.__getitem__, cells)), np.int64) - base
    return Axis(high - base + 1, None, indices), f", counted from {base}"
