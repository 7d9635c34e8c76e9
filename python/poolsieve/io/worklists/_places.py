"""Wells for a design that came without them, and the shape of the samples' racks."""

from __future__ import annotations

import dataclasses
import re
from itertools import count, islice
from typing import Literal

from poolsieve._errors import listed, named
from poolsieve.design import Design
from poolsieve.designs._channels import LINE_WORDS
from poolsieve.designs._pipetting import channels_of
from poolsieve.findings import Finding
from poolsieve.layout import Layout, Well, _grid_names, _smallest_plate, plate_shape

_DIRECTIONS = {"rows": "along the rows (A1, A2, ...)", "columns": "down the columns (A1, B1, ...)"}


def read_shape(rack_shape: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,2})\s*[xX\u00d7]\s*([0-9]{1,2})\s*", str(rack_shape))
    rows, columns = map(int, match.groups()) if match else (0, 0)
    if not (1 <= rows <= 16 and 1 <= columns <= 24):
        raise ValueError(f"give the rack shape as rows x columns, 1x1 to 16x24; got {rack_shape!r}")
    return rows, columns


def rack_grid(design: Design, rack_shape: str | None, channels: int = 1) -> tuple[int, int]:
    """The rows and columns of the samples' racks: as stated, or those of the design's plates."""
    layout = design.layout
    standard = plate_shape(96 if layout is None else layout.sample_plate_size)
    if rack_shape is None:
        return standard
    rows, columns = read_shape(rack_shape)
    if channels > 1 and (rows, columns) != standard:
        raise ValueError(
            f"{channels} channels need racks of {standard[0]}x{standard[1]}, not {rack_shape}; "
            f"correct {named('rack_shape')}, or use {named('channels', 1)}"
        )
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
        if (channels := channels_of(design)) > 1 and not design.origin.get("scanned"):
            order: Literal["rows", "columns"] = "rows" if channels == 12 else "columns"
            assumed.append(_load_in_order(design, layout.sample_wells, order, grid))
        return layout, assumed

    order = sample_order or "rows"
    names = _grid_names(*grid, order)
    places = (Well(f"Samples{number}", name) for number in count(1) for name in names)
    # The tubes of a later round stand where they stood for the first.
    indices = design.origin.get("places", range(design.n_samples))
    in_order = list(islice(places, max(indices) + 1))
    wells = tuple(in_order[index] for index in indices)
    assumed.append(_load_in_order(design, wells, order, grid))
    size = _smallest_plate(names)
    return dataclasses.replace(layout, sample_wells=wells, sample_plate_size=size), assumed


def rack_findings(design: Design, channels: int) -> list[Finding]:
    """What a person must change in the racks before the first transfer."""
    found, wells = [], design.layout and design.layout.sample_wells
    if channels > 1 and (places := design.origin.get("take_out")):
        message = (
            f"The pipette draws from a whole {LINE_WORDS[channels]}, so take the tubes out of "
            f"these places, which must be empty: {listed((Well(*place) for place in places), 96)}."
        )
        found.append(Finding("take-out-tubes", "check", message))
    if wells and (moved := set(design.origin.get("put_in", ()))):
        samples = [j for j, name in enumerate(design.sample_ids) if name in moved]
        where = listed((f"{design.sample_ids[j]} in {wells[j]}" for j in samples), 96)
        message = f"Put these tubes in their new places: {where}."
        found.append(Finding("place-tubes", "check", message, samples=samples))
    return found


def _load_in_order(
    design: Design, wells: tuple[Well, ...], order: str, grid: tuple[int, int]
) -> Finding:
    what = "They stand as for the first round," if "follows" in design.origin else "Load them"
    message = (
        f"The design has no wells for its samples from a rack scan. {what} in order "
        f"{_DIRECTIONS[order]} of {grid[0] * grid[1]}-well plates: "
        f"{_ends(design.sample_ids, wells)}."
    )
    return Finding("assumed-sample-wells", "check", message)


def _ends(ids: tuple[str, ...], wells: tuple[Well, ...]) -> str:
    return " to ".join(f"{ids[at]} in {wells[at]}" for at in sorted({0, len(ids) - 1}))
