"""The known quantities of standards, and their units: in a cell, under a heading or in a name."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from poolsieve._text import number, plain, spaced
from poolsieve.io.tables._numbers import amount

PER_ML, PER_UL, PER_REACTION = "copies/mL", "copies/\u00b5L", "copies/reaction"
_RELATIVE = "relative units"
RDML_COPIES = "cop"
_RDML_UNITS = {
    RDML_COPIES: PER_UL,
    "ng": "ng/\u00b5L",
    "nMol": "nmol/\u00b5L",
    "fold": _RELATIVE,
    "dil": _RELATIVE,
}

# The best first. A LightCycler's 'Standard' is the known amount, and its 'Concentration' a result.
_HEADINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?:copies|cp|cps|copy|gc|ge) ?(?:/|per)? ?ml\b",
        r"\b(?:given|known|nominal|expected|input)\b.*(?:conc|cop|quant|amount)",
        r"\b(?:quantity|qty|sq|copies|copy|molecules)\b|\b(?:cp|gc|ge) ?(?:/|per)",
        r"^standard$",
        r"\b(?:conc|concentration|load|amount|level|titre|titer|iu|pfu|tcid50)\b",
    )
]
_DERIVED = re.compile(
    r"\b(?:mean|avg|sd|std ?dev|stdev|calc|calculated|measured|rep|cv|error|unit)\b"
)
_OTHER_UNITS = r"iu|pfu|cfu|tcid50|[npf]g"
_UNIT = re.compile(rf" ?(?:copies|copy|cps?|c|gc|ge|{_OTHER_UNITS})(?: ?(?:/|per) ?\w+)?$")
_POWER = re.compile(r"(?:([0-9.,]+) ?[x\u00d7*] ?)?10 ?(?:\^|\*\*) ?(-?[0-9]{1,2}(?:\.[0-9]+)?)")
_RATIO = re.compile(r"1 ?[:/] ?([0-9.,]+)")
_RAISED = re.compile("\u207b?[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_IN_A_NAME = re.compile(
    r"(?:(?:std|standard).*?[ _-]|std)?([0-9](?:[0-9.,+^x:/]|(?<=[e^])-|e)*[km]?)"
)
_FACTORS = {"k": 1e3, "m": 1e6}


class Quantity(NamedTuple):
    value: float
    unit: str | None


def rank_of(heading: str) -> tuple[bool, int] | None:
    """How surely this heads the known quantities, the best lowest; None if it does not."""
    text = spaced(heading)
    if _DERIVED.search(text) or number(heading[:1]) is not None:
        return None
    return next(
        ((is_log(heading), n) for n, form in enumerate(_HEADINGS) if form.search(text)), None
    )


def is_log(heading: str) -> bool:
    return re.search(r"\b(?:log|lg) ?(?:10)?(?:\b|cop)", spaced(heading)) is not None


def quantity_in(cell: str, mark: str) -> Quantity | None:
    """From such as '1,000', '2 x 10^3', '5K', '1:100' or '10 ng'. `mark` is the decimal mark."""
    text = plain(_RAISED.sub(r"^\g<0>", cell[:60]))
    unit = _UNIT.search(text)
    text = text[: unit.start()] if unit else text
    if (ratio := _RATIO.fullmatch(text)) and (times := amount(ratio[1], mark)):
        return Quantity(1 / times, _RELATIVE)
    if power := _POWER.fullmatch(text):
        value = (number(power[1] or "1") or 0) * math.pow(10, float(power[2]))
    elif (written := amount(text.rstrip("km").strip(), mark)) is not None and text[-2:] not in (
        "km",
        "mk",
        "kk",
        "mm",
    ):
        value = written * _FACTORS.get(text[-1], 1)
    else:
        return None
    return Quantity(value, unit_in(unit[0]) if unit else None)


def quantity_in_name(name: str, mark: str) -> Quantity | None:
    """From such as '1e4', '100 copies' and 'Std_5K'."""
    text = plain(_RAISED.sub(r"^\g<0>", name[:60]))
    unit = match[0] if (match := _UNIT.search(text)) else ""
    found = _IN_A_NAME.fullmatch(text.removesuffix(unit))
    return quantity_in(found[1] + unit, mark) if found else None


def rdml_quantity(text: str) -> Quantity | None:
    """From a value and one of the schema's units. A dilution of 10 is a quantity of 0.1."""
    written, _, unit = text.partition(" ")
    if (value := number(written)) is None:
        return None
    return Quantity(1 / value if unit == "dil" and value else value, _RDML_UNITS.get(unit))


def unit_in(heading: str) -> str | None:
    text = spaced(heading).replace("\u03bc", "u")
    if other := re.search(rf"\b(?:{_OTHER_UNITS})\b(?: ?(?:/|per) ?\w+)?", text):
        return re.sub(" ?(?:/|per) ?", "/", other[0])
    if re.search(r"(?:\b|per)ml\b", text):
        return PER_ML
    if re.search(r"(?:\b|per)ul\b", text):
        return PER_UL
    return PER_REACTION if re.search(r"reaction|rxn|well", text) else None
