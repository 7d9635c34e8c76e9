"""The options of worklists."""

from __future__ import annotations

from poolsieve.options._kinds import COUNT, SWITCH, TEXT, VOLUME, one_of
from poolsieve.options._option import Group, option, option_group

ROBOTS = {
    "sheet": "By hand",
    "ot2": "Opentrons OT-2",
    "flex": "Opentrons Flex",
    "tecan": "Tecan",
    "csv": "Another robot (CSV)",
}
_ORDERS = {"rows": "Along the rows (A1, A2, ...)", "columns": "Down the columns (A1, B1, ...)"}
_TIPS = {"transfer": "Each transfer", "sample": "Each sample"}
_CHANNELS = {1: "1", 8: "8, a column at a time", 12: "12, a row at a time", 96: "96, a whole plate"}


@option_group
class Pipette(Group, heading="The pipette", section="worklist"):
    channels: int | None = option(
        one_of(_CHANNELS),
        "Channels of the pipette",
        "The number of tubes that the pipette draws from at once.",
        form="basic",
    )
    turned: bool | None = option(
        SWITCH,
        "The pipette may be turned round",
        "By hand only: turn the pipette round for some strokes, which saves tests.",
    )


@option_group
class Transfers(Group, heading="Transfers", section="worklist"):
    robot: str | None = option(
        one_of(ROBOTS),
        "Pools are made",
        "The robot that makes the pools, or a sheet for pipetting by hand.",
        flags=("--format",),
        form="basic",
    )
    volume: float | None = option(
        VOLUME,
        "Volume of a transfer",
        "The volume that goes from a sample to one of its pools.",
        default=10.0,
        form="basic",
        replaces=("pool_volume",),
    )
    pool_volume: float | None = option(
        VOLUME,
        "Volume of a finished pool",
        "The volume of each pool, in place of the volume of a transfer.",
        replaces=("volume",),
    )
    min_volume: float | None = option(
        VOLUME, "Smallest accurate volume", "The smallest volume that you can pipette.", default=1.0
    )
    well_capacity: float | None = option(
        VOLUME,
        "Capacity of a pool's well",
        "The volume that a pool's well holds. By default 2000, or 112 on a 384-well plate.",
    )
    sample_volume: float | None = option(
        VOLUME,
        "Volume in a tube",
        "The volume of each sample, if the sample sheet does not give it.",
        form="basic",
    )
    dead_volume: float | None = option(
        VOLUME,
        "Leave in a tube",
        "The volume that must stay in each tube, such as enough for a retest.",
        default=0.0,
        form="basic",
    )
    sample_order: str | None = option(
        one_of(_ORDERS),
        "Order in the racks",
        "How the samples fill their racks, if the sample sheet gives no wells.",
    )
    rack_shape: str | None = option(
        TEXT,
        "Rack shape",
        "The rows and columns of smaller racks, such as 4x6.",
        metavar="ROWSxCOLUMNS",
    )
    tip_per: str | None = option(
        one_of(_TIPS),
        "A new tip for",
        "When to take a new tip. One tip for each sample dispenses into its pools from above.",
        default="transfer",
    )
    mix: int | None = option(
        COUNT,
        "Mixing strokes",
        "Mix each finished pool this many times, with a new tip.",
        metavar="STROKES",
    )


@option_group
class Robots(Group, heading="Robots", section="worklist"):
    liquid_class: str | None = option(
        TEXT, "Liquid class", "For a Tecan: a liquid class in place of the script's."
    )
    tip_capacity: float | None = option(
        VOLUME,
        "Capacity of a tip",
        "For a Tecan: the volume that a tip holds. Larger transfers are made in parts.",
        default=950.0,
    )
    pipette: str | None = option(
        TEXT,
        "Pipette",
        "For an Opentrons: the pipette's load name. By default, the smallest that fits.",
    )
    mount: str | None = option(
        one_of({"left": "Left", "right": "Right"}),
        "Mount",
        "For an Opentrons: the pipette's mount.",
        default="left",
    )
    sample_labware: str | None = option(
        TEXT, "Sample labware", "For an Opentrons: the load name of the sample racks."
    )
    pool_labware: str | None = option(
        TEXT, "Pool labware", "For an Opentrons: the load name of the pool plates."
    )
    mix_pipette: str | None = option(
        TEXT,
        "Pipette for mixing",
        "For an Opentrons: the load name of a second, larger pipette for mixing.",
    )
