"""Designs that a pipette with several channels can make."""

from __future__ import annotations

from itertools import islice

from poolsieve import _core
from poolsieve._checks import as_seed, instance, whole_number
from poolsieve.design import Design
from poolsieve.designs._channels import pool_lines, rack_places
from poolsieve.designs._places import at_places
from poolsieve.layout import Layout


def multichannel(
    *, samples: int, pools: int, weight: int, channels: int = 8, seed: int = 0, turned: bool = False
) -> Design:
    """Each stroke of the pipette moves a whole rack column into a plate column.

    With 12 channels it moves a row, and with 96 a plate. The design has its wells: samples and
    pools both fill 96-well plates, a stroke's wells at a time. Pools that would be empty are left
    out. The same arguments give the same design in every release.

    Args:
        pools: A multiple of `channels`.
        weight: The plate columns that each rack column goes into, chosen for the least overlap.
            With 1, consecutive rack columns share a plate column: these are plain pools.
        turned: Some strokes are made with the pipette turned round, so that row A goes into row
            H. That tells more samples apart, but only a person can do it.
    """
    counts = {"samples": samples, "pools": pools, "weight": weight, "channels": channels}
    counts = {name: whole_number(name, value, 1) for name, value in counts.items()}
    samples, pools, weight, channels = counts.values()
    seed, turned = as_seed(seed), instance("turned", turned, bool)
    native = _core.structured.multichannel(samples, pools, weight, channels, seed, turned)
    origin = {"kind": "multichannel", **counts, "seed": seed, "turned": turned}
    pool_wells = (well for line in pool_lines(channels) for well in line.wells)
    layout = Layout(
        tuple(islice(pool_wells, pools)),
        96,
        sample_wells=tuple(islice(rack_places(channels), samples)),
    )
    full = Design._wrap(native, origin).replace(layout=layout)
    return full if full.pool_sizes.all() else at_places(full, range(samples))
