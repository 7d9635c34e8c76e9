"""Tecan's .gwl worklist."""

from __future__ import annotations

import re

from poolsieve._errors import StrPath, quoted
from poolsieve.designs._pipetting import ROBOT_PACE
from poolsieve.findings import Finding
from poolsieve.io.worklists._order import is_later_round
from poolsieve.io.worklists._run import (
    Written,
    by_tip,
    check_robot,
    effort,
    mixes,
    shared_tip,
    weak_mixing,
)
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import equal_parts, microlitres
from poolsieve.layout import Well, plate_shape
from poolsieve.options._option import options_of
from poolsieve.options._pipetting import Robots

_TIP_CAPACITY: float = options_of(Robots)["tip_capacity"].default
_LARGEST_SMALL_RACK = (6, 8)
_LONGEST_FIELD = 32
_NOT_IN_A_FIELD = re.compile(r"[^\x20-\x7e\xa1-\xff]|;")


def write_tecan(
    worklist: Worklist,
    path: StrPath,
    *,
    liquid_class: str = "",
    tip_capacity: float = _TIP_CAPACITY,
) -> None:
    """Write a .gwl file whose rack labels are the plates' names.

    Without a `liquid_class`, the one chosen in the robot's script applies. A transfer of more than
    `tip_capacity` uL is made in equal parts.
    """
    tecan_file(worklist, liquid_class=liquid_class, tip_capacity=tip_capacity).save(path)


def tecan_file(
    worklist: Worklist, *, liquid_class: str = "", tip_capacity: float = _TIP_CAPACITY
) -> Written:
    check_robot(worklist, "a Tecan", 8)
    layout, most = worklist.layout, microlitres("tip_capacity", tip_capacity, least=1)
    _check_field("liquid class", liquid_class, "use its name in the Tecan software")
    for plate in (*worklist.sample_plates, *layout.pool_plates):
        _check_field("plate name", plate, "rename the plate in the sample sheet")
    rows = dict.fromkeys(worklist.sample_plates, worklist._grid[0])
    rows |= dict.fromkeys(layout.pool_plates, plate_shape(layout.plate_size)[0])

    def records(source: Well, destination: Well, volume: float, channel: int) -> list[str]:
        mask = 2**channel if worklist.channels > 1 else ""
        return [
            f"{kind};{well.plate};;;{well.column * rows[well.plate] + well.row + 1};;"
            f"{volume:.2f};{liquid_class};;{mask};"
            for kind, well in (("A", source), ("D", destination))
        ]

    # The robot gathers the records of different tips into one stroke, up to the next break.
    stroke_end = ["B;"] * (worklist.channels > 1)
    lines, changes, further = [f"C;poolsieve design {worklist.fingerprint}"], 0, 0
    for strokes in by_tip(worklist, worklist._strokes):
        parts = [(stroke, part) for stroke in strokes for part in equal_parts(stroke.volume, most)]
        further += len(parts) - len(strokes)
        # A tip that has been in a pool is changed, also between the parts of one transfer.
        for own in [parts] if worklist.tip_per == "sample" else [[part] for part in parts]:
            for at, first in enumerate(strokes[0].transfers):
                channel = strokes[0].source.names.index(first.source.name)
                for stroke, part in own:
                    lines += records(first.source, stroke.transfers[at].destination, part, channel)
                lines.append("W;")
            lines += stroke_end
            changes += 1
    steps = mixes(worklist, most)
    if steps and not stroke_end:
        lines.append("B;")  # Every channel finishes its transfers first.
    for step in steps:
        for well in (layout.pool_wells[pool] for pool in step.pools):
            channel = step.line.names.index(well.name)
            lines += [*records(well, well, step.volume, channel) * worklist.mix, "W;"]
        lines += stroke_end
    further += len(steps) * worklist.mix
    return Written(
        "\r\n".join([*lines, ""]).encode("latin-1"),
        effort(worklist, ROBOT_PACE, changes=[changes + len(steps)], further=further),
        (*_assumed_rack(worklist), *shared_tip(worklist), *weak_mixing(worklist, steps)),
    )


def _assumed_rack(worklist: Worklist) -> list[Finding]:
    """Positions run down the columns, so on a smaller rack they would name other tubes."""
    layout = worklist.design.layout
    # The tubes of a later round are few, and say nothing about the size of their racks.
    known = worklist._stated_grid or worklist.channels > 1 or is_later_round(worklist.design)
    if known or layout is None or not layout.sample_wells:
        return []
    last_row = max(well.row for well in layout.sample_wells)
    last_column = max(well.column for well in layout.sample_wells)
    if last_row >= _LARGEST_SMALL_RACK[0] or not 0 < last_column < _LARGEST_SMALL_RACK[1]:
        return []
    rows, columns = worklist._grid
    message = (
        f"The tubes' positions are counted for racks of {rows} x {columns}. The tubes would also "
        "fit a smaller rack, where the robot would draw from the wrong ones."
    )
    # One rack may just be part full.
    return [
        Finding("assumed-rack", "check" if len(worklist.sample_plates) > 1 else "note", message)
    ]


def _check_field(role: str, text: str, fix: str) -> None:
    """The format has no escapes, and a shortened label could name another plate: so refuse."""
    if forbidden := _NOT_IN_A_FIELD.search(text):
        cause = f"has the character {forbidden[0]!r}, which a .gwl field cannot hold"
    elif len(text) > _LONGEST_FIELD:
        cause = f"is longer than the {_LONGEST_FIELD} characters of a .gwl field"
    else:
        return
    raise ValueError(f"the {role} {quoted(text)} {cause}; {fix}")
