"""A protocol for the Opentrons OT-2 or Flex."""

from __future__ import annotations

import re
from typing import Literal

from poolsieve._errors import StrPath, named, quoted
from poolsieve.designs._pipetting import ROBOT_PACE
from poolsieve.findings import Finding
from poolsieve.io._templates import render_python
from poolsieve.io.worklists._deck import plan_deck
from poolsieve.io.worklists._robots import ROBOTS, Pipette, choose_mixer, choose_pipette
from poolsieve.io.worklists._run import (
    TIPS_IN_A_RACK,
    Written,
    check_robot,
    effort,
    mixes,
    weak_mixing,
)
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import DEFAULT_CAPACITY, FULLEST_UNDER_A_TIP
from poolsieve.layout import plate_shape

_DEFAULT_LABWARE = {96: "nest_96_wellplate_2ml_deep", 384: "corning_384_wellplate_112ul_flat"}
_OTHER_MOUNT = {"left": "right", "right": "left"}
_SIZE = re.compile(r"([0-9]+(?:\.[0-9]+)?)([um]l)")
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
    with the worklist's channels that can make every transfer. With `pool_labware`, make the
    worklist with that plate's `well_capacity`. A `mix_pipette` goes on the other mount.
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
    if robot not in ROBOTS:
        raise ValueError(f"robot must be 'ot2' or 'flex', got {robot!r}")
    if mount not in ("left", "right"):
        raise ValueError(f"mount must be 'left' or 'right', got {mount!r}")
    model, layout = ROBOTS[robot], worklist.layout
    check_robot(worklist, f"the {model.name}", 8)
    if pool_labware is None:
        _check_default_plate(worklist)
    if sample_labware is None and worklist._grid != plate_shape(layout.sample_plate_size):
        raise ValueError(f"racks of this shape need {named('sample_labware')}: their load name")
    if mix_pipette is not None and not worklist.mix:
        raise ValueError(f"{named('mix_pipette')} needs {named('mix')}: the strokes for each pool")
    chosen = choose_pipette(worklist, model, pipette)
    worklist = worklist._in_parts(chosen.most)
    mixer = None if mix_pipette is None else choose_mixer(worklist, model, mix_pipette)
    steps = mixes(worklist, (mixer or chosen).most)
    slots = model.slots[:-1] if mixer else model.slots
    deck = plan_deck(worklist, slots, steps, own_tips=mixer is not None)
    racks_name = _labware(sample_labware, layout.sample_plate_size)
    unknown = layout.sample_volumes is None or None in layout.sample_volumes
    deep = _deep_tubes(chosen, racks_name) if unknown else []
    tubes = zip(layout.sample_wells or (), layout.sample_volumes or (), strict=False)
    protocol = render_python(
        "protocol.py.jinja",
        worklist=worklist,
        robot=model,
        pipette=chosen,
        mount=mount,
        mixer=mixer
        and (mixer.name, _OTHER_MOUNT[mount], mixer.tips, model.slots[-1:], mixer.reach),
        sample_volumes=[(well.plate, well.name, ul) for well, ul in tubes if ul is not None],
        ask_about_depth=unknown,
        low_volumes=any(each.volume < chosen.low_volume for each in worklist.transfers),
        sample_labware=racks_name,
        sample_grid=worklist._grid,
        pool_labware=_labware(pool_labware, layout.plate_size),
        pool_grid=plate_shape(layout.plate_size),
        fullest_share=round(FULLEST_UNDER_A_TIP, 5) if worklist.tip_per == "sample" else 1,
        deck=deck,
    )
    racks = [(deck.changes, len(deck.tip_slots)), *[(len(steps), 1)] * (mixer is not None)]
    in_a_rack = TIPS_IN_A_RACK // worklist.channels
    refills = sum(max(changes - 1, 0) // (in_a_rack * count) for changes, count in racks)
    taken = effort(
        worklist,
        ROBOT_PACE,
        changes=[changes for changes, _ in racks],
        further=len(steps) * worklist.mix,
        pauses=deck.moves + refills + len(deep),
    )
    findings = deep + weak_mixing(worklist, steps)
    if robot == "ot2":
        message = "From Opentrons' release 10, import OT-2 protocols into the separate OT-2 app."
        findings.append(Finding("ot2-app", "note", message))
    return Written(protocol.encode(), taken, tuple(findings))


def _deep_tubes(pipette: Pipette, labware: str) -> list[Finding]:
    """A finding if tubes of unknown volume may be deeper than the tip is long.

    Only the protocol knows the labware's depth, so this goes by the volume in its name.
    """
    sizes = [float(size) * (1000 if unit == "ml" else 1) for size, unit in _SIZE.findall(labware)]
    if sizes and max(sizes) <= (500 if pipette.reach < 45 else 2500):
        return []
    message = (
        f"The tip reaches only {pipette.reach:.0f} mm into a tube, and not every sample's volume "
        "is known. In a full tube the pipette's nozzle would get wet, and carry that sample on. "
        "The protocol first pauses, and says how much a tube may hold."
    )
    return [Finding("tip-depth", "note" if labware == _DEFAULT_LABWARE[96] else "check", message)]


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
