"""Tecan's .gwl worklist."""

from __future__ import annotations

import re

from poolsieve._errors import StrPath, quoted
from poolsieve._write import write_atomically
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.layout import Well, plate_shape

_LONGEST_FIELD = 32
_NOT_IN_A_FIELD = re.compile(r"[^\x20-\x7e\xa1-\xff]|;")


def write_tecan(worklist: Worklist, path: StrPath, *, liquid_class: str = "") -> None:
    """Write a .gwl file whose rack labels are the plates' names.

    Without a `liquid_class`, the one chosen in the robot's script applies.
    """
    write_atomically(path, tecan_bytes(worklist, liquid_class=liquid_class))


def tecan_bytes(worklist: Worklist, *, liquid_class: str = "") -> bytes:
    layout = worklist.layout
    _check_field("liquid class", liquid_class, "use its name in the Tecan software")
    for plate in (*worklist.sample_plates, *layout.pool_plates):
        _check_field("plate name", plate, "rename the plate in the sample sheet")

    def record(kind: str, well: Well, plate_size: int, volume: float) -> str:
        position = well.column * plate_shape(plate_size)[0] + well.row + 1
        return f"{kind};{well.plate};;;{position};;{volume:.2f};{liquid_class};;;"

    lines = [f"C;poolsieve design {worklist.fingerprint}"]
    for transfer in worklist.transfers:
        lines += [
            record("A", transfer.source, layout.sample_plate_size, transfer.volume),
            record("D", transfer.destination, layout.plate_size, transfer.volume),
            "W;",
        ]
    return "\r\n".join([*lines, ""]).encode("latin-1")


def _check_field(role: str, text: str, fix: str) -> None:
    """The format has no escapes, and a shortened label could name another plate: so refuse."""
    if forbidden := _NOT_IN_A_FIELD.search(text):
        cause = f"has the character {forbidden[0]!r}, which a .gwl field cannot hold"
    elif len(text) > _LONGEST_FIELD:
        cause = f"is longer than the {_LONGEST_FIELD} characters of a .gwl field"
    else:
        return
    raise ValueError(f"the {role} {quoted(text)} {cause}; {fix}")
