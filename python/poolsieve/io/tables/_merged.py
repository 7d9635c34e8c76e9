"""A header on several rows, whose upper cells are merged over the columns below them."""

from __future__ import annotations

from poolsieve._text import number
from poolsieve.io.tables._source import Grid, Source

_MOST_ROWS = 3


def with_merged_headings(source: Source) -> list[Source]:
    """Each worksheet, or each way to split the text, that has such a header, with it on one row."""
    return [
        Source(source.path, worksheets=(joined,))
        for grid in source.grids()
        if (joined := _joined(grid))
    ]


def _joined(grid: Grid) -> Grid | None:
    head = grid.head()
    numbered = (at for at, (_, cells) in enumerate(head) if sum(bool(number(c)) for c in cells) > 1)
    end = start = next(numbered, 0)
    while start and end - start < _MOST_ROWS and len(head[start - 1][1]) > 1:
        start -= 1
    if end - start < 2:
        return None
    rows = [cells for _, cells in head[start:end]]
    header: list[str] = []
    above = [""] * len(rows)
    for place in range(max(map(len, rows))):
        ended = place == 1  # The first column's heading is its own.
        for level, cells in enumerate(rows):
            cell = cells[place] if place < len(cells) else ""
            ended |= (bool(cell) and cell != above[level]) or level == len(rows) - 1
            above[level] = cell if ended else above[level]
        header.append(" ".join(dict.fromkeys(filter(None, above))))
    first, last = head[start][0], head[end - 1][0]
    given = [
        (n, header if n == last else cells) for n, cells in grid.rows() if not first <= n < last
    ]
    return Grid(grid.name, given=given)
