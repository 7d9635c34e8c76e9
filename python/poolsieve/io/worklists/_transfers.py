"""The table of transfers that every format is written from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from poolsieve._checks import instance, whole_number
from poolsieve.design import Design
from poolsieve.designs._channels import Line
from poolsieve.designs._pipetting import channels_of, route_of
from poolsieve.findings._finding import Finding, sentences
from poolsieve.io._marks import fingerprint
from poolsieve.io.designs._checks import left_out
from poolsieve.io.worklists._order import transfer_order
from poolsieve.io.worklists._places import complete_layout, rack_findings, rack_grid
from poolsieve.io.worklists._volumes import (
    DEFAULT_CAPACITY,
    check_capacity,
    check_headroom,
    check_samples,
    equal_parts,
    microlitres,
    same_in_each_line,
    transfer_volumes,
)
from poolsieve.layout import Layout, Well, plate_shape


class Transfer(NamedTuple):
    """`volume` uL of a sample, from its well to a pool's."""

    sample: str
    source: Well
    pool: str
    destination: Well
    volume: float


class Stroke(NamedTuple):
    """The transfers that the pipette's channels make at once, all of one volume."""

    source: Line
    destination: Line
    turned: bool
    transfers: tuple[Transfer, ...]

    @property
    def volume(self) -> float:
        return self.transfers[0].volume


@dataclass(frozen=True, repr=False)
class Worklist:
    """Checked transfers, one sample plate after another. `make_worklist` builds it.

    Volumes are in uL. `pool_volumes` is what each pool holds at the end and `drawn_volumes` what
    each sample gives, in the design's order. `layout` has a well for every pool and sample.
    `warnings` has the sentences of the `findings`. With several `channels`, the transfers of a
    stroke follow each other.
    """

    design: Design
    layout: Layout
    fingerprint: str
    transfers: tuple[Transfer, ...]
    pool_volumes: tuple[float, ...]
    drawn_volumes: tuple[float, ...]
    well_capacity: float
    warnings: tuple[str, ...]
    findings: tuple[Finding, ...] = ()
    tip_per: Literal["transfer", "sample"] = "transfer"
    mix: int = 0
    _stated_grid: tuple[int, int] | None = None
    channels: int = field(default=1, kw_only=True)

    @cached_property
    def _strokes(self) -> list[Stroke]:
        layout, channels = self.layout, self.channels
        if channels == 1:  # The same, but twice as fast.
            line = cache(lambda plate, name: Line(plate, (name,)))
            return [
                Stroke(
                    line(t.source.plate, t.source.name),
                    line(t.destination.plate, t.destination.name),
                    False,
                    (t,),
                )
                for t in self.transfers
            ]
        groups = groupby(
            self.transfers, lambda t: route_of(t.source, t.destination, layout, channels)
        )
        return [Stroke(*route, tuple(transfers)) for route, transfers in groups]

    @property
    def _n_strokes(self) -> int:
        is_plain = self.channels == 1 and "_strokes" not in vars(self)
        return len(self.transfers if is_plain else self._strokes)

    def _in_parts(self, most: float) -> Worklist:
        """The same transfers, with each stroke of more than `most` uL made as several."""
        if all(transfer.volume <= most for transfer in self.transfers):
            return self
        split = replace(self)
        vars(split)["_strokes"] = [
            stroke._replace(transfers=tuple(t._replace(volume=part) for t in stroke.transfers))
            for stroke in self._strokes
            for part in equal_parts(stroke.volume, most)
        ]
        return split

    @property
    def _grid(self) -> tuple[int, int]:
        """The rows and columns of the samples' racks."""
        return self._stated_grid or plate_shape(self.layout.sample_plate_size)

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
    rack_shape: str | None = None,
    tip_per: Literal["transfer", "sample"] = "transfer",
    mix: int = 0,
    channels: int | None = None,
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
        rack_shape: the rows and columns of the samples' racks, such as "4x6", if they are not
            those of a 96- or 384-well plate.
        tip_per: with "sample", one tip dispenses into all of a sample's pools, from above.
        mix: the strokes with which each finished pool is mixed, with a new tip.
        channels: 1, 8, 12 or 96; by default, those that the design was made for. A design that
            this pipette cannot make is refused.
    """
    if instance("design", design, Design).n_memberships == 0:
        raise ValueError("the design puts no sample in any pool, so there is nothing to pipette")
    if tip_per not in ("transfer", "sample"):
        raise ValueError(f"tip_per must be 'transfer' or 'sample', got {tip_per!r}")
    channels = channels_of(design) if channels is None else whole_number("channels", channels)
    grid = rack_grid(design, rack_shape, channels)
    layout, assumed = complete_layout(design, sample_order, grid)
    order = transfer_order(design, layout, channels)
    if well_capacity is None:
        well_capacity = DEFAULT_CAPACITY[layout.plate_size]
    capacity = microlitres("well_capacity", well_capacity)

    pools, samples = design.memberships()
    each = transfer_volumes(design, volume, pool_volume, min_volume)
    each = same_in_each_line(each, layout, channels)
    filled = (each * design.pool_sizes).round(2)
    drawn = np.bincount(samples, each[pools], design.n_samples).astype(np.float64).round(2)
    check_capacity(design, filled, capacity)
    if tip_per == "sample":
        check_headroom(design, filled, capacity)
    unchecked = check_samples(design, drawn, sample_volume, dead_volume)
    if sample_volume is not None:
        layout = replace(layout, sample_volumes=(float(sample_volume),) * design.n_samples)
    findings = (*assumed, *rack_findings(design, channels), *left_out(design), *unchecked)

    sources, destinations = layout.sample_wells or (), layout.pool_wells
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
        warnings=tuple(sentences(findings)),
        findings=findings,
        tip_per=tip_per,
        mix=whole_number("mix", mix, 0, 100),
        _stated_grid=None if rack_shape is None else grid,
        channels=channels,
    )
