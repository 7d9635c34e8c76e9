"""A data frame of pandas, polars or Arrow as a source, without importing any of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from poolsieve.io.tables._source import Grid, Source

FRAME_NAME = "the data frame"


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") or hasattr(value, "to_frame")


def frame_source(frame: Any, *, nan_is_a_value: Callable[[str], bool]) -> Source:
    """Its headings are line 1. A null is an empty cell; in a column of numbers whose heading
    passes `nan_is_a_value`, it is 'NaN'."""
    columns = []
    for name, values in _columns(frame if hasattr(frame, "columns") else frame.to_frame()):
        heading = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        numbers = all(isinstance(value, float) or _is_null(value) for value in values)
        null = "NaN" if numbers and nan_is_a_value(heading.strip()) else ""
        columns.append([heading, *(null if _is_null(value) else str(value) for value in values)])
    rows = list(enumerate(map(list, zip(*columns, strict=True)), 1))
    return Source(FRAME_NAME, worksheets=(Grid(given=rows),))


def _columns(frame: Any) -> list[tuple[object, list[object]]]:
    if hasattr(frame, "to_pydict"):
        return list(frame.to_pydict().items())
    if not hasattr(frame, "reset_index"):
        return [(name, list(frame[name])) for name in frame.columns]
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":  # Labels, not row numbers.
        frame = frame.reset_index(allow_duplicates=True)
    return [(name, list(values)) for name, values in frame.items()]


def _is_null(value: object) -> bool:
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")
