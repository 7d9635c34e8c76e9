"""The volumes on a sample sheet."""

from __future__ import annotations

import re

from poolsieve._errors import listed, quoted
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._cells import Memo, key, number, plain
from poolsieve.io.tables._table import Table

_UNITS = ("ul", "\u03bcl", "ml")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER = re.compile(r"[1-9]([.,])[0-9]{3}")  # 1.5 in one country, 1500 in another.
_DECIMAL = re.compile(r"([.,])[0-9]{1,2}(?![0-9])")


def read_volumes(table: Table, findings: list[Finding]) -> tuple[float | None, ...] | None:
    """In uL; None for a sample whose cell is empty or unclear."""
    if "volume" not in table or not any(cells := table.column("volume")):
        return None
    unit = "ml" if key(table.heading("volume")).endswith("ml") else "ul"
    marks = {match[1] for cell in set(cells) if (match := _DECIMAL.search(cell))}
    volumes = tuple(map(Memo(lambda cell: _volume(cell, unit, marks)).__getitem__, cells))
    unknown = [row for row, volume in enumerate(volumes) if volume is None]
    if len(unknown) == len(cells):
        for row, cell in enumerate(cells):
            if any(map(str.isdigit, cell)):
                fix = "write uL as in 1500 or 62.5"
                raise table.error(row, f"{quoted(cell)} is not a clear volume; {fix}")
    if unknown:
        lines = listed(f"line {table.lines[row]}: {quoted(cells[row])}" for row in unknown)
        message = f"In {table.path}, these volumes are empty or unclear, so not checked: {lines}."
        findings.append(Finding("volume-unknown", "check", message))
    return volumes if len(unknown) < len(cells) else None


def _volume(cell: str, unit: str, marks: set[str]) -> float | None:
    """`marks` are the decimal marks that the column's other cells show."""
    text = plain(cell)
    if text.endswith(_UNITS):
        text, unit = text[:-2].strip(), text[-2:]
    if either := _EITHER.fullmatch(text):
        if unit != "ml" and (len(marks) != 1):
            return None
        text = text if unit == "ml" or either[1] in marks else text.replace(either[1], "")
    elif (grouped := _GROUPED.fullmatch(text)) and number(text) is None:
        text = text.replace(grouped[1], "")
    volume = number(text)
    if volume is None or not 0 <= volume < 1e9:
        return None
    return volume * 1000 if unit == "ml" else volume
