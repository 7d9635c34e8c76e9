"""The cells of an xlsx, xlsb, xls or ods workbook, as text."""

from __future__ import annotations

import io
import json
import os
import re
import subprocess
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from poolsieve._errors import StrPath, file_error
from poolsieve.io.tables._bytes import MAX_WORKBOOK_CELLS, MAX_WORKBOOK_SECONDS

_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w{1,9}:)?)c\b(?P<attributes>[^<>]{0,200})>\s*"
    rb"<(?P=ns)f\b[^<>]{0,300}(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v ?/>|<(?P=ns)v>(?P<value>0?)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_TYPE = re.compile(rb' t="[^"]*"')
_ODS_ERROR = re.compile(rb'office:string-value=""([^<>]{0,300}?) calcext:value-type="error"')
# An xlsb record starts with its type and its size, each in bytes of seven bits.
_RECORD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_ERROR_RECORDS = (b"\x03", b"\x0b")  # A constant, and a formula's result.


class Worksheet(TypedDict):
    name: str
    hidden: bool
    first_line: int
    rows: list[list[str]]


def read_worksheets(path: StrPath, data: bytes, members: Mapping[str, bytes]) -> list[Worksheet]:
    """Every worksheet in `data`. `members` are its unpacked parts, if it is a zip archive."""
    script = Path(__file__).with_name("_workbook_process.py")
    try:
        process = subprocess.run(
            [sys.executable, os.fspath(script), str(MAX_WORKBOOK_CELLS)],
            input=_with_errors_as_text(data, members),
            capture_output=True,
            timeout=MAX_WORKBOOK_SECONDS,
            check=True,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        answer = json.loads(process.stdout)
    except subprocess.TimeoutExpired:
        answer = {"error": f"not read in {MAX_WORKBOOK_SECONDS} seconds"}
    except (subprocess.CalledProcessError, ValueError):
        answer = {"error": "its reader gave up"}
    if "error" in answer:
        raise file_error(
            path,
            f"is a workbook that is damaged, locked, or over the limit of {MAX_WORKBOOK_CELLS:,} "
            f"cells ({answer['error']}); export it again, or save the table as CSV",
        )
    sheets: list[Worksheet] = answer["sheets"]
    return sheets


def _with_errors_as_text(data: bytes, members: Mapping[str, bytes]) -> bytes:
    """calamine gives an error such as '#REF!', and a formula that was never worked out, as an empty
    cell, which could pass for 'no Ct'."""
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to work them out on opening.
    stale = b'fullCalcOnLoad="1"' in members.get("xl/workbook.xml", b"")
    mended = {name: _mended(name, part, stale=stale) for name, part in members.items()}
    if mended == members:
        return data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in mended.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return buffer.getvalue()


def _mended(name: str, part: bytes, *, stale: bool) -> bytes:
    def without_value(cell: re.Match[bytes]) -> bytes:
        if (cell["value"] and not stale) or b' t="str"' in cell["attributes"]:
            return cell[0]  # It came to 0, or to empty text.
        ns, attributes = cell["ns"], _TYPE.sub(b"", cell["attributes"])
        return b'<%sc%s t="str"><%sv>#FORMULA!</%sv></%sc>' % (ns, attributes, ns, ns, ns)

    if name == "content.xml":
        return _ODS_ERROR.sub(rb'office:string-value="#ERROR!"\1', part)
    if "sheets" not in name:
        return part
    if name.endswith(".bin"):
        return _mended_binary(part)
    if re.search(rb"[<:]f[ >/]", part):
        part = _FORMULA.sub(without_value, part)
    return part.replace(b' t="e"', b' t="str"')


def _mended_binary(sheet: bytes) -> bytes:
    text = b"\x07\0\0\0" + "#ERROR!".encode("utf-16-le")
    pieces, copied, at = [], 0, 0
    while record := _RECORD.match(sheet, at):
        at = record.end() + sum((byte & 127) << 7 * n for n, byte in enumerate(record[2]))
        if record[1] in _ERROR_RECORDS:
            cell = sheet[record.end() : record.end() + 8] + text  # Its column and style stay.
            pieces += [sheet[copied : record.start()], bytes([6, len(cell)]), cell]
            copied = at
    return b"".join([*pieces, sheet[copied:]])
