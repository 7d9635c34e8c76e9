"""Getting bytes and text from a file, within stated limits."""

from __future__ import annotations

import codecs
import io
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from poolsieve._errors import InputError, StrPath, file_error, reason_for


class Limits(NamedTuple):
    megabytes: int
    rows: int


DESIGN_LIMITS = Limits(megabytes=256, rows=10_000_000)
TABLE_LIMITS = Limits(megabytes=64, rows=2_000_000)
SETTINGS_LIMITS = Limits(megabytes=1, rows=10_000)
MAX_UNPACKED_MEGABYTES = 128
MAX_ARCHIVE_MEMBERS = 2_000
MAX_TABLE_CELLS = 60_000_000
MAX_WORKBOOK_CELLS = 10_000_000
MAX_WORKBOOK_SECONDS = 60
MAX_XML_ELEMENTS = 3_000_000
FALLBACK_ENCODING = "cp1252"

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08]")
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def read_bytes(path: StrPath, limits: Limits) -> bytes:
    """The whole file, unless it is empty, unreadable or over the limit."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a file, got {type(path).__name__}")
    most = limits.megabytes * 2**20
    try:
        size = Path(path).stat().st_size
        with Path(path).open("rb") as stream:
            # Windows commits all the memory that a read asks for. A pipe states no size.
            data = stream.read(size + 1) if size <= most else b""
            if len(data) > size:
                data += stream.read(most - size)
    except OSError as error:
        raise file_error(path, f"cannot be read ({reason_for(error)}); check the path") from error
    if Path(path).name.startswith(("~$", ".~lock.")) and size < 1000:
        raise file_error(
            path, "only marks that a workbook is open in a spreadsheet; give the workbook itself"
        )
    if max(size, len(data)) > most:
        raise file_error(
            path,
            f"is larger than the limit of {limits.megabytes} MB; check that it is the right file",
        )
    if not data:
        raise file_error(path, "is empty; save or export it again")
    return data


def decode_text(path: StrPath, data: bytes, limits: Limits) -> tuple[str, bool]:
    """The text with LF line ends, and whether its code page was a guess."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name, guessed = marked or _unmarked_utf16(data[:4096]) or "utf-8", False
    try:
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            if marked or name != "utf-8":
                raise
            text, guessed = data.decode(FALLBACK_ENCODING, errors="replace"), True
    except UnicodeError:
        raise file_error(path, f"is cut short or is not {name} text; save it again") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if text.startswith("%PDF-"):
        raise file_error(path, "is a PDF; export the table as CSV, text or xlsx")
    if "\x00" in text or _BINARY.search(text, 0, 4096):
        raise file_error(path, "is not text or a workbook; export it as CSV, text or xlsx")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_rows(path, text.count("\n"), limits)
    return text, guessed


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def check_rows(path: StrPath, rows: int, limits: Limits) -> None:
    if rows > limits.rows:
        raise file_error(
            path, f"has {rows:,} rows, over the limit of {limits.rows:,}; export only the table"
        )


def is_zip(data: bytes) -> bool:
    """Bio-Rad's archives start with the mark of one that spans several disks."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00PK"))


def gunzipped(path: StrPath, data: bytes, limits: Limits) -> bytes:
    """The content of a gzip file, and any other file as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip

    most = limits.megabytes * 2**20
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            content = stream.read(most + 1)
    except _ZIP_ERRORS as error:
        raise file_error(path, f"is a damaged gzip file ({error}); pack it again") from None
    if len(content) > most:
        raise file_error(
            path, f"unpacks to over the limit of {limits.megabytes} MB; export only the table"
        )
    return content


def unpack(path: StrPath, data: bytes) -> dict[str, bytes]:
    """The members of a zip archive, by name, unless they are too many or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > MAX_UNPACKED_MEGABYTES * 2**20 or len(members) > MAX_ARCHIVE_MEMBERS:
                raise file_error(
                    path,
                    f"unpacks to {size / 2**20:,.0f} MB in {len(members):,} parts, over the limit "
                    f"of {MAX_UNPACKED_MEGABYTES} MB or {MAX_ARCHIVE_MEMBERS:,} parts; "
                    "export only the results",
                )
            return {member.filename: _read_member(archive, member) for member in members}
    except InputError:
        raise
    except _ZIP_ERRORS as error:
        raise file_error(path, f"is a damaged archive ({error}); export it again") from None


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("a part is not stored or deflated")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # A bounded read: the stated size may be wrong.
