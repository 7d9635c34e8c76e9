"""Wells as files spell them, and the columns that hold them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from poolsieve._text import Memo, plain, whole
from poolsieve.layout import _canonical_name

ROW_LETTERS = "ABCDEFGHIJKLMNOP"

_ODD_WELL = re.compile(
    r"\W{0,2}(?:([a-p])[\W_]{0,2}([0-9]{1,3})|([0-9]{1,2})[\W_]{0,2}([a-p]))\W{0,2}"
)


def well_in(cell: str) -> str | None:
    """'B3' for 'b03', 'B.3', '3B' and the like."""
    if well := _canonical_name(cell):
        return well
    match = _ODD_WELL.fullmatch(plain(cell))
    return _canonical_name((match[1] or match[4]) + (match[2] or match[3])) if match else None


def well_at(row: str, column: str) -> str | None:
    """The well of a row and a column: a letter and a number in either order, or two numbers."""
    if column.isalpha():
        row, column = column, row
    if (place := whole(row)) is not None:
        row = ROW_LETTERS[place - 1 : place]
    return _canonical_name(f"{row}{whole(column)}") if len(row) == 1 else None


def holds_wells(cells: Sequence[str]) -> bool:
    """Whether most filled cells are wells. P1, P2, ... alone are names, not the last of 16 rows."""
    filled = [cell for cell in cells if cell]
    wells = list(filter(None, map(Memo(well_in).__getitem__, filled)))
    return 5 * len(wells) >= 4 * len(filled) and any(well[0] != "P" for well in wells)
