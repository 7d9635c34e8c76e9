"""Plate-shaped blocks of cells: the columns' numbers along one edge, the rows' letters along the
other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poolsieve._errors import file_error, quoted
from poolsieve._text import whole
from poolsieve.io.tables._source import Grid, Row, Source
from poolsieve.io.tables._wells import ROW_LETTERS, well_at

_MARGIN = 4  # Cells to the left of the first well.
_NUMBERS = list(range(1, 25))


class Layer(NamedTuple):
    """One thing that a block says of each well, such as its name or its Ct.

    `label` stands beside each of its rows, or in the block's corner; `title` stands above the
    block. `cells` has each filled well's line and text, in the file's order.
    """

    label: str
    title: str
    cells: dict[str, tuple[int, str]]


class Plates(NamedTuple):
    """The layers of a worksheet or a text, and what stands beside or below its blocks."""

    grid: Grid
    layers: list[Layer]
    others: list[Row]


def find_plates(source: Source) -> list[Plates]:
    """An entry for each worksheet that starts with a plate-shaped block, or one for such a text."""
    found = []
    for grid in source.grids():
        head = grid.head()
        if any(_edge(head, at) for at in range(len(head))):
            found.append(_plates(source, grid))
    return found if source.worksheets else found[:1]


def _plates(source: Source, grid: Grid) -> Plates:
    rows = list(grid.rows())
    plates, at, loose = Plates(grid, [], []), 0, list[Row]()
    while at < len(rows):
        if (edge := _edge(rows, at)) is None:
            loose.append(rows[at])
            at += 1
            continue
        title = " ".join(filter(None, loose.pop()[1])) if loose else ""
        plates.others.extend(loose if plates.layers else ())
        corner = " ".join(filter(None, rows[at][1][: edge.start]))
        layers: dict[str, Layer] = {}
        for side, label, (line, cells) in _block(rows, at, edge):
            layer = layers.setdefault(label, Layer(label or corner, title, {}))
            for top, cell in zip(edge.names, cells[edge.start :], strict=False):
                well = well_at(side, top) or ""
                if cell and layer.cells.setdefault(well, (line, cell)) != (line, cell):
                    problem = f"has a second row {quoted(side)} in a plate's grid; label each row"
                    raise file_error(source.path, problem, line=line)
            if set(beyond := cells[edge.start + len(edge.names) :]) - {"", side}:
                plates.others.append((line, beyond))
            at += 1
        plates.layers.extend(layers.values())
        at, loose = at + 1, []
    plates.others.extend(loose)
    return plates


class _Edge(NamedTuple):
    start: int
    names: list[str]
    side: int  # The column that has the other edge.


def _edge(rows: Sequence[Row], at: int) -> _Edge | None:
    """The top of a block, if this row counts 1, 2, 3, ... above a row A, or A, B, C above a 1."""
    cells = rows[at][1]
    for start, first in enumerate(cells[: _MARGIN + 1]):
        if not start or not (first in ("A", "a") or whole(first) == 1):
            continue
        marks = [whole(cell) or cell.upper() for cell in cells[start : start + 24]]
        counted = ROW_LETTERS if first.isalpha() else _NUMBERS
        length = next(
            (n for n, m in enumerate(marks) if [m] != list(counted[n : n + 1])), len(marks)
        )
        if length < (4 if first.isalpha() else 2) or (length < 6 and length < len(marks)):
            continue
        for _, below in rows[at + 1 : at + 4]:  # A merged letter may stand beside a later row.
            for side, cell in enumerate(below[:start]):
                if _is_side(cell, first):
                    return _Edge(start, cells[start : start + length], side)
    return None


def _is_side(cell: str, top: str) -> bool:
    return cell.isalpha() != top.isalpha() and well_at(cell, top) is not None


def _block(rows: Sequence[Row], top: int, edge: _Edge) -> Iterator[tuple[str, str, Row]]:
    """The rows of a block, each with its letter and its label."""
    groups: list[tuple[list[str], dict[str, Row]]] = []
    for at in range(top + 1, len(rows)):
        cells = rows[at][1]
        side = cells[edge.side] if edge.side < len(cells) else ""
        label = " ".join(filter(None, cells[edge.side + 1 : edge.start]))
        if not (_is_side(side, edge.names[0]) if side else label and _edge(rows, at) is None):
            break
        if not groups or label in groups[-1][1] or (side and groups[-1][0] not in ([], [side])):
            groups.append(([], {}))
        groups[-1][0][:] = [side] if side else groups[-1][0]
        groups[-1][1][label] = rows[at]
    for sides, labelled in groups:
        if not sides:
            return
        for label, row in labelled.items():
            yield sides[0], label, row
