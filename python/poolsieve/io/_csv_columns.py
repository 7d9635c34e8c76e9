"""The text of `csv_text`, made by columns: several times as fast on a million rows."""

from __future__ import annotations

from collections.abc import Sequence

from poolsieve._write import csv_text


def csv_cells(texts: Sequence[str]) -> Sequence[str]:
    """Each text as it stands in a row of several cells."""
    if "".join(texts).encode(errors="replace").isalnum():
        return texts
    return [csv_text([[text]])[:-1] if _needs_care(text) else text for text in texts]


def interleaved(columns: Sequence[Sequence[str]]) -> str:
    """The first piece of every column, then the second, and so on. They bring their own commas."""
    pieces = [""] * sum(map(len, columns))
    for place, column in enumerate(columns):
        pieces[place :: len(columns)] = column
    return "".join(pieces)


def _needs_care(text: str) -> bool:
    """Whether the text might need quotes, or an apostrophe before it."""
    plain = text[:1].isalnum() and text.isprintable() and "," not in text and '"' not in text
    return bool(text) and not plain
