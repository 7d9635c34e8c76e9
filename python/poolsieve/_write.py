"""Writing files whole or not at all, and CSV that a spreadsheet will not execute."""

from __future__ import annotations

import csv
import errno
import io
import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from poolsieve._errors import StrPath, file_error, named, reason_for

# The full-width signs start formulas too, in East Asian spreadsheets.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")
_DESIGN_START = re.compile(rb'[^{]{0,8}\{\s*"format":\s*"poolsieve-design"')
_SIGNED_NUMBER = re.compile(r"[+-]\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")


def write_atomically(path: StrPath, data: str | bytes, *, overwrite: bool = True) -> None:
    """Write `data` (text as UTF-8, line ends untouched), or leave the old file as it was."""
    payload = data.encode() if isinstance(data, str) else data
    target = Path(path)
    if not overwrite:
        refuse_existing(target)
    if target.exists() and not (target.is_file() or target.is_dir()):
        target.write_bytes(payload)  # A pipe or a device cannot be replaced.
        return
    _keep_design(path, payload)
    target = target.resolve()  # Write through a link instead of replacing it.
    partial = target.parent / f".{target.name[:100]}.{os.urandom(6).hex()}.tmp"
    try:
        if target.is_file() and not os.access(target, os.W_OK):  # A rename would ignore that.
            raise PermissionError(errno.EACCES, "the file is read-only")
        try:
            with partial.open("xb") as stream:
                stream.write(payload)
                stream.flush()
                os.fsync(stream.fileno())
            if target.is_file():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, reason_for(error), os.fspath(path)) from error


def _keep_design(path: StrPath, payload: bytes) -> None:
    """Only a design may replace a design: it is the one record of what was pipetted."""
    if _DESIGN_START.match(payload) or not (Path(path).is_file() and os.access(path, os.R_OK)):
        return
    with Path(path).open("rb") as stream:
        if _DESIGN_START.match(stream.read(200)):
            raise file_error(path, "is a design file; choose another name for the output")


def refuse_existing(path: StrPath) -> None:
    """Stop if `path` is a file already. Call it before long work whose result goes there."""
    if Path(path).is_file():
        replace = named("overwrite", True)
        raise file_error(path, f"already exists; choose another name, or replace it with {replace}")


def refuse_input(path: StrPath, inputs: Iterable[StrPath]) -> None:
    """Stop if writing `path` would replace one of the files that were read."""
    if Path(path).is_file() and any(Path(path).samefile(name) for name in inputs):
        raise file_error(path, "is one of the input files; choose another name for the output")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV with LF line ends; None is an empty cell, and text goes through `as_text`."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue()


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if cell.isalnum():  # Most cells; this saves seconds on a million rows.
        return cell
    if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        cell = "'" + cell
    # Before Python 3.13, csv leaves a lone CR unquoted, where it would start a new row.
    return cell.replace("\r\n", "\n").replace("\r", "\n")


def without_apostrophe(cell: str) -> str:
    """Undo `as_text`, so that ids come back from our own CSV files as they went in."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
