"""The options of making a design."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from poolsieve.options._kinds import COUNT, NAMES, NUMBER, PATH, TEXT
from poolsieve.options._option import Group, option, option_group

KINDS = (
    "balanced",
    "multichannel",
    "reed-solomon",
    "array",
    "hypercube",
    "dorfman",
    "constant-weight",
    "bernoulli",
    "saffron",
    "splitting",
    "noisy-splitting",
)


@option_group
class Samples(Group, heading="The samples"):
    samples: int | None = option(COUNT, "Samples", "The number of samples, named S1, S2, ...")
    sample_sheet: Path | None = option(
        PATH, "Sample sheet", "A rack scan or a list of ids, in place of a number of samples."
    )


@option_group
class LateTubes(Group, heading="The samples"):
    late: Sequence[str] | None = option(
        NAMES,
        "Late tubes",
        "The id of a late tube. It takes a free place, and no other sample moves.",
        metavar="ID",
    )


@option_group
class Shape(Group, heading="A new design"):
    kind: str | None = option(
        TEXT._replace(choices={kind: kind for kind in KINDS}),
        "Kind of design",
        "By default, balanced, or multichannel for a pipette with several channels.",
    )
    pools: int | None = option(COUNT, "Pools", "The number of pools.")
    weight: int | None = option(COUNT, "Weight", "The number of pools that each sample is in.")
    rows: int | None = option(COUNT, "Rows", "For an array: the rows of each grid.")
    columns: int | None = option(COUNT, "Columns", "For an array: the columns of each grid.")
    side: int | None = option(COUNT, "Side", "For a hypercube: the places along a side.")
    dimensions: int | None = option(COUNT, "Dimensions", "For a hypercube: its dimensions.")
    p: float | None = option(
        NUMBER, "Chance", "For a Bernoulli design: the chance that a sample joins each pool."
    )
    seed: int | None = option(COUNT, "Seed", "The same seed gives the same design.", default=0)
