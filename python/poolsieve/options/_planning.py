"""The options of planning."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from poolsieve.options._kinds import COUNT, PATH, SHARE, SHARES, one_of
from poolsieve.options._option import Group, option


@dataclass(frozen=True, kw_only=True)
class Expectations(Group, heading="What you expect", section="plan"):
    prevalence: float | Mapping[str, float] | None = option(
        SHARES,
        "Expected positives",
        "The share of samples that you expect to be positive. A rough figure will do.",
        form="basic",
    )
    loads: Path | None = option(
        PATH,
        "Cts of past positives",
        "A file with the Cts or loads of past positives, which fits the forecast to your samples.",
        form=None,
    )
    readout: str | None = option(
        one_of({"binary": "Only positive or negative", "ct": "Cts"}),
        "Results will be",
        "Whether the results will be Cts, or only positive or negative.",
    )


@dataclass(frozen=True, kw_only=True)
class Limits(Group, heading="Limits", section="plan"):
    max_pools: int | None = option(
        COUNT,
        "Maximum number of pools",
        "The most reactions that you can use in the first round.",
        form="basic",
    )
    min_sensitivity: float | None = option(
        SHARE, "Minimum sensitivity", "The share of the positives that must be found."
    )
    max_pool_size: int | None = option(COUNT, "Maximum pool size", "The most samples in one pool.")
    max_weight: int | None = option(
        COUNT, "Maximum pools for a sample", "The most pools that one sample goes into."
    )
