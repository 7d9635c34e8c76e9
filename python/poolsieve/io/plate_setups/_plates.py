"""What each well of a plate of pools holds, for every instrument's format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from poolsieve._errors import named, quoted
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint, marked
from poolsieve.layout import Layout, Well

Control = Literal["negative", "positive"]

_CONTROL_NAMES: dict[Control, str] = {"negative": "NTC", "positive": "PC"}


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


def plates_of(
    design: Design, layout: Layout, controls: Mapping[str, Control], shared: Sequence[Design] = ()
) -> list[Plate]:
    """Each plate of pools, with the `controls` in the wells of those names.

    The pools of the `shared` designs are on the same plates. Empty pools have no reaction.
    """
    code = fingerprint(design)
    reactions: dict[str, list[Reaction]] = {}
    names: dict[Well, str] = {}
    for each, own in [(design, layout), *((other, other.layout) for other in shared)]:
        if own is None or own.plate_size != layout.plate_size:
            raise ValueError(f"design {fingerprint(each)} has no wells on plates of this size")
        for pool, well, size in zip(each.pool_ids, own.pool_wells, each.pool_sizes, strict=True):
            if well.name in controls:
                raise ValueError(
                    f"{well} holds pool {pool}, so it cannot be a control; choose a free well, or "
                    f"make the design with {named('controls')}"
                )
            if well in names:
                raise ValueError(
                    f"{well} holds both {names[well]} and {pool}; make the later round again, to "
                    "share this plate"
                )
            names[well] = marked(pool, fingerprint(each))
            if size:
                reactions.setdefault(well.plate, []).append(Reaction(well, names[well]))
    for plate, wells in reactions.items():
        for kind, name in _CONTROL_NAMES.items():
            places = [place for place in controls if controls[place] == kind]
            for number, place in enumerate(places, 1):
                wells.append(Reaction(Well(plate, place), name + str(number) * (number > 1), kind))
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
