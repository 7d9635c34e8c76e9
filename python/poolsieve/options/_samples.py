"""The options of reading sample sheets and designs."""

from __future__ import annotations

from poolsieve.options._kinds import COUNT, TEXT, one_of
from poolsieve.options._option import Group, option, option_group


@option_group
class SheetColumns(Group, heading="Reading the sample sheet", section="samples"):
    sample_id_column: str | None = option(
        TEXT,
        "Column of sample ids",
        "The heading of the column with the samples' ids.",
        flags=("--id-column", "--sample-id-column"),
    )
    sample_well_column: str | None = option(
        TEXT,
        "Column of rack positions",
        "The heading of the column with the samples' wells.",
        flags=("--well-column", "--sample-well-column"),
    )
    sample_plate_column: str | None = option(
        TEXT,
        "Column of racks",
        "The heading of the column with the samples' racks or plates.",
        flags=("--plate-column", "--sample-plate-column"),
    )


@option_group
class SheetPart(Group, heading="Reading the sample sheet"):
    sheet: str | None = option(TEXT, "Worksheet", "The worksheet that holds the samples.")


@option_group
class DesignFile(Group, heading="Reading another tool's design"):
    orientation: str | None = option(
        one_of({"pools": "A pool", "samples": "A sample"}),
        "Each row is",
        "What each row of the design's file stands for, if the file does not say.",
    )
    index_base: int | None = option(
        COUNT, "First number", "Whether the design's lists count from 0 or from 1.", metavar="0|1"
    )
