"""A protocol for the Opentrons OT-2 or Flex."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from poolsieve._errors import StrPath, quoted
from poolsieve._write import write_atomically
from poolsieve.io._templates import render_python
from poolsieve.io.worklists._deck import plan_deck
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import DEFAULT_CAPACITY, volume_range


class _Pipette(NamedTuple):
    """A pipette with one kind of filter tip, and the volumes (uL) that the pair can move."""

    name: str
    tips: str
    least: float
    most: float


class _Robot(NamedTuple):
    name: str
    slots: tuple[str, ...]
    trash_slot: str | None  # The OT-2's trash is fixed.
    pipettes: tuple[_Pipette, ...]


_ROBOTS = {
    "ot2": _Robot(
        "OT-2",
        tuple(str(slot) for slot in range(1, 12)),
        None,
        (
            _Pipette("p20_single_gen2", "opentrons_96_filtertiprack_20ul", 1, 20),
            _Pipette("p300_single_gen2", "opentrons_96_filtertiprack_200ul", 20, 200),
            _Pipette("p1000_single_gen2", "opentrons_96_filtertiprack_1000ul", 100, 1000),
        ),
    ),
    "flex": _Robot(
        "Flex",
        ("D1", "D2", "D3", "C1", "C2", "C3", "B1", "B2", "B3", "A1", "A2"),
        "A3",
        (
            _Pipette("flex_1channel_50", "opentrons_flex_96_filtertiprack_50ul", 5, 50),
            _Pipette("flex_1channel_1000", "opentrons_flex_96_filtertiprack_200ul", 5, 200),
            _Pipette("flex_1channel_1000", "opentrons_flex_96_filtertiprack_1000ul", 5, 1000),
        ),
    ),
}
_DEFAULT_LABWARE = {96: "nest_96_wellplate_2ml_deep", 384: "corning_384_wellplate_112ul_flat"}
_LOAD_NAME = re.compile(r"[a-z0-9._]+")


def write_opentrons(
    worklist: Worklist,
    path: StrPath,
    *,
    robot: Literal["ot2", "flex"],
    pipette: str | None = None,
    mount: Literal["left", "right"] = "left",
    sample_labware: str | None = None,
    pool_labware: str | None = None,
) -> None:
    """Write a Python protocol, which pauses for plates and tips when the deck is full.

    `pipette` and the labware are Opentrons load names. The default pipette is the smallest
    single-channel one that can make every transfer. With `pool_labware`, make the worklist with
    that plate's `well_capacity`.
    """
    protocol = opentrons_bytes(
        worklist,
        robot=robot,
        pipette=pipette,
        mount=mount,
        sample_labware=sample_labware,
        pool_labware=pool_labware,
    )
    write_atomically(path, protocol)


def opentrons_bytes(
    worklist: Worklist,
    *,
    robot: str,
    pipette: str | None = None,
    mount: str = "left",
    sample_labware: str | None = None,
    pool_labware: str | None = None,
) -> bytes:
    if robot not in _ROBOTS:
        raise ValueError(f"robot must be 'ot2' or 'flex', got {robot!r}")
    if mount not in ("left", "right"):
        raise ValueError(f"mount must be 'left' or 'right', got {mount!r}")
    model, layout = _ROBOTS[robot], worklist.layout
    if pool_labware is None:
        _check_default_plate(worklist)
    return render_python(
        "protocol.py.jinja",
        worklist=worklist,
        robot=model,
        pipette=_choose_pipette(worklist, model, pipette),
        mount=mount,
        sample_labware=_labware(sample_labware, layout.sample_plate_size),
        pool_labware=_labware(pool_labware, layout.plate_size),
        deck=plan_deck(worklist, model.slots),
    ).encode()


def _choose_pipette(worklist: Worklist, robot: _Robot, name: str | None) -> _Pipette:
    volumes = {transfer.volume for transfer in worklist.transfers}
    allowed = [pipette for pipette in robot.pipettes if name in (None, pipette.name)]
    if not allowed:
        known = ", ".join(dict.fromkeys(pipette.name for pipette in robot.pipettes))
        raise ValueError(f"the {robot.name} has no pipette {name!r}; use one of {known}")
    for pipette in allowed:
        if pipette.least <= min(volumes) and max(volumes) <= pipette.most:
            return pipette
    ranges = {pipette.name: f"{pipette.least:g} to {pipette.most:g} uL" for pipette in allowed}
    raise ValueError(
        f"transfers of {volume_range(volumes)} do not fit one {robot.name} pipette with filter "
        f"tips ({', '.join(map(': '.join, ranges.items()))}); change the volume"
        + (" or the pipette" if name else "")
    )


def _check_default_plate(worklist: Worklist) -> None:
    size, fullest = worklist.layout.plate_size, max(worklist.pool_volumes)
    if fullest > DEFAULT_CAPACITY[size]:
        raise ValueError(
            f"a pool of {fullest:g} uL overflows the default plate, {_DEFAULT_LABWARE[size]}; "
            "name your plate with --pool-labware"
        )


def _labware(name: str | None, plate_size: int) -> str:
    if name is None:
        return _DEFAULT_LABWARE[plate_size]
    if not _LOAD_NAME.fullmatch(name):
        raise ValueError(
            f"{quoted(name)} is not an Opentrons load name; copy one from the labware library, "
            f"such as {_DEFAULT_LABWARE[plate_size]}"
        )
    return name
