"""The table of transfers that every format is written from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from poolsieve._checks import instance
from poolsieve._errors import listed
from poolsieve.design import Design
from poolsieve.io.designs._file import fingerprint
from poolsieve.io.worklists._places import complete_layout
from poolsieve.io.worklists._volumes import (
    DEFAULT_CAPACITY,
    check_capacity,
    check_samples,
    microlitres,
    transfer_volumes,
)
from poolsieve.layout import Layout, Well


class Transfer(NamedTuple):
    """`volume` uL of a sample, from its well to a pool's, with a tip of its own."""

    sample: str
    source: Well
    pool: str
    destination: Well
    volume: float


@dataclass(frozen=True, repr=False)
class Worklist:
    """Checked transfers, one sample plate after another. `make_worklist` builds it.

    Volumes are in uL. `pool_volumes` is what each pool holds at the end and `drawn_volumes` what
    each sample gives, in the design's order. `layout` has a well for every pool and sample.
    """

    design: Design
    layout: Layout
    fingerprint: str
    transfers: tuple[Transfer, ...]
    pool_volumes: tuple[float, ...]
    drawn_volumes: tuple[float, ...]
    well_capacity: float
    warnings: tuple[str, ...]

    @property
    def sample_plates(self) -> tuple[str, ...]:
        """The plates that are drawn from, in order of use."""
        return tuple(dict.fromkeys(transfer.source.plate for transfer in self.transfers))

    def __repr__(self) -> str:
        return f"Worklist({len(self.transfers)} transfers for design {self.fingerprint})"


def make_worklist(
    design: Design,
    *,
    volume: float | None = None,
    pool_volume: float | None = None,
    min_volume: float = 1.0,
    well_capacity: float | None = None,
    sample_volume: float | None = None,
    dead_volume: float = 0.0,
    sample_order: Literal["rows", "columns"] | None = None,
) -> Worklist:
    """The transfers that make the pools, or a ValueError if the volumes (uL) cannot work.

    Args:
        volume: of each transfer; 10 unless `pool_volume` is given.
        pool_volume: of each finished pool, shared equally among its samples.
        min_volume: the least that can be pipetted accurately.
        well_capacity: of a pool's well; 2000 on 96-well plates and 112 on 384-well plates.
        sample_volume: what every sample holds, in place of the volumes in the design.
        dead_volume: what must stay in each sample's well.
        sample_order: how samples fill their plates, if the design has no wells for them.
    """
    if instance("design", design, Design).n_memberships == 0:
        raise ValueError("the design puts no sample in any pool, so there is nothing to pipette")
    layout, assumptions = complete_layout(design, sample_order)
    assert layout.sample_wells is not None
    if well_capacity is None:
        well_capacity = DEFAULT_CAPACITY[layout.plate_size]
    capacity = microlitres("well_capacity", well_capacity)

    pools, samples = design.memberships()
    each = transfer_volumes(design, volume, pool_volume, min_volume)
    filled = (each * design.pool_sizes).round(2)
    drawn = np.bincount(samples, each[pools], design.n_samples).astype(np.float64).round(2)
    check_capacity(design, filled, capacity)
    check_samples(design, drawn, sample_volume, dead_volume)

    sources, destinations = layout.sample_wells, layout.pool_wells
    numbers: dict[str, int] = {}
    plates = np.array([numbers.setdefault(well.plate, len(numbers)) for well in sources])
    order = np.lexsort((pools, samples, plates[samples]))
    sample_ids, pool_ids, volumes = design.sample_ids, design.pool_ids, each.tolist()
    return Worklist(
        design=design,
        layout=layout,
        fingerprint=fingerprint(design),
        transfers=tuple(
            Transfer(sample_ids[j], sources[j], pool_ids[i], destinations[i], volumes[i])
            for i, j in zip(pools[order].tolist(), samples[order].tolist(), strict=True)
        ),
        pool_volumes=tuple(filled.tolist()),
        drawn_volumes=tuple(drawn.tolist()),
        well_capacity=capacity,
        warnings=(*assumptions, *_left_out(design)),
    )


def _left_out(design: Design) -> list[str]:
    warnings = []
    if unpooled := [design.sample_ids[j] for j in np.flatnonzero(design.weights == 0)]:
        warnings.append(f"These samples are in no pool; test them alone: {listed(unpooled)}.")
    if empty := [design.pool_ids[i] for i in np.flatnonzero(design.pool_sizes == 0)]:
        warnings.append(f"These pools get no sample and stay empty: {listed(empty)}.")
    return warnings
