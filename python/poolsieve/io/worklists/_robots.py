"""The Opentrons robots and their pipettes, and the choice of one for a worklist."""

from __future__ import annotations

from typing import NamedTuple

from poolsieve._errors import named
from poolsieve.io.worklists._order import is_later_round
from poolsieve.io.worklists._run import mixes
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import volume_range


class Pipette(NamedTuple):
    """A pipette with one kind of filter tip, and the volumes (uL) that the pair can move."""

    name: str
    channels: int
    tips: str
    reach: float  # How many mm the tip sticks out of the nozzle.
    least: float
    most: float
    low_volume: float = 0  # Below this, it must be put into its low-volume mode.


class Robot(NamedTuple):
    name: str
    slots: tuple[str, ...]
    trash_slot: str | None  # The OT-2's trash is fixed.
    pipettes: tuple[Pipette, ...]


_OT2_TIPS, _FLEX_TIPS = "opentrons_96_filtertiprack_", "opentrons_flex_96_filtertiprack_"
ROBOTS = {
    "ot2": Robot(
        "OT-2",
        tuple(str(slot) for slot in range(1, 12)),
        None,
        (
            Pipette("p20_single_gen2", 1, _OT2_TIPS + "20ul", 30.9, 1, 20),
            Pipette("p300_single_gen2", 1, _OT2_TIPS + "200ul", 51, 20, 200),
            Pipette("p1000_single_gen2", 1, _OT2_TIPS + "1000ul", 76, 100, 1000),
            Pipette("p20_multi_gen2", 8, _OT2_TIPS + "20ul", 30.9, 1, 20),
            Pipette("p300_multi_gen2", 8, _OT2_TIPS + "200ul", 51, 20, 200),
        ),
    ),
    "flex": Robot(
        "Flex",
        ("D1", "D2", "D3", "C1", "C2", "C3", "B1", "B2", "B3", "A1", "A2"),
        "A3",
        tuple(
            Pipette(f"flex_{channels}channel_{size}", channels, f"{_FLEX_TIPS}{most}ul", *rest)
            for channels in (1, 8)
            for size, most, rest in (
                (50, 50, (47, 1, 50, 5)),
                (1000, 200, (47, 5, 200, 0)),
                (1000, 1000, (85, 5, 1000, 0)),
            )
        ),
    ),
}


def choose_pipette(worklist: Worklist, robot: Robot, name: str | None) -> Pipette:
    """The smallest that makes every transfer.

    A later round has single samples beside pools, so its large transfers may be made in parts.
    """
    volumes = {transfer.volume for transfer in worklist.transfers}
    allowed = _pipettes_called(name, robot, worklist.channels)
    for pipette in allowed:
        if pipette.least <= min(volumes) and max(volumes) <= pipette.most:
            return pipette
    accurate = [pipette for pipette in allowed if pipette.least <= min(volumes)]
    if accurate and is_later_round(worklist.design):
        return accurate[-1]
    ranges = {pipette.name: f"{pipette.least:g} to {pipette.most:g} uL" for pipette in allowed}
    raise ValueError(
        f"transfers of {volume_range(volumes)} do not fit one {robot.name} pipette with filter "
        f"tips ({', '.join(map(': '.join, ranges.items()))}); change the volume"
        + (" or the pipette" if name else "")
    )


def choose_mixer(worklist: Worklist, robot: Robot, name: str) -> Pipette | None:
    """The named pipette with its smallest tips, which fit the wells. None with nothing to mix."""
    mixer = _pipettes_called(name, robot, worklist.channels)[0]
    strokes = [step.volume for step in mixes(worklist)]
    if strokes and min(strokes) < max(mixer.least, mixer.low_volume):
        raise ValueError(
            f"half of the smallest pool is {min(strokes):g} uL, too little for {name} to mix; "
            f"choose a smaller {named('mix_pipette')}"
        )
    return mixer if strokes else None


def channels_of_pipette(name: str) -> int | None:
    """None for a name that no robot has."""
    known = (pipette for robot in ROBOTS.values() for pipette in robot.pipettes)
    return next((pipette.channels for pipette in known if pipette.name == name), None)


def _pipettes_called(name: str | None, robot: Robot, channels: int) -> list[Pipette]:
    fitting = [pipette for pipette in robot.pipettes if pipette.channels == channels]
    if allowed := [pipette for pipette in fitting if name in (None, pipette.name)]:
        return allowed
    known = ", ".join(dict.fromkeys(pipette.name for pipette in fitting))
    raise ValueError(
        f"the {robot.name} has no {channels}-channel pipette {name!r}; use one of {known}, or "
        f"change {named('channels')}"
    )
