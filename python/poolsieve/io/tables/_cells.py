"""What one cell says."""

from __future__ import annotations

import unicodedata

from poolsieve._write import without_apostrophe

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad")) | {0xA0: " ", 0x202F: " "}


def clean(cell: str) -> str:
    """The cell without stray spaces, invisible marks and a spreadsheet's guards for text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    if cell.startswith("'"):
        return cell[1:] if cell[1:].isdigit() else without_apostrophe(cell)
    return cell
