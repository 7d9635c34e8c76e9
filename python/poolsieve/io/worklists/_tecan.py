"""Tecan's .gwl worklist."""

from __future__ import annotations

import math
import re

from poolsieve._errors import StrPath, quoted
from poolsieve.findings import Finding
from poolsieve.io.worklists._run import (
    ROBOT_PACE,
    Written,
    by_tip,
    effort,
    mixes,
    shared_tip,
    weak_mixing,
)
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import microlitres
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
    layout, most = worklist.layout, microlitres("tip_capacity", tip_capacity, least=1)
    _check_field("liquid class", liquid_class, "use its name in the Tecan software")
    for plate in (*worklist.sample_plates, *layout.pool_plates):
        _check_field("plate name", plate, "rename the plate in the sample sheet")
    rows = dict.fromkeys(worklist.sample_plates, worklist._grid[0])
    rows |= dict.fromkeys(layout.pool_plates, plate_shape(layout.plate_size)[0])

    def stroke(source: Well, destination: Well, volume: float) -> list[str]:
        return [
            f"{kind};{well.plate};;;{well.column * rows[well.plate] + well.row + 1};;"
            f"{volume:.2f};{liquid_class};;;"
            for kind, well in (("A", source), ("D", destination))
        ]

    lines = [f"C;poolsieve design {worklist.fingerprint}"]
    for transfers in by_tip(worklist, worklist.transfers):
        for transfer in transfers:
            for part in _parts(transfer.volume, most):
                lines += stroke(transfer.source, transfer.destination, part)
                if worklist.tip_per == "transfer":
                    lines.append("W;")  # After each part too: the tip has been in the pool.
        if worklist.tip_per == "sample":
            lines.append("W;")
    if steps := mixes(worklist, most):
        lines.append("B;")  # Every channel finishes its transfers first.
    for step in steps:
        lines += [*stroke(step.well, step.well, step.volume) * worklist.mix, "W;"]
    strokes = sum(line.startswith("A;") for line in lines) - len(worklist.transfers)
    return Written(
        "\r\n".join([*lines, ""]).encode("latin-1"),
        effort(worklist, ROBOT_PACE, tips=[lines.count("W;")], strokes=strokes),
        (*_assumed_rack(worklist), *shared_tip(worklist), *weak_mixing(worklist, steps)),
    )


def _parts(volume: float, most: float) -> list[float]:
    """The fewest volumes within `most` that add up to `volume`, as equal as two decimals allow."""
    total = round(volume * 100)
    count = math.ceil(total / round(most * 100))
    return [(total + part) // count / 100 for part in range(count)]


def _assumed_rack(worklist: Worklist) -> list[Finding]:
    """Positions run down the columns, so on a smaller rack they would name other tubes."""
    layout = worklist.design.layout
    if worklist._stated_grid or layout is None or not layout.sample_wells:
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
