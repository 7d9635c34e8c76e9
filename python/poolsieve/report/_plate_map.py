"""Pools placed on plates and coloured by Ct. The template draws them as SVG."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from poolsieve.layout import Layout, Well, plate_shape, well_names
from poolsieve.report._pools import Pool

# Strong to weak. Lightness rises steadily, so the order survives a grey print and colour blindness.
_RAMP = np.array([(103, 0, 31), (190, 40, 40), (240, 135, 65), (253, 208, 130)])
_LEGEND_STEPS = 7


class Colour(NamedTuple):
    fill: str
    ink: str


class Scale(NamedTuple):
    """The Cts at the two ends of the colour ramp."""

    low: int
    high: int

    def colour(self, ct: float | None) -> Colour:
        """The colour of a positive pool, with or without a Ct."""
        position = 1 / 3 if ct is None else (ct - self.low) / (self.high - self.low)
        stops = np.linspace(0, 1, len(_RAMP))
        fill = "".join(f"{round(np.interp(position, stops, part)):02x}" for part in _RAMP.T)
        return Colour(f"#{fill}", "#fff" if position < 0.48 else "#000")

    def legend(self) -> list[str]:
        return [self.colour(ct).fill for ct in np.linspace(self.low, self.high, _LEGEND_STEPS)]


SCALE = Scale(15, 40)  # The same on every plate, so that a colour always means the same Ct.


class Control(NamedTuple):
    """What a control well read: its earliest Ct, and whether all its targets passed."""

    kind: str
    ct: float | None
    passed: bool


class Plate(NamedTuple):
    """`rows` and `columns` span the whole plate; `pools` pairs each pool with its place."""

    name: str
    rows: int
    columns: int
    pools: list[tuple[Well, Pool]]
    controls: list[tuple[Well, Control | None]]


def place_pools(
    pools: Sequence[Pool], layout: Layout | None, controls: Sequence[Mapping[str, Any]] = ()
) -> list[Plate]:
    """The plates of `layout`; without one, the pools in order, twelve to a row.

    `controls` are the lines of the table of controls for this round and pathogen.
    """
    places = layout or Layout.for_pools(len(pools))
    rows, columns = plate_shape(places.plate_size)
    plates = {name: Plate(name, rows, columns, [], []) for name in places.pool_plates}
    for well, pool in zip(places.pool_wells, pools, strict=True):
        plates[well.plate].pools.append((well, pool))
    for plate in plates.values() if layout else ():
        own = [row for row in controls if len(plates) == 1 or row["plate"] == plate.name]
        read = _controls(own)
        kept = {well.name for well in places.control_wells if well.plate == plate.name}
        free = set(well_names(places.plate_size)) - {well.name for well, _ in plate.pools}
        for name in sorted((kept | read.keys()) & free):
            plate.controls.append((Well(plate.name, name), read.get(name)))
    if layout is None:
        return [plate._replace(rows=plate.pools[-1][0].row + 1) for plate in plates.values()]
    return list(plates.values())


def _controls(rows: Sequence[Mapping[str, Any]]) -> dict[str, Control]:
    """By well. Of a plate that was run again, the last file counts."""
    by_well: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        if row["kind"] != "internal":
            earlier = by_well.get(row["well"], [])
            by_well[row["well"]] = [*(r for r in earlier if r["file"] == row["file"]), row]
    return {
        well: Control(
            own[0]["kind"],
            min((row["ct"] for row in own if row["ct"] is not None), default=None),
            all(row["passed"] for row in own),
        )
        for well, own in by_well.items()
    }
