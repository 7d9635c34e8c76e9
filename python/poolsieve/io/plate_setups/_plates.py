"""What each well of a plate of pools holds, for every instrument's format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from poolsieve._errors import named, quoted
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint, marked
from poolsieve.layout import Layout, Well

Control = Literal["negative", "positive"]

_CONTROL_NAMES = {"negative": "NTC", "positive": "PC"}


class Reaction(NamedTuple):
    """A well, the name that the instrument gives it, and which control it is, if any."""

    well: Well
    name: str
    control: Control | None = None


class Plate(NamedTuple):
    """`reactions` run along the rows."""

    name: str
    size: int
    fingerprint: str
    reactions: list[Reaction]


def plates_of(design: Design, layout: Layout, controls: Mapping[str, Control]) -> list[Plate]:
    """Each plate of pools, with the `controls` in the wells of those names. Empty pools have no
    reaction.
    """
    code = fingerprint(design)
    reactions: dict[str, list[Reaction]] = {}
    for pool, well, size in zip(design.pool_ids, layout.pool_wells, design.pool_sizes, strict=True):
        if well.name in controls:
            raise ValueError(
                f"{well} holds pool {pool}, so it cannot be a control; choose a free well, or "
                f"make the design with {named('controls')}"
            )
        if size:
            reactions.setdefault(well.plate, []).append(Reaction(well, marked(pool, code)))
    for plate, wells in reactions.items():
        for kind, name in _CONTROL_NAMES.items():
            places = [(place, each) for place, each in controls.items() if each == kind]
            for number, (place, each) in enumerate(places, 1):
                wells.append(
                    Reaction(Well(plate, place), f"{name}{number}" if number > 1 else name, each)
                )
        wells.sort(key=lambda reaction: (reaction.well.row, reaction.well.column))
    return [Plate(name, layout.plate_size, code, wells) for name, wells in reactions.items()]


def field(text: str, separator: str) -> str:
    """`text`, unless it could spill out of its cell: the makers state no way to escape it."""
    for letter in text:
        if letter in (separator, '"') or not letter.isprintable():
            raise ValueError(
                f"{quoted(text)} has the character {letter!r}, which this instrument's file cannot "
                "hold; rename it"
            )
    return text
