"""The LIMS file (.plrn) that Bio-Rad's CFX software imports."""

from __future__ import annotations

from collections.abc import Mapping

from poolsieve._write import as_text
from poolsieve.io.plate_setups._dyes import dyes_by_filter
from poolsieve.io.plate_setups._plates import Plate, field

# The dyes that are calibrated at the factory, by channel. A 384-well block lacks the last channel.
_CHANNELS = (
    ("FAM", "SYBR"),
    ("HEX", "VIC", "TET", "Cal Gold 540", "Cal Orange 560"),
    ("ROX", "Texas Red", "Cal Red 610", "Tex 615"),
    ("Cy5", "Quasar 670"),
    ("Quasar 705", "Cy5-5"),
)
_PLATE_TYPES = {"white": "BR White", "clear": "BR Clear"}
_SAMPLE_TYPES = {None: "Unknown", "negative": "NTC", "positive": "Positive Control"}


def cfx_file(
    plate: Plate, dyes: Mapping[str, str], *, plate_type: str = "white", protocol: str = ""
) -> bytes:
    """A row for each well, with a column for each channel. `dyes` gives each target's dye."""
    if plate_type not in _PLATE_TYPES:
        raise ValueError(f"the plate type must be 'white' or 'clear', got {plate_type!r}")
    channels = _CHANNELS if plate.size == 96 else _CHANNELS[:-1]
    names = [*(f"Ch{number}" for number in range(1, len(channels) + 1)), "FRET"]

    def each_channel(heading: str) -> list[str]:
        return [f"{name} {heading}" for name in names]

    header = [
        "Well",
        *each_channel("Dye")[:-1],
        *("FRET", "Sample Type", "Sample Name"),
        *each_channel("Target Name"),
        *("Biological Set Name", "Replicate"),
        *each_channel("Quantity"),
        "Well Note",
        *each_channel("Well Color"),
    ]
    rows = [
        ["Plate Header"],
        ["Field", "Data", "", "Instructions"],
        ["Version", "1"],
        ["Plate Size", str(plate.size)],
        ["Plate Type", _PLATE_TYPES[plate_type]],
        ["Scan Mode", "All Channels"],
        ["Units", "copy number"],
        ["Run ID", f"{plate.name}_{plate.fingerprint}"],
        ["Run Notes"],
        ["Run Protocol", protocol],
        ["Data File"],
        ["TBD"],
        ["Plate Data"],
        header,
    ]
    found = dyes_by_filter(dyes, channels, "CFX")
    targets, fluorophores = zip(
        *(found.get(at, ("", "")) for at in range(len(channels))), strict=True
    )
    for well, name, control in plate.reactions:
        position = f"{well.name[0]}{well.column + 1:02}"
        rows.append([position, *fluorophores, "", _SAMPLE_TYPES[control], name, *targets])
    cells = ([as_text(field(cell, ",")) for cell in row] for row in rows)
    return "".join(
        ",".join(row) + "," * (len(header) - len(row)) + "\r\n" for row in cells
    ).encode()
