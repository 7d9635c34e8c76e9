"""A column of amounts, which may mark its thousands and its decimals in either way."""

from __future__ import annotations

import re
from collections.abc import Iterable

from poolsieve._text import number

_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{others} '][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, others in (".,", ",.")
}
UNCLEAR = "could have thousands or decimals; write 1500 or 1.5"


def amount(cell: str, mark: str | None) -> float | None:
    """The number, if the decimal mark is `mark`. With no mark, only if either gives the same."""
    if mark is None:
        either = {amount(cell, "."), amount(cell, ",")} - {None}
        return either.pop() if len(either) == 1 else None
    if _GROUPED[mark].fullmatch(cell):
        return number(re.sub(rf"[^0-9{mark}]", "", cell))
    return number(cell)


def is_unclear(cell: str) -> bool:
    """Whether it is such as 1.500, which is 1.5 in one country and 1500 in another."""
    return amount(cell, None) is None and amount(cell, ".") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells show to be decimal, as 62.5 and 1.000,0 do; None if they do not."""
    shown = set()
    for cell in set(cells):
        for mark, other in (".,", ",."):
            if mark in cell and amount(cell, None) is not None:
                grouped = _GROUPED[other].fullmatch(cell) and cell.count(mark) > 1
                if grouped or cell.rfind(mark) > cell.rfind(other):
                    shown.add(other if grouped else mark)
    return shown.pop() if len(shown) == 1 else None
