"""The [Sample Setup] table that QuantStudio's software exports and imports."""

from __future__ import annotations

from collections.abc import Mapping

from poolsieve._write import as_text
from poolsieve.io.plate_setups._dyes import dyes_by_filter
from poolsieve.io.plate_setups._plates import Plate, field
from poolsieve.layout import plate_shape

# Each model, as its own exports name it.
MODELS = {
    "quantstudio": None,
    "quantstudio-3": "QuantStudio\u2122 3 System",
    "quantstudio-5": "QuantStudio\u2122 5 System",
    "quantstudio-6": "QuantStudio(TM) 6 Flex System",
    "quantstudio-7": "QuantStudio(TM) 7 Flex System",
}
# The dyes that each filter reads.
_FILTERS = (
    ("FAM", "SYBR"),
    ("VIC", "JOE", "HEX", "TET", "CAL GOLD 540", "CAL ORANGE 560", "YAKIMA YELLOW", "SUN"),
    ("ABY", "NED", "TAMRA", "CY3", "ATTO 550"),
    ("ROX", "JUN", "TEXAS RED", "CAL RED 610"),
    ("CY5", "MUSTANG PURPLE", "LIZ", "QUASAR 670", "ATTO 647N", "ALEXA 647"),
    ("CY5.5", "QUASAR 705"),
)
_FEWER_FILTERS = {"quantstudio-3": 4, "quantstudio-6": 5}
_REFERENCE = "the passive reference"
_HEADER = (
    "Well\tWell Position\tSample Name\tSample Color\tBiogroup Name\tBiogroup Color\tTarget Name\t"
    "Target Color\tTask\tReporter\tQuencher\tQuantity\tComments"
)
_SAMPLE_COLOURS = {None: "0,114,178", "negative": "128,128,128", "positive": "213,94,0"}
_TARGET_COLOURS = ("0,114,178", "230,159,0", "0,158,115", "204,121,167", "86,180,233", "213,94,0")


def quantstudio_file(
    plate: Plate, dyes: Mapping[str, str], *, model: str, passive_reference: str = ""
) -> bytes:
    """A row for each well and target. `dyes` gives each target's reporter."""
    filters = _FILTERS[: _FEWER_FILTERS.get(model, len(_FILTERS))]
    wanted = dict(dyes)
    if passive_reference.strip().lower() not in ("", "none"):  # A real file leaves it empty.
        wanted[_REFERENCE] = passive_reference
    if wanted.get(_REFERENCE, "").upper() in map(str.upper, dyes.values()):
        raise ValueError(f"{passive_reference} cannot be both a target's dye and {_REFERENCE}")
    dyes = dict(dyes_by_filter(wanted, filters, "QuantStudio").values())
    reference = dyes.pop(_REFERENCE, "")
    lines = [f"* Instrument Type = {MODELS[model]}"] if MODELS[model] else []
    lines += [f"* Passive Reference = {reference}", "", "[Sample Setup]", _HEADER]
    columns = plate_shape(plate.size)[1]
    for well, name, control in plate.reactions:
        for number, (target, dye) in enumerate(dyes.items()):
            cells = [
                str(well.row * columns + well.column + 1),
                well.name,
                as_text(field(name, "\t")),
                f'"RGB({_SAMPLE_COLOURS[control]})"',
                "",
                "",
                as_text(field(target, "\t")),
                f'"RGB({_TARGET_COLOURS[number % len(_TARGET_COLOURS)]})"',
                "NTC" if control == "negative" else "UNKNOWN",
                dye,
                "None",
                "",
                "",
            ]
            lines.append("\t".join(cells))
    return "\r\n".join([*lines, ""]).encode()
