"""Racks and plates, arranged for drawing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from poolsieve.layout import Well


class Rack(NamedTuple):
    """`held` has the id in each place that is taken, by row and column."""

    name: str
    rows: int
    columns: int
    held: dict[tuple[int, int], str]


def racks(ids: Iterable[str], wells: Iterable[Well], shape: tuple[int, int]) -> dict[str, Rack]:
    found: dict[str, Rack] = {}
    for name, well in zip(ids, wells, strict=True):
        if well.plate not in found:
            found[well.plate] = Rack(well.plate, *shape, {})
        found[well.plate].held[well.row, well.column] = name
    return found
