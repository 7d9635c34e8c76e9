"""Any input file as rows of cells, however it was saved."""

from __future__ import annotations

import csv
import gc
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, repeat, takewhile
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_error, listed, quoted
from poolsieve._text import Memo, plain
from poolsieve.io.tables._bytes import (
    TABLE_LIMITS,
    Limits,
    decode_text,
    gunzipped,
    is_zip,
    read_bytes,
    unpack,
)
from poolsieve.io.tables._cells import clean

if TYPE_CHECKING:
    from poolsieve.io.tables._workbook import Worksheet

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

SPACES = " "
_DELIMITERS = "\t;,|"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_LINES_IN_A_CELL = 50
_HEAD_ROWS = 200
_PART_LINES = 1000
_ODD = (
    "'#`[\t\v\f\x1c\x1d\x1e\x1f"  # What starts a guard, a comment or a section, and other spaces.
)
_COMMENT = re.compile(r"# +[^\d ]|```")


@dataclass(frozen=True)
class Grid:
    """A worksheet, or the lines of a text file split at one delimiter.

    `given` are rows that stand in for both: a data frame's, or those of a file after reshaping.
    """

    name: str = ""
    delimiter: str = ""
    lines: list[str] = field(default_factory=list)
    worksheet: Worksheet | None = None
    given: Sequence[Row] | None = None
    first_line: int = 1

    def parts(self) -> Iterator[Grid]:
        """A long text in pieces, so that the `simple` ones can be taken whole."""
        if len(self.lines) <= 2 * _PART_LINES or any('"' in line for line in self.lines):
            yield self  # A quoted cell may run over several lines.
            return
        for start in range(0, len(self.lines), _PART_LINES):
            lines = self.lines[start : start + _PART_LINES]
            yield Grid(self.name, self.delimiter, lines, first_line=start + 1)

    def simple(self) -> list[str] | None:
        """All the cells, if this is a later part whose lines need nothing but splitting."""
        if self.first_line == 1:
            return None
        mark = self.delimiter
        text = "\n".join(["", *self.lines, ""])
        odd = ("\n\n", f"{mark}\n", " \n", "\n ", f" {mark}", f"{mark} ", *_ODD.replace(mark, ""))
        if (
            not text.isascii()
            or any(each in text for each in odd)
            or (mark == SPACES and mark in text)
        ):
            return None
        return text[1:-1].replace("\n", mark).split(mark)

    def split_lines(self) -> Iterator[list[str]]:
        return map(str.split, self.lines, repeat(self.delimiter))

    def rows(
        self, cleaned: Memo[str] | None = None, comments: list[Row] | None = None
    ) -> Iterator[Row]:
        """The rows that are not empty, with clean cells and none empty at the end.

        Comment lines go to `comments`.
        """
        memo = Memo(clean) if cleaned is None else cleaned
        for part in self.parts():
            if cleaned is None and part.simple() is not None:
                yield from enumerate(part.split_lines(), part.first_line)
            else:
                yield from part._clean_rows(memo.__getitem__, comments)

    def _clean_rows(self, tidy: Callable[[str], str], comments: list[Row] | None) -> Iterator[Row]:
        for line, raw in self._raw_rows():
            cells = list(map(tidy, raw))
            while cells and not cells[-1]:
                cells.pop()
            if not cells:
                continue
            if cells[0][:1] not in "#`" or not _COMMENT.match(cells[0]):
                yield line, cells
            elif comments is not None:
                comments.append((line, cells))

    def start(self, comments: list[Row] | None = None) -> Iterator[Row]:
        """`rows`, for a caller that will stop early."""
        return self._clean_rows(clean, comments)

    def head(self) -> list[Row]:
        """The first rows, where a file shows its shape."""
        return list(islice(self.start(), _HEAD_ROWS))

    def text_above(self, line: int) -> str:
        """The start of the file or the sheet, with its comments, up to that line."""
        rows = takewhile(lambda row: row[0] < line, islice(self._raw_rows(), _HEAD_ROWS))
        return "\n".join("\t".join(cells) for _, cells in rows)

    def _raw_rows(self) -> Iterator[Row]:
        if self.given is not None:
            yield from self.given
            return
        if self.worksheet is not None:
            yield from enumerate(self.worksheet["rows"], self.worksheet["first_line"])
            return
        separator = None if self.delimiter == SPACES else self.delimiter
        done = 0
        for line, text in enumerate(self.lines, self.first_line):
            if line <= done:
                continue
            if '"' not in text:
                yield line, text.split(separator)
                continue
            cells, length = self._quoted_row(line - self.first_line)
            done = line + length - 1
            yield line, cells

    def _quoted_row(self, start: int) -> tuple[list[str], int]:
        """The cells and their count of lines. A stray quote never swallows the lines below it."""
        for most, strict in ((_LINES_IN_A_CELL, True), (1, False)):
            lines = (text + "\n" for text in self.lines[start : start + most])
            reader = csv.reader(
                lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict
            )
            try:
                return next(reader), reader.line_num
            except csv.Error:
                continue
        return self.lines[start].split(self.delimiter), 1


@dataclass(frozen=True)
class Source:
    """An opened file: text, worksheets, or the members of some other zip archive."""

    path: StrPath
    text: str = ""
    worksheets: tuple[Grid, ...] = ()
    members: dict[str, bytes] = field(default_factory=dict)
    guessed_code_page: bool = False

    def text_grids(self) -> list[Grid]:
        """The text split at each delimiter that it holds and, last, at spaces."""
        present = [delimiter for delimiter in _DELIMITERS if delimiter in self.text] or ["\t"]
        return [Grid("", delimiter, self._lines) for delimiter in [*present, SPACES]]

    def grids(self) -> Sequence[Grid]:
        """The worksheets, or the text split at each delimiter that it holds."""
        return self.worksheets or self.text_grids()[:-1]

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    def plain_rows(self, *, delimiters: str = _DELIMITERS + SPACES) -> list[Row]:
        """The rows of a file with no known header, split at the delimiter that most lines hold."""
        return list(self.plain_grid(delimiters=delimiters).rows())

    def plain_grid(self, *, delimiters: str = _DELIMITERS + SPACES) -> Grid:
        if self.worksheets:
            filled = {grid.name: grid for grid in self.worksheets if next(grid.start(), None)}
            if len(filled) > 1:
                raise file_error(
                    self.path,
                    f"has several sheets ({listed(filled)}) and no known header on any; "
                    "save the right sheet alone",
                )
            return next(iter(filled.values()), Grid(given=()))
        lines = self._lines
        start = [text.strip() for text in lines[:2000] if text.strip() and text[:2] != "# "]
        counts = {each: sum(each in text for text in start) for each in delimiters}
        common = [each for each in delimiters if 2 * counts[each] > len(start)]
        chosen = common[0] if common else max(delimiters, key=counts.__getitem__)
        return Grid("", chosen, lines)


@contextmanager
def without_collecting() -> Iterator[None]:
    """Pause the cycle collector, which would walk a long table's rows again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def open_source(
    path: StrPath,
    limits: Limits = TABLE_LIMITS,
    *,
    sheet: str | None = None,
    data: bytes | None = None,
) -> Source:
    """Open a file by its content, whatever its name. Hidden sheets count only if `sheet` asks."""
    data = gunzipped(path, read_bytes(path, limits) if data is None else data, limits)
    members = unpack(path, data) if is_zip(data) else {}
    in_workbook = (name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in members)
    if data.startswith(_OLD_WORKBOOK) or any(in_workbook):
        return Source(path, worksheets=_worksheets(path, data, members, sheet))
    if is_zip(data):
        return Source(path, members=members)
    text, guessed = decode_text(path, data, limits)
    return Source(path, text, guessed_code_page=guessed)


def _worksheets(
    path: StrPath, data: bytes, members: dict[str, bytes], wanted: str | None
) -> tuple[Grid, ...]:
    from poolsieve.io.tables._workbook import read_worksheets

    sheets = read_worksheets(path, data, members)
    if wanted is None:
        chosen = [sheet for sheet in sheets if not sheet["hidden"]]
    else:
        chosen = [sheet for sheet in sheets if plain(sheet["name"].strip()) == plain(wanted)]
        if not chosen:
            names = [sheet["name"] for sheet in sheets]
            raise file_error(path, f"has no sheet {quoted(wanted)}")._settled_by(
                "sheet", f"its sheets are {listed(names)}", names
            )
    return tuple(Grid(sheet["name"], worksheet=sheet) for sheet in chosen)
