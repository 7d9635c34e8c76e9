"""Wells for a design that came without them, and the shape of the samples' racks."""

from __future__ import annotations

import dataclasses
import re
from itertools import count, islice
from typing import Literal

from poolsieve._errors import named
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.layout import Layout, Well, _grid_names, _smallest_plate, plate_shape

_DIRECTIONS = {"rows": "along the rows (A1, A2, ...)", "columns": "down the columns (A1, B1, ...)"}


def rack_grid(design: Design, rack_shape: str | None) -> tuple[int, int]:
    """The rows and columns of the samples' racks: as stated, or those of the design's plates."""
    layout = design.layout
    if rack_shape is None:
        return plate_shape(96 if layout is None else layout.sample_plate_size)
    match = re.fullmatch(r"\s*([0-9]{1,2})\s*[xX\u00d7]\s*([0-9]{1,2})\s*", str(rack_shape))
    rows, columns = map(int, match.groups()) if match else (0, 0)
    if not (1 <= rows <= 16 and 1 <= columns <= 24):
        raise ValueError(f"give the rack shape as rows x columns, 1x1 to 16x24; got {rack_shape!r}")
    for name, well in zip(design.sample_ids, (layout and layout.sample_wells) or (), strict=False):
        if well.row >= rows or well.column >= columns:
            raise ValueError(
                f"{name} stands in {well}, outside a rack of {rows} rows and {columns} columns; "
                f"correct {named('rack_shape')}"
            )
    return rows, columns


def with_pool_wells(design: Design) -> tuple[Layout, list[Finding]]:
    """The design's layout, or else the one that every step assumes, with a finding."""
    if design.layout is not None:
        return design.layout, []
    layout = Layout.for_pools(design.n_pools)
    message = (
        f"The design has no wells for its pools. They go in order {_DIRECTIONS['rows']} of "
        f"96-well plates: {_ends(design.pool_ids, layout.pool_wells)}."
    )
    return layout, [Finding("assumed-pool-wells", "check", message)]


def complete_layout(
    design: Design, sample_order: Literal["rows", "columns"] | None, grid: tuple[int, int]
) -> tuple[Layout, list[Finding]]:
    """The design's layout with a well for every pool and sample, and what had to be assumed."""
    layout, assumed = with_pool_wells(design)
    if layout.sample_wells is not None:
        if sample_order is not None:
            raise ValueError(
                f"the design already has a well for each sample; leave out {named('sample_order')}"
            )
        return layout, assumed

    order = sample_order or "rows"
    names = _grid_names(*grid, order)
    places = (Well(f"Samples{number}", name) for number in count(1) for name in names)
    wells = tuple(islice(places, design.n_samples))
    message = (
        f"The design has no wells for its samples. Load them in order {_DIRECTIONS[order]} of "
        f"{len(names)}-well plates: {_ends(design.sample_ids, wells)}."
    )
    assumed.append(Finding("assumed-sample-wells", "check", message))
    size = _smallest_plate(names)
    return dataclasses.replace(layout, sample_wells=wells, sample_plate_size=size), assumed


def _ends(ids: tuple[str, ...], wells: tuple[Well, ...]) -> str:
    return " to ".join(f"{ids[at]} in {wells[at]}" for at in sorted({0, len(ids) - 1}))
