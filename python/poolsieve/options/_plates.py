"""The options of the pool plates and the instrument."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from poolsieve.options._kinds import COUNT, PATH, TEXT, WELLS, one_of, pairs
from poolsieve.options._option import Group, option, option_group

_INSTRUMENTS = {
    "cfx": "Bio-Rad CFX",
    **{f"quantstudio-{model}": f"QuantStudio {model}" for model in "3567"},
    "quantstudio": "Another QuantStudio",
}


@option_group
class Plates(Group, heading="The plates", section="plates"):
    layout: Path | None = option(
        PATH,
        "Validated layout",
        "A design file that your lab has validated. Each day's samples fill it, with no planning.",
        form=None,
    )
    plate_size: int | None = option(
        one_of({96: "96 wells", 384: "384 wells"}),
        "Pool plate",
        "The number of wells on a pool plate.",
        form="basic",
    )
    controls: Sequence[str] | None = option(
        WELLS, "Other wells to keep free", "The wells of each pool plate that get no pool."
    )


@option_group
class Procedure(Group, heading="A fixed procedure", section="plates"):
    pool_size: int | None = option(
        COUNT,
        "Fixed pool size",
        "Put each sample into one pool of this size. A day then needs no planning.",
        form="basic",
        replaces=("layout",),
    )
    keep_together: str | None = option(
        TEXT,
        "Keep together by",
        "A column of the sample sheet, such as the farm. Each of its values gets its own pools.",
        metavar="COLUMN",
    )
    test_alone: str | None = option(
        TEXT,
        "Test alone by",
        "A column of the sample sheet that says yes for the samples to test alone, or a column "
        "and a value, such as priority=urgent.",
        metavar="COLUMN[=VALUE]",
    )


@option_group
class Instrument(Group, heading="The instrument", section="plates"):
    instrument: str | None = option(
        TEXT._replace(choices=_INSTRUMENTS),
        "PCR instrument",
        "The instrument that gets the plate setup. The exports of others are read too.",
        form="basic",
    )
    dyes: Mapping[str, str] | None = option(
        pairs("NAME=DYE", ("N", "FAM")),
        "Dyes",
        "Each target and internal control with its dye, such as N=FAM.",
        flags=("--target",),
        form=None,
    )
    passive_reference: str | None = option(
        TEXT,
        "Passive reference",
        "For a QuantStudio: the passive reference, such as ROX.",
        metavar="DYE",
    )
    plate_type: str | None = option(
        one_of({"white": "White", "clear": "Clear"}),
        "Well colour",
        "For a CFX: the colour of the wells.",
        default="white",
    )
    protocol: str | None = option(
        TEXT, "Protocol file", "For a CFX: the protocol to run.", metavar="NAME.prcl"
    )
