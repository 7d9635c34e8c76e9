"""Results in other shapes than a header above rows, turned into that shape.

Each function gives the new grids, or none if the file is not of its shape. Rows keep their lines.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise, zip_longest

from poolsieve._text import number
from poolsieve.io.results._headings import (
    NAMING,
    RESULTS,
    has_names,
    has_values,
    is_ct_meaning,
    meaning_of,
)
from poolsieve.io.tables._plates import Layer, Plates, find_plates
from poolsieve.io.tables._source import Grid, Row, Source
from poolsieve.rules._words import is_value

PLATE_TITLE = re.compile(r"(?:plate|pools)[ _-]*[0-9]{1,4}", re.I)
_OF_A_TEST = {"sample": "Sample", "pool": "Sample", "task": "Type", "result": "Overall result"}


def joined_headers(source: Source) -> list[Grid]:
    """A header on two rows, such as the targets above 'Ct', 'Ct'."""
    grids, changed = [], False
    for grid in source.grids():
        joined: tuple[int, list[str]] | None = None
        for (above, upper), (line, lower) in pairwise(grid.head()):
            if line == above + 1 and (header := _joined(upper, lower)):
                joined = line, header  # Of three rows, the last two count.
            elif joined:
                break
        if joined:
            rows = [
                joined if n == joined[0] else (n, c) for n, c in grid.rows() if n + 1 != joined[0]
            ]
            grid, changed = Grid(grid.name, given=rows), True
        if changed and not source.worksheets:
            return [grid]
        grids.append(grid)
    return grids if changed else []


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    if len(lower) < 2 or any(number(cell) is not None for cell in (*lower, *upper)):
        return None
    below = RESULTS.places(lower)[0]
    if has_names(below) and any(is_ct_meaning(m) and len(at) == 1 for m, at in below.items()):
        return None  # It is the whole header.
    counts = Counter(upper)
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    for top, cell in pairs:
        named = meaning_of(top) in NAMING and counts[top] == 1
        if is_value(cell) or (named and cell and not meaning_of(cell)):
            return None  # It is a row of results.
    header: list[str] = []
    group = ""
    for place, (top, cell) in enumerate(pairs):
        group = top or group
        both, before = f"{group} {cell}", lower[place - 1] if 0 < place <= len(lower) else ""
        if not (cell and group) or cell == top:
            header.append(cell or top)
        elif meaning_of(cell) == "ct" and not top and before and not meaning_of(before):
            header[-1:] = [f"{before} Call", f"{before} Ct"]  # The target heads its own sign.
        elif meaning_of(both) or meaning_of(group) == "ct" or not meaning_of(cell):
            header.append(both)
        else:
            header.append(both if meaning_of(cell) in ("call", "result") else cell)
    places = RESULTS.places(header)[0]
    return header if has_names(places) and any(map(is_ct_meaning, places)) else None


def blocks(source: Source) -> list[Grid]:
    """A block for each test: lines such as 'Sample ID,P1', and then a table of its targets."""
    grids = [Grid(grid.name, given=rows) for grid in source.grids() if (rows := _blocks(grid))]
    return grids if source.worksheets else grids[:1]


def _blocks(grid: Grid) -> list[Row]:
    if not any(len(cells) <= 2 and meaning_of(cells[0]) in NAMING for _, cells in grid.head()):
        return []
    rows: list[Row] = []
    about: dict[str, tuple[int, str]] = {}
    own = list(dict.fromkeys(_OF_A_TEST.values()))
    header: list[str] = []
    inside, done, last = False, False, 0
    for line, cells in grid.rows():
        meaning, rank = RESULTS.meaning(cells[0]) or ("", 0)
        inside &= line == last + 1 and len(cells) > 1 and meaning not in _OF_A_TEST
        last = line
        if inside:
            rows.append((line, [*(about.get(name, (0, ""))[1] for name in own), *cells]))
        elif meaning in _OF_A_TEST and (len(cells) <= 2 or meaning == "result"):
            if done and meaning != "result":
                about, done = {}, False
            if rank <= about.get(_OF_A_TEST[meaning], (rank, ""))[0]:
                about[_OF_A_TEST[meaning]] = rank, " ".join(cells[1:])
        elif "Sample" in about and {"ct", "target"} <= RESULTS.places(cells)[0].keys():
            inside = done = True
            if cells != header:
                header = cells
                rows.append((line, [*own, *cells]))
    return rows


def plates(source: Source) -> list[Grid]:
    """Plate-shaped grids: of Cts or verdicts, and perhaps of names and more."""
    return [Grid(found.grid.name, given=_wells(found)) for found in find_plates(source)]


def _wells(found: Plates) -> list[Row]:
    """A table for each plate, with a column for each of its layers."""
    groups: list[tuple[str, dict[str, Layer]]] = []
    for layer, heading in zip(found.layers, _headings(found.layers), strict=True):
        named = PLATE_TITLE.search(f"{layer.label} {layer.title}")
        plate = named[0] if named else ""
        if not groups or heading in groups[-1][1] or plate not in ("", groups[-1][0]):
            groups.append((plate, {}))
        groups[-1][1][heading] = layer
    rows: list[Row] = []
    for plate, layers in groups:
        lines = {well: line for each in layers.values() for well, (line, _) in each.cells.items()}
        top = min(lines.values(), default=1) - 1
        rows += [(top, [next(iter(layers.values())).title]), (top, ["Plate", "Well", *layers])]
        rows += [
            (line, [plate, well, *(each.cells.get(well, (0, ""))[1] for each in layers.values())])
            for well, line in lines.items()
        ]
    # Rows outside the grids stay, under no column, to be reported if they hold results.
    width = 2 + max((len(layers) for _, layers in groups), default=0)
    return rows + [(line, [""] * width + cells) for line, cells in found.others]


def _name(layer: Layer) -> str:
    """Its label or its title: the one that is a known heading, or else the first with a letter."""
    names = [
        name
        for name in (layer.label, layer.title)
        if any(map(str.isalpha, name))
        and not PLATE_TITLE.fullmatch(name)
        and meaning_of(name) not in ("row", "well", "plate")
    ]
    return next(filter(meaning_of, names), names[0] if names else "")


def _headings(layers: list[Layer]) -> list[str]:
    """Grids of values under unknown names are the results, unless another is known to be."""
    names = list(map(_name, layers))
    if has_values([meaning_of(name) for name in names]):
        return [name or "Unnamed" for name in names]
    valued = [
        not meaning_of(name)
        and 2 * sum(is_value(c) for _, c in layer.cells.values()) > len(layer.cells)
        for name, layer in zip(names, layers, strict=True)
    ]
    several = len({name for name, holds in zip(names, valued, strict=True) if holds}) > 1
    return [
        (f"{name} Ct" if several and name else "Result") if holds else name or "Sample"
        for name, holds in zip(names, valued, strict=True)
    ]
