"""A protocol for the Opentrons OT-2 or Flex."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from poolsieve._errors import StrPath, named, quoted
from poolsieve.findings import Finding
from poolsieve.io._templates import render_python
from poolsieve.io.worklists._deck import plan_deck
from poolsieve.io.worklists._run import (
    ROBOT_PACE,
    TIPS_IN_A_RACK,
    Written,
    effort,
    mixes,
    weak_mixing,
)
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import DEFAULT_CAPACITY, FULLEST_UNDER_A_TIP, volume_range
from poolsieve.layout import plate_shape


class _Pipette(NamedTuple):
    """A pipette with one kind of filter tip, and the volumes (uL) that the pair can move."""

    name: str
    tips: str
    least: float
    most: float
    low_volume: float = 0  # Below this, it must be put into its low-volume mode.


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
            _Pipette("flex_1channel_50", "opentrons_flex_96_filtertiprack_50ul", 1, 50, 5),
            _Pipette("flex_1channel_1000", "opentrons_flex_96_filtertiprack_200ul", 5, 200),
            _Pipette("flex_1channel_1000", "opentrons_flex_96_filtertiprack_1000ul", 5, 1000),
        ),
    ),
}
_DEFAULT_LABWARE = {96: "nest_96_wellplate_2ml_deep", 384: "corning_384_wellplate_112ul_flat"}
_OTHER_MOUNT = {"left": "right", "right": "left"}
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
    mix_pipette: str | None = None,
) -> None:
    """Write a Python protocol, which pauses for plates and tips when the deck is full.

    `pipette` and the labware are Opentrons load names. The default pipette is the smallest
    single-channel one that can make every transfer. With `pool_labware`, make the worklist with
    that plate's `well_capacity`. A `mix_pipette` goes on the other mount, and mixes the pools.
    """
    opentrons_file(
        worklist,
        robot=robot,
        pipette=pipette,
        mount=mount,
        sample_labware=sample_labware,
        pool_labware=pool_labware,
        mix_pipette=mix_pipette,
    ).save(path)


def opentrons_file(
    worklist: Worklist,
    *,
    robot: str,
    pipette: str | None = None,
    mount: str = "left",
    sample_labware: str | None = None,
    pool_labware: str | None = None,
    mix_pipette: str | None = None,
) -> Written:
    if robot not in _ROBOTS:
        raise ValueError(f"robot must be 'ot2' or 'flex', got {robot!r}")
    if mount not in ("left", "right"):
        raise ValueError(f"mount must be 'left' or 'right', got {mount!r}")
    model, layout = _ROBOTS[robot], worklist.layout
    if pool_labware is None:
        _check_default_plate(worklist)
    if sample_labware is None and worklist._grid != plate_shape(layout.sample_plate_size):
        raise ValueError(f"racks of this shape need {named('sample_labware')}: their load name")
    if mix_pipette is not None and not worklist.mix:
        raise ValueError(f"{named('mix_pipette')} needs {named('mix')}: the strokes for each pool")
    chosen = _choose_pipette(worklist, model, pipette)
    mixer = None if mix_pipette is None else _choose_mixer(worklist, model, mix_pipette)
    steps = mixes(worklist, (mixer or chosen).most)
    slots = model.slots[:-1] if mixer else model.slots
    deck = plan_deck(worklist, slots, steps, own_tips=mixer is not None)
    protocol = render_python(
        "protocol.py.jinja",
        worklist=worklist,
        robot=model,
        pipette=chosen,
        mount=mount,
        mixer=mixer and (mixer.name, _OTHER_MOUNT[mount], mixer.tips, model.slots[-1:]),
        low_volumes=any(each.volume < chosen.low_volume for each in worklist.transfers),
        sample_labware=_labware(sample_labware, layout.sample_plate_size),
        sample_grid=worklist._grid,
        pool_labware=_labware(pool_labware, layout.plate_size),
        pool_grid=plate_shape(layout.plate_size),
        fullest_share=round(FULLEST_UNDER_A_TIP, 5) if worklist.tip_per == "sample" else 1,
        deck=deck,
    )
    racks = [(deck.tips, len(deck.tip_slots)), *[(len(steps), 1)] * (mixer is not None)]
    refills = sum(max(tips - 1, 0) // (TIPS_IN_A_RACK * count) for tips, count in racks)
    taken = effort(
        worklist,
        ROBOT_PACE,
        tips=[tips for tips, _ in racks],
        strokes=len(steps) * worklist.mix,
        pauses=deck.moves + refills,
    )
    findings = weak_mixing(worklist, steps)
    if robot == "ot2":
        message = "From Opentrons' release 10, import OT-2 protocols into the separate OT-2 app."
        findings.append(Finding("ot2-app", "note", message))
    return Written(protocol.encode(), taken, tuple(findings))


def _pipettes_called(robot: _Robot, name: str | None) -> list[_Pipette]:
    allowed = [pipette for pipette in robot.pipettes if name in (None, pipette.name)]
    if not allowed:
        known = ", ".join(dict.fromkeys(pipette.name for pipette in robot.pipettes))
        raise ValueError(f"the {robot.name} has no pipette {name!r}; use one of {known}")
    return allowed


def _choose_pipette(worklist: Worklist, robot: _Robot, name: str | None) -> _Pipette:
    volumes = {transfer.volume for transfer in worklist.transfers}
    allowed = _pipettes_called(robot, name)
    for pipette in allowed:
        if pipette.least <= min(volumes) and max(volumes) <= pipette.most:
            return pipette
    ranges = {pipette.name: f"{pipette.least:g} to {pipette.most:g} uL" for pipette in allowed}
    raise ValueError(
        f"transfers of {volume_range(volumes)} do not fit one {robot.name} pipette with filter "
        f"tips ({', '.join(map(': '.join, ranges.items()))}); change the volume"
        + (" or the pipette" if name else "")
    )


def _choose_mixer(worklist: Worklist, robot: _Robot, name: str) -> _Pipette | None:
    """The named pipette with its smallest tips, which fit the wells. None with nothing to mix."""
    mixer, strokes = _pipettes_called(robot, name)[0], [step.volume for step in mixes(worklist)]
    if strokes and min(strokes) < max(mixer.least, mixer.low_volume):
        raise ValueError(
            f"half of the smallest pool is {min(strokes):g} uL, too little for {name} to mix; "
            f"choose a smaller {named('mix_pipette')}"
        )
    return mixer if strokes else None


def _check_default_plate(worklist: Worklist) -> None:
    size, fullest = worklist.layout.plate_size, max(worklist.pool_volumes)
    if fullest > DEFAULT_CAPACITY[size]:
        raise ValueError(
            f"a pool of {fullest:g} uL overflows the default plate, {_DEFAULT_LABWARE[size]}; "
            f"name your plate with {named('pool_labware')}"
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
