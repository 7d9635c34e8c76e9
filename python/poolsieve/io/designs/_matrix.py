"""Designs as a 0/1 matrix: text or a worksheet, with or without labels, and NumPy's .npy."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, quoted
from poolsieve._text import Memo, number, plain, whole
from poolsieve.findings import Finding
from poolsieve.io.designs._parts import (
    Axis,
    Orientation,
    ReadDesign,
    assemble,
    check_labels,
    orientation_fix,
    role_of,
    stated_orientation,
)
from poolsieve.io.tables._bytes import DESIGN_LIMITS
from poolsieve.io.tables._ids import read_ids
from poolsieve.io.tables._source import Row, Source

NPY_MAGIC = b"\x93NUMPY"
_EMPTY, _OTHER = 2, 3
_WORDS = {"false": 0, "true": 1, "x": 1, "": _EMPTY}


def _code(cell: str) -> int:
    value = number(cell)
    return int(value == 1) if value in (0, 1) else _WORDS.get(plain(cell), _OTHER)


def is_matrix(rows: Sequence[Row]) -> bool:
    """Whether the cells are mostly 0 and 1, leaving aside those that could be labels."""
    codes = Memo(_code)
    body = [codes[cell] for _, cells in rows[1:200] or rows for cell in cells[1:2000]]
    return 3 * body.count(_OTHER) < len(body)


def read_matrix(source: Source, rows: list[Row], orientation: Orientation | None) -> ReadDesign:
    codes = Memo(_code)
    top_line, top = rows[0]
    header = top if _are_labels(top, codes) and len(rows) > 1 else None
    body = rows if header is None else rows[1:]
    lines = [line for line, _ in body]
    first = [cells[0] for _, cells in body]
    labelled = _are_labels(first, codes) or (header is not None and not header[0])
    row_ids = read_ids(source, first, lines) if labelled else None
    width = max(len(cells) for _, cells in body) - labelled
    column_ids, corner = None, None
    if header is not None:
        no_corner = not labelled or (bool(header[0]) and len(header) == width)
        corner = None if no_corner else role_of(header[:1])
        names = header if no_corner else header[1:]
        column_ids, width = read_ids(source, names, [top_line] * len(names)), len(names)
        check_labels(source.path, column_ids, [top_line] * width)
    if row_ids is not None:
        check_labels(source.path, row_ids, lines)
    ones = _ones(source.path, body, codes, int(labelled), width, header is not None and labelled)
    stated = stated_orientation(
        source.path, orientation, role_of(row_ids) or corner, role_of(column_ids)
    )
    return _design(source.path, ones, stated, row_ids, column_ids)


def _are_labels(cells: Sequence[str], codes: Memo[int]) -> bool:
    """Labels are text, or numbers that count up. One stray 2 among 0 and 1 is neither."""
    others = sum(codes[cell] == _OTHER for cell in cells)
    numbers = [whole(cell) for cell in cells if codes[cell] != _EMPTY]
    start = next(iter(numbers), None) or 0
    counts_up = numbers == list(range(start, start + len(numbers)))
    return 2 * others > len(cells) or (others > 0 and counts_up)


def _ones(
    path: StrPath, body: list[Row], codes: Memo[int], start: int, width: int, ticked: bool
) -> NDArray[np.bool_]:
    """The cells from column `start`. A `ticked` grid may leave all of its zeros empty."""
    if len(body) * width > DESIGN_LIMITS.megabytes * 2**20:
        raise file_error(
            path, f"is too large as a {len(body):,} x {width:,} matrix; write pool,sample rows"
        )
    packed = [bytes(map(codes.__getitem__, cells[start:])) for _, cells in body]
    ticked = ticked and not any(0 in row for row in packed)
    for (line, cells), row in zip(body, packed, strict=True):
        if len(row) > width or (len(row) < width and not ticked):
            raise file_error(
                path,
                f"has {len(row):,} values where the matrix has {width:,} columns; "
                "check that the file is whole",
                line=line,
            )
        if _OTHER in row or (_EMPTY in row and not ticked):
            cell = cells[start + row.index(_OTHER if _OTHER in row else _EMPTY)]
            raise file_error(path, f"has {quoted(cell)} in a matrix; write 0 or 1", line=line)
    flat = np.frombuffer(b"".join(row.ljust(width, b"\0") for row in packed), np.uint8)
    ones: NDArray[np.bool_] = flat.reshape(len(body), width) == 1
    return ones


def read_npy(path: StrPath, data: bytes, orientation: Orientation | None) -> ReadDesign:
    """The header's shape is checked against the file's size before any memory is taken."""
    stream = io.BytesIO(data)
    formats = np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            old = formats.read_magic(stream) == (1, 0)
            read_header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
            shape, fortran, dtype = read_header(stream)
        if len(shape) != 2 or min(shape) < 1 or dtype.kind not in "biuf":
            raise ValueError(f"it holds {dtype} of shape {shape}")
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    except (ValueError, TypeError, SyntaxError, OverflowError, tokenize.TokenError) as error:
        raise file_error(
            path, f"is not a whole matrix of numbers ({error!s:.100}); save it with numpy.save"
        ) from None
    matrix = flat.reshape(shape, order="F" if fortran else "C")
    ones = matrix == 1
    if (wrong := matrix[~ones & (matrix != 0)]).size:
        raise file_error(path, f"has {wrong[0]} in a matrix; use only 0 and 1")
    return _design(path, ones, orientation, None, None)


def _design(
    path: StrPath,
    ones: NDArray[np.bool_],
    orientation: Orientation | None,
    row_ids: list[str] | None,
    column_ids: list[str] | None,
) -> ReadDesign:
    height, width = ones.shape
    doubts = []
    if orientation is None and height > width:
        raise file_error(
            path,
            f"has {height:,} rows and {width:,} columns, so with a row per pool there would be "
            f"more pools than samples; {orientation_fix()}",
        )
    if orientation is None and height == width and not np.array_equal(ones, ones.T):
        message = f"{path} is square and was read with a row per pool; check its orientation."
        doubts.append(Finding("design-orientation", "check", message))
    orientation = orientation or "pools"
    rows, columns = (indices.astype(np.int64) for indices in np.nonzero(ones))
    design = assemble(
        path, Axis(height, row_ids, rows), Axis(width, column_ids, columns), orientation
    )
    return ReadDesign(design, f"a 0/1 matrix with a row per {orientation[:-1]}", tuple(doubts))
