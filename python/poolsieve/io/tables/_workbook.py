"""The cells of an xlsx, xls or ods workbook, as text."""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from poolsieve._errors import StrPath, file_error
from poolsieve.io.tables._bytes import MAX_WORKBOOK_CELLS, MAX_WORKBOOK_SECONDS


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
    """calamine gives '#REF!' and the like as an empty cell, which could pass for 'no Ct'."""
    faulty = {name for name, part in members.items() if "sheets" in name and b' t="e"' in part}
    if not faulty:
        return data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in members.items():
            archive.writestr(name, part.replace(b' t="e"', b' t="str"') if name in faulty else part)
    return buffer.getvalue()
