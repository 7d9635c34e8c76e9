"""The volumes on a sample sheet."""

from __future__ import annotations

from poolsieve._errors import listed, quoted, warn
from poolsieve._text import Memo, has_digit, key, number, plain
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._numbers import amount, decimal_mark
from poolsieve.io.tables._table import Table

_UNITS = ("ul", "\u03bcl", "ml")


def read_volumes(table: Table) -> tuple[float | None, ...] | None:
    """In uL; None for a sample whose cell is empty or unclear."""
    if "volume" not in table or not any(cells := table.column("volume")):
        return None
    unit = "ml" if key(table.heading("volume")).endswith("ml") else "ul"
    mark = decimal_mark(plain(cell).rstrip("mu\u03bcl ") for cell in set(cells))
    volumes = tuple(map(Memo(lambda cell: _volume(cell, unit, mark)).__getitem__, cells))
    unknown = [row for row, volume in enumerate(volumes) if volume is None]
    if len(unknown) == len(cells):
        for row, cell in enumerate(cells):
            if has_digit(cell):
                fix = "write uL as in 1500 or 62.5"
                raise table.error(row, f"{quoted(cell)} is not a clear volume; {fix}")
    if unknown:
        lines = listed(f"line {table.lines[row]}: {quoted(cells[row])}" for row in unknown)
        message = f"In {table.path}, these volumes are empty or unclear, so not checked: {lines}."
        warn(Finding("volume-unknown", "check", message))
    return volumes if len(unknown) < len(cells) else None


def _volume(cell: str, unit: str, mark: str | None) -> float | None:
    text = plain(cell)
    if text.endswith(_UNITS):
        text, unit = text[:-2].strip(), text[-2:]
    volume = amount(text, mark)
    if (unit == "ml" or (volume is None and text[:2].isdigit())) and number(text) is not None:
        volume = number(text)  # No tube holds thousands of mL, or tens of thousands of uL.
    if volume is None or not 0 <= volume < 1e9:
        return None
    return volume * 1000 if unit == "ml" else volume
