"""The options of reading sample sheets and designs."""

from __future__ import annotations

from dataclasses import dataclass

from poolsieve.options._kinds import TEXT
from poolsieve.options._option import Group, option


@dataclass(frozen=True, kw_only=True)
class SheetColumns(Group, heading="Reading the sample sheet", section="samples"):
    sample_id_column: str | None = option(
        TEXT,
        "Column of sample ids",
        "The heading of the column with the samples' ids.",
        flags=("--id-column",),
    )
    sample_well_column: str | None = option(
        TEXT,
        "Column of rack positions",
        "The heading of the column with the samples' wells.",
        flags=("--well-column",),
    )
    sample_plate_column: str | None = option(
        TEXT,
        "Column of racks",
        "The heading of the column with the samples' racks or plates.",
        flags=("--plate-column",),
    )
