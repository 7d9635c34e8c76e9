"""Wells for a design that came without them."""

from __future__ import annotations

import dataclasses
from itertools import count, islice
from typing import Literal

from poolsieve.design import Design
from poolsieve.layout import Layout, Well, well_names

_DIRECTIONS = {"rows": "along the rows (A1, A2, ...)", "columns": "down the columns (A1, B1, ...)"}


def complete_layout(
    design: Design, sample_order: Literal["rows", "columns"] | None
) -> tuple[Layout, list[str]]:
    """The design's layout with a well for every pool and sample, and what had to be assumed."""
    layout, assumptions = design.layout, []
    if layout is None:
        layout = Layout.for_pools(design.n_pools)
        assumptions.append(
            f"The design has no wells for its pools. They go in order {_DIRECTIONS['rows']} of "
            f"96-well plates: {_ends(design.pool_ids, layout.pool_wells)}."
        )
    if layout.sample_wells is not None:
        if sample_order is not None:
            raise ValueError(
                "the design already has a well for each sample; leave out --sample-order"
            )
        return layout, assumptions

    order = sample_order or "rows"
    names = well_names(layout.sample_plate_size, order=order)
    places = (Well(f"Samples{number}", name) for number in count(1) for name in names)
    wells = tuple(islice(places, design.n_samples))
    assumptions.append(
        f"The design has no wells for its samples. Load them in order {_DIRECTIONS[order]} of "
        f"{len(names)}-well plates: {_ends(design.sample_ids, wells)}. If they stand otherwise, "
        "use --sample-order, or make the design from a sample sheet with plate and well columns."
    )
    return dataclasses.replace(layout, sample_wells=wells), assumptions


def _ends(ids: tuple[str, ...], wells: tuple[Well, ...]) -> str:
    return " to ".join(f"{ids[at]} in {wells[at]}" for at in sorted({0, len(ids) - 1}))
