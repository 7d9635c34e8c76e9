"""Ids as files spell them, and finding the design's id for each spelling."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import filterfalse

from poolsieve._errors import file_error, quoted
from poolsieve._text import Memo, has_digit, plain, whole
from poolsieve.io.tables._source import Source

_DECIMAL = re.compile(r"([0-9]+)[.,]([0-9]+)")
_SPOILT = re.compile(
    r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}|#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|ERROR!|FORMULA!|#+)",
    re.I,
)
_SMALL_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+0[0-4]", re.I)  # No digit is lost yet.
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9:]{8})?")
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,18})")
_POOL_NUMBER = re.compile(r"(?:pool|p)?[ _#-]*([0-9]{1,9})(?:[ _-]*rep(?:licate)?[ _-]*[0-9])?")
_WELL_LIKE = re.compile(r"([a-p])0+([0-9]+)")


def read_ids(source: Source, cells: Sequence[str], lines: Sequence[int]) -> list[str]:
    """Cells that give new ids: '12.0' is '12', and ids that a spreadsheet spoilt are refused."""
    decimals: dict[str, re.Match[str]] = {}
    numbers: dict[str, str] = {}
    for cell in dict.fromkeys(filterfalse(str.isalnum, cells)):
        if not (cell[:1].isdigit() or cell[:1] == "#" or "\n" in cell):
            continue
        problem = None
        if _SMALL_EXPONENT.fullmatch(cell) and (value := whole(cell)) is not None:
            numbers[cell] = str(value)
        elif _SPOILT.fullmatch(cell) or (source.worksheets and _DATE.fullmatch(cell)):
            problem = "was changed by a spreadsheet; format the column as text and enter it again"
        elif "\n" in cell:
            problem = "runs over several lines; check its quotes"
        elif match := _DECIMAL.fullmatch(cell):
            decimals[cell] = match
        if problem:
            raise file_error(
                source.path, f"the id {quoted(cell)} {problem}", line=lines[cells.index(cell)]
            )
    # Beside 12.1, the id 12.0 is meant as written.
    if not any(match[2].strip("0") for match in decimals.values()):
        numbers |= {cell: match[1] for cell, match in decimals.items()}
    return [numbers.get(cell, cell) for cell in cells] if numbers else list(cells)


def code_page_warnings(source: Source, ids: Iterable[str]) -> list[str]:
    """A warning if the spelling of some id rests on a guess at the file's code page."""
    if not source.guessed_code_page:
        return []
    example = next((name for name in ids if not name.isascii()), None)
    if example is None:
        return []
    return [
        f"{source.path} is not Unicode and was read as Windows-1252. If the id {quoted(example)} "
        "looks wrong, save the file as UTF-8."
    ]


def in_order(ids: Iterable[str]) -> list[str]:
    """The distinct ids: by number if they differ only in that (S2 before S10), else as met."""
    distinct = [name for name in dict.fromkeys(ids) if name]
    numbers, prefixes = {}, set()
    for name in distinct:
        match = _NUMBERED.fullmatch(name)
        if match is None:
            return distinct
        prefixes.add(match[1])
        numbers[name] = int(match[2])
    return sorted(distinct, key=numbers.__getitem__) if len(prefixes) == 1 else distinct


def pool_number(name: str) -> int | None:
    """7 for 'P7', 'Pool 07', '7' or 'P7 rep 2'."""
    match = _POOL_NUMBER.fullmatch(_folded(name))
    return int(match[1]) if match else None


def _folded(name: str) -> str:
    """What survives a spreadsheet and a typist: not case, spacing, leading zeros or '.0'."""
    name = " ".join(plain(name).split())
    if (match := _DECIMAL.fullmatch(name)) and not match[2].strip("0"):
        name = match[1]
    if name.isdigit():
        return name.lstrip("0") or "0"
    return _WELL_LIKE.sub(r"\1\2", name) if len(name) <= 4 else name


class IdFinder:
    """Finds an id by its exact spelling, or by a looser one that fits only that id."""

    def __init__(self, ids: Sequence[str], *, pools: bool = False) -> None:
        self._ids = ids
        self._pools = pools
        self._exact = dict(zip(ids, range(len(ids)), strict=True))

    def __len__(self) -> int:
        return len(self._ids)

    def find_all(self, names: Sequence[str]) -> list[int | None]:
        found = list(map(self._exact.get, names))
        if None not in found:
            return found
        loose = Memo(self.find)
        return [loose[name] if at is None else at for name, at in zip(names, found, strict=True)]

    def find(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        if (folded := _folded(name)) in self._by_fold:
            return self._by_fold[folded]
        if self._pools and (number := pool_number(name)) is not None:
            return self._by_number.get(number)
        return None

    def resembles(self, name: str) -> bool:
        """Whether it is one of the ids, or could be one mistyped. A short number is neither."""
        if name.isdigit() and len(name) < 3:
            return False
        if self.find(name) is not None:
            return True
        if " " in name or not has_digit(name) or _DATE.fullmatch(name):
            return False
        start = name[:1].isdigit(), name.isdigit()
        return any((*start, len(name) + slip) in self._forms for slip in (-1, 0, 1))

    @cached_property
    def _forms(self) -> set[tuple[bool, bool, int]]:
        return {(name[:1].isdigit(), name.isdigit(), len(name)) for name in self._ids}

    @cached_property
    def _by_fold(self) -> dict[object, int | None]:
        return self._index(_folded)

    @cached_property
    def _by_number(self) -> dict[object, int | None]:
        index = self._index(pool_number)
        return {} if None in index else index  # Among A1 to P24, P1 is a well and not 'pool 1'.

    def _index(self, spelling: Callable[[str], object]) -> dict[object, int | None]:
        index: dict[object, int | None] = {}
        for place, spelt in enumerate(map(spelling, self._ids)):
            index[spelt] = None if spelt in index else place
        return index
