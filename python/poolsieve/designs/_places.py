"""A design in which only some of the places hold a sample."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from itertools import compress

import numpy as np

from poolsieve.design import Design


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
