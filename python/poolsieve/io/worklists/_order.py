"""The order in which the transfers are made."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from poolsieve.design import Design
from poolsieve.designs._channels import line_and_channel
from poolsieve.designs._pipetting import routes
from poolsieve.layout import Layout


def is_later_round(design: Design) -> bool:
    return "follows" in design.origin


def transfer_order(design: Design, layout: Layout, channels: int) -> NDArray[np.intp]:
    """The design's memberships, a rack at a time. A stroke's transfers follow each other."""
    assert layout.sample_wells is not None
    wells, (pools, samples) = layout.sample_wells, design.memberships()
    numbers: dict[str, int] = {}
    racks = np.array([numbers.setdefault(well.plate, len(numbers)) for well in wells])
    if channels > 1:
        places = line_and_channel(channels, layout.sample_plate_size)
        line, channel = np.array([places[well.name] for well in wells])[samples].T
        first_pool: dict[object, int] = {}
        found = zip(routes(design, layout, channels), pools.tolist(), strict=True)
        strokes = [first_pool.setdefault(route, 2 * pool + route.turned) for route, pool in found]
        return np.lexsort((channel, np.array(strokes), line, racks[samples]))
    place = np.arange(len(wells))
    if is_later_round(design):
        # Its tubes are picked from the racks: along the rows, unless they are listed by columns.
        rows, columns = np.array([(well.row, well.column) for well in wells]).T
        if not np.array_equal(np.lexsort((rows, columns, racks)), place):
            place = rows * (columns.max() + 1) + columns
    return np.lexsort((pools, place[samples], racks[samples]))
