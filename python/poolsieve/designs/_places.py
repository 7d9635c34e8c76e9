"""The places of a design: those that hold a sample, those that are free, and their plates."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import compress, islice

import numpy as np

from poolsieve.design import Design
from poolsieve.designs._channels import line_of, pool_lines
from poolsieve.designs._pipetting import channels_of
from poolsieve.layout import Layout, Well

MOST_FREE_PLACES = 16


def at_places(full: Design, places: Sequence[int]) -> Design:
    """The design whose sample j has the pools of `places[j]`, with its id and well.

    Pools keep their ids and wells. Those that get no sample are left out, and named in the origin.
    """
    layout = full.layout
    assert layout is not None
    sample_at = np.full(full.n_samples, -1)
    sample_at[np.asarray(places)] = np.arange(len(places))
    pools, members = full.memberships()
    filled = sample_at[members] >= 0
    used = np.bincount(pools[filled], minlength=full.n_pools) > 0
    if not used.any():
        raise ValueError(f"the places of these {len(places)} samples are in no pool")
    empty = list(compress(full.pool_ids, ~used))
    design = Design.from_memberships(
        (np.cumsum(used) - 1)[pools[filled]],
        sample_at[members[filled]],
        pools=int(used.sum()),
        samples=len(places),
        sample_ids=[full.sample_ids[place] for place in places],
        pool_ids=compress(full.pool_ids, used),
        origin={**full.origin, "empty_pools": empty} if empty else full.origin,
    )
    pool_wells = tuple(compress(layout.pool_wells, used))
    plates = {well.plate for well in pool_wells}
    wells, volumes = layout.sample_wells, layout.sample_volumes
    return design.replace(
        layout=dataclasses.replace(
            layout,
            pool_wells=pool_wells,
            control_wells=tuple(well for well in layout.control_wells if well.plate in plates),
            sample_wells=wells and tuple(wells[place] for place in places),
            sample_volumes=volumes and tuple(volumes[place] for place in places),
        )
    )


def with_free_places(day: Design, full: Design, free: Iterable[int]) -> Design:
    """`day` with a record of the first places of `full` that late tubes can take.

    Each is [its rack and well, or None; [the id, plate and well of each of its pools]].
    """
    assert full.layout is not None
    wells, pool_wells = full.layout.sample_wells, full.layout.pool_wells
    places = [
        [
            [wells[place].plate, wells[place].name] if wells else None,
            [[full.pool_ids[i], pool_wells[i].plate, pool_wells[i].name] for i in pools],
        ]
        for place in islice(free, MOST_FREE_PLACES)
        if (pools := full.pools_of(place).tolist())
    ]
    return day.replace(origin={**day.origin, "free_places": places}) if places else day


def on_plates(design: Design, plate_size: int, controls: Sequence[str]) -> Design:
    """The design with new wells for its pools. Each pool stays under its channel."""
    old, channels = design.layout, channels_of(design)
    if old is None or channels == 1:
        new = Layout.for_pools(design.n_pools, plate_size=plate_size, controls=controls)
    else:
        now = [line_of(well, channels, old.plate_size) for well in old.pool_wells]
        free = pool_lines(channels, plate_size, controls)
        moved = dict(zip(dict.fromkeys(line for line, _ in now), free, strict=False))
        wells = [Well(moved[line].plate, moved[line].names[channel]) for line, channel in now]
        if taken := {well.name for well in wells} & set(controls):
            raise ValueError(
                f"the head of 96 channels fills {min(taken)}, so it cannot be a control well; make "
                "the design again with its control wells"
            )
        new = Layout._with_controls(wells, plate_size, controls)
    if old is not None:
        kept = ("sample_wells", "sample_plate_size", "sample_volumes")
        new = dataclasses.replace(new, **{name: getattr(old, name) for name in kept})
    # The record of free places names the old wells.
    origin = {key: value for key, value in design.origin.items() if key != "free_places"}
    return design.replace(layout=new, origin=origin)
