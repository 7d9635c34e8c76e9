"""Late tubes and samples to test alone. They join a finished design, and nobody moves."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from poolsieve._errors import listed, quoted
from poolsieve.design import Design
from poolsieve.designs._channels import Line, line_of, lines, pool_lines
from poolsieve.designs._pipetting import channels_of
from poolsieve.findings import Finding
from poolsieve.layout import Layout, Well


class Tube(NamedTuple):
    """`pools` has the well of each of its pools, by the pool's id."""

    id: str
    well: Well | None = None
    volume: float | None = None
    pools: dict[str, Well] = {}  # noqa: RUF012 (never changed)
    is_moved: bool = False


def with_late_tubes(day: Design, ids: Sequence[str]) -> tuple[Design, list[Finding]]:
    """Each tube takes a free place. If none is left, it is tested alone."""
    ids = [name.strip() for name in ids]
    if day.layout is None or "follows" in day.origin:
        raise ValueError("late tubes can only join a first round whose pools have wells")
    if repeated := [name for at, name in enumerate(ids) if name in (*day.sample_ids, *ids[:at])]:
        raise ValueError(f"the late tube {quoted(repeated[0])} is already among the samples")
    pool_in = dict(zip(day.layout.pool_wells, day.pool_ids, strict=True))
    free = [
        (place, pools)
        for place, pools in day.origin.get("free_places", ())
        if all(pool_in.get(Well(plate, well), pool) == pool for pool, plate, well in pools)
    ]
    several, spare = channels_of(day) > 1, _spare_places(day, "Late", 1)
    tubes = [
        Tube(
            name,
            Well(*place) if several else next(spare),
            pools={pool: Well(plate, well) for pool, plate, well in pools},
            is_moved=True,
        )
        for name, (place, pools) in zip(ids, free, strict=False)
    ]
    left = [list(place) for place in free[len(tubes) :]]
    day = _with_tubes(day.replace(origin={**day.origin, "free_places": left}), tubes)
    if not (alone := ids[len(tubes) :]):
        return day, []
    day = with_singles(day, [Tube(name) for name in alone])
    message = f"No place is free for these late tubes, so they are tested alone: {listed(alone)}."
    samples = range(day.n_samples - len(alone), day.n_samples)
    return day, [Finding("late-tube-alone", "note", message, samples=list(samples))]


def with_singles(day: Design, tubes: Sequence[Tube]) -> Design:
    """Each tube gets a free well of its own, after those of the pools.

    Several channels would draw its neighbours too, so it then moves to a rack of such tubes.
    """
    layout, channels = day.layout, channels_of(day)
    assert layout is not None
    controls = [well.name for well in layout.control_wells]
    used = {line_of(well, channels, layout.plate_size)[0] for well in layout.pool_wells}
    free = (line for line in pool_lines(channels, layout.plate_size, controls) if line not in used)
    wells = (well for line in free for well in line.wells)
    places = _spare_places(day, "Alone" if channels > 1 else "Late", channels)
    spots = (
        (place, well)
        for place, well in zip(places, wells, strict=True)
        if well.name not in controls
    )
    names = (name for number in count(1) if (name := f"Alone{number}") not in day.pool_ids)
    singles = []
    for tube, (place, well), name in zip(tubes, spots, names, strict=False):
        moves = channels > 1 or tube.well is None
        singles.append(
            Tube(tube.id, place if moves else tube.well, tube.volume, {name: well}, moves)
        )
    return _with_tubes(day, singles)


def _spare_places(day: Design, name: str, channels: int) -> Iterator[Well]:
    """The empty lines of the racks Late1, Late2, ..., or the like, but not of a scanned rack."""
    assert day.layout is not None
    wells, size = day.layout.sample_wells or (), day.layout.sample_plate_size
    moved = set(day.origin.get("put_in", ()))
    scanned = {w.plate for w, tube in zip(wells, day.sample_ids, strict=False) if tube not in moved}
    used = {line_of(well, channels, size)[0] for well in wells}
    for number in count(1):
        for names in () if f"{name}{number}" in scanned else lines(channels, size):
            if (line := Line(f"{name}{number}", names)) not in used:
                yield from line.wells


def _with_tubes(day: Design, tubes: Sequence[Tube]) -> Design:
    old = day.layout
    assert old is not None
    wells = dict(zip(day.pool_ids, old.pool_wells, strict=True))
    for tube in tubes:
        wells |= tube.pools
    index = {pool: number for number, pool in enumerate(wells)}
    pairs = [(index[pool], j) for j, tube in enumerate(tubes, day.n_samples) for pool in tube.pools]
    pools, samples = np.hstack(
        [day.memberships(), np.array(pairs, dtype=np.int64).reshape(-1, 2).T]
    )
    origin = dict(day.origin)
    if "empty_pools" in origin:
        origin["empty_pools"] = [pool for pool in origin["empty_pools"] if pool not in wells]
    if old.sample_wells and (moved := [tube.id for tube in tubes if tube.is_moved]):
        origin["put_in"] = [*origin.get("put_in", ()), *moved]
    controls = list(dict.fromkeys(well.name for well in old.control_wells))
    volumes = old.sample_volumes and (*old.sample_volumes, *(tube.volume for tube in tubes))
    layout = dataclasses.replace(
        Layout._with_controls(wells.values(), old.plate_size, controls),
        sample_wells=old.sample_wells
        and (*old.sample_wells, *filter(None, (t.well for t in tubes))),
        sample_plate_size=old.sample_plate_size,
        sample_volumes=volumes,
    )
    return Design.from_memberships(
        pools,
        samples,
        pools=len(wells),
        samples=day.n_samples + len(tubes),
        sample_ids=[*day.sample_ids, *(tube.id for tube in tubes)],
        pool_ids=list(wells),
        origin=origin,
    ).replace(layout=layout)
