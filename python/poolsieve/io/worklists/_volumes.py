"""Volumes, in uL to two decimals, and the checks that robots' own software leaves out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from poolsieve._checks import real_number
from poolsieve._errors import listed, named
from poolsieve.design import Design
from poolsieve.designs._channels import line_of
from poolsieve.findings import Finding
from poolsieve.layout import Layout
from poolsieve.options._option import options_of
from poolsieve.options._pipetting import Transfers

DEFAULT_VOLUME: float = options_of(Transfers)["volume"].default
DEFAULT_CAPACITY = {96: 2000.0, 384: 112.0}  # Those of the default Opentrons plates.
FULLEST_UNDER_A_TIP = 2 / 3  # Of a well, so that a tip at its rim stays clear of the pool.
_LARGEST = 1e6

Volumes = NDArray[np.float64]


def microlitres(name: str, value: float, *, least: float = 0.01) -> float:
    """The argument `name` as a volume that a worklist can state."""
    volume = real_number(name, value)
    if not least <= volume <= _LARGEST:
        raise ValueError(
            f"{named(name)} must be from {least:g} to {_LARGEST:,.0f} uL, got {value!r}"
        )
    return round(volume, 2)


@lru_cache
def volume_text(volume: float) -> str:
    """'10' or '4.17'."""
    return f"{volume:.2f}".rstrip("0").rstrip(".")


def volume_range(volumes: Iterable[float]) -> str:
    """'10 uL' or '470 to 480 uL', leaving out zeros."""
    used = {volume for volume in volumes if volume}
    return " to ".join(map(volume_text, sorted({min(used), max(used)}))) + " uL"


def transfer_volumes(
    design: Design, volume: float | None, pool_volume: float | None, min_volume: float
) -> Volumes:
    """For each pool, the volume that each of its samples gives."""
    least = microlitres("min_volume", min_volume)
    if pool_volume is None:
        each = microlitres("volume", DEFAULT_VOLUME if volume is None else volume)
        if each < least:
            raise ValueError(
                f"transfers of {each:g} uL are under the minimum of {least:g} uL; raise "
                f"{named('volume')}, or lower {named('min_volume')} if you are accurate there"
            )
        return np.full(design.n_pools, each)
    if volume is not None:
        raise ValueError(f"give {named('volume')} or {named('pool_volume')}, not both")
    total = microlitres("pool_volume", pool_volume)
    # Rounded down, so that a pool as large as its well still fits.
    shares: Volumes = (round(total * 100) // np.maximum(design.pool_sizes, 1)) / 100
    largest = int(design.pool_sizes.argmax())
    if shares[largest] < least:
        size = design.pool_sizes[largest]
        raise ValueError(
            f"the {size} samples of pool {design.pool_ids[largest]} would give "
            f"{shares[largest]:g} uL each, under the minimum of {least:g} uL; raise "
            f"{named('pool_volume')} to {volume_text(least * size)}, or lower {named('min_volume')}"
        )
    return shares


@lru_cache
def equal_parts(volume: float, most: float) -> tuple[float, ...]:
    """The fewest volumes within `most` that add up to `volume`, as equal as two decimals allow."""
    total = round(volume * 100)
    count = math.ceil(total / round(most * 100))
    return tuple((total + part) // count / 100 for part in range(count))


def same_in_each_line(volumes: Volumes, layout: Layout, channels: int) -> Volumes:
    """All the channels move one volume, so the pools of a line take the least of theirs."""
    lines = [line_of(well, channels, layout.plate_size)[0] for well in layout.pool_wells]
    least = dict(sorted(zip(lines, volumes.tolist(), strict=True), key=lambda pair: -pair[1]))
    return np.array([least[line] for line in lines])


def check_capacity(design: Design, filled: Volumes, capacity: float) -> None:
    """Refuse pools that would overflow."""
    fullest = int(filled.argmax())
    if filled[fullest] > capacity:
        size = design.pool_sizes[fullest]
        raise ValueError(
            f"pool {design.pool_ids[fullest]} would hold {volume_text(filled[fullest])} uL from "
            f"{size} samples, over the well capacity of {capacity:g} uL; lower the volume to "
            f"{math.floor(round(capacity * 100) / size) / 100:g} uL a transfer, or give "
            f"{named('well_capacity')} if your wells are larger"
        )


def check_headroom(design: Design, filled: Volumes, capacity: float) -> None:
    """Refuse pools that could reach a tip which dispenses from above."""
    fullest = int(filled.argmax())
    if filled[fullest] > (most := round(FULLEST_UNDER_A_TIP * capacity, 2)):
        raise ValueError(
            f"pool {design.pool_ids[fullest]} would hold {volume_text(filled[fullest])} uL in a "
            f"well of {capacity:g} uL, too near the tip that goes on to other pools; keep pools "
            f"within {volume_text(most)} uL, or take a new tip for each transfer"
        )


def check_samples(
    design: Design, drawn: Volumes, sample_volume: float | None, dead_volume: float
) -> list[Finding]:
    """Refuse to draw more from a sample than it can give. Name those of unknown volume."""
    reserve = microlitres("dead_volume", dead_volume, least=0)
    if sample_volume is not None:
        held = np.full(design.n_samples, microlitres("sample_volume", sample_volume))
    elif design.layout is not None and design.layout.sample_volumes is not None:
        held = np.array(design.layout.sample_volumes, dtype=np.float64)  # NaN if not known.
    elif reserve:
        raise ValueError(
            "the design does not say how much each sample holds, so the dead volume cannot be "
            f"checked; give {named('sample_volume')} too"
        )
    else:
        return []
    short = np.flatnonzero((drawn > 0) & ((drawn + reserve).round(2) > held))
    if short.size:
        cases = (
            f"{design.sample_ids[j]} (has {held[j]:g} uL, needs {drawn[j] + reserve:g})"
            for j in short
        )
        counted = f", counting {reserve:g} uL of dead volume" if reserve else ""
        raise ValueError(
            f"there is too little of {listed(cases, 4)}{counted}; lower the volume, or make "
            "the design again without those samples or with a smaller weight"
        )
    if not (unknown := np.flatnonzero((drawn > 0) & np.isnan(held)).tolist()):
        return []
    names = listed(design.sample_ids[j] for j in unknown)
    message = f"These samples have no known volume, and may hold too little: {names}."
    return [Finding("unchecked-volume", "check", message, samples=unknown)]
