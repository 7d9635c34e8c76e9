"""The options of planning."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from poolsieve.options._kinds import COUNT, NUMBER, PATH, SHARE, SHARES, VOLUME, one_of
from poolsieve.options._option import Group, option, option_group


@option_group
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
        "A file with the Cts or loads of past positives, in place of the assay's typical loads.",
        form=None,
    )
    readout: str | None = option(
        one_of({"binary": "Only positive or negative", "ct": "Cts"}),
        "Results will be",
        "Whether the results will be Cts, or only positive or negative.",
        default="binary",
    )


@option_group
class Limits(Group, heading="Limits and costs", section="plan"):
    max_pools: int | None = option(
        COUNT,
        "Maximum number of pools",
        "The most reactions that you can use in the first round.",
        form="basic",
    )
    min_sensitivity: float | None = option(
        SHARE,
        "Minimum sensitivity",
        "The share of the positives that must be found. "
        "By default, it is 95% of those that testing each sample alone finds.",
    )
    max_pool_size: int | None = option(COUNT, "Maximum pool size", "The most samples in one pool.")
    max_weight: int | None = option(
        COUNT, "Maximum pools for a sample", "The most pools that one sample goes into."
    )
    test_cost: float | None = option(
        NUMBER, "Cost of a test", "The cost of one PCR reaction, in any currency."
    )
    hour_cost: float | None = option(
        NUMBER,
        "Cost of an hour",
        "The cost of an hour of pipetting. With both costs, the plan is the cheapest scheme.",
    )


@option_group
class OnePlan(Group, heading="This plan"):
    rounds: int | None = option(
        COUNT,
        "Maximum number of rounds",
        "The number of rounds, the first included. With 3 or more, the retests are pooled again. "
        "By default, the plan is for the rounds in the lab's settings, or else for 2.",
    )
    sample_volume: float | None = option(
        VOLUME,
        "Volume that a sample can give",
        "The volume that each sample can give to pools. By default, that of the smallest sample.",
    )
    trials: int | None = option(
        COUNT,
        "Trials",
        "The number of simulated plates for the best design. The default depends on the job.",
    )
    seed: int | None = option(
        COUNT, "Seed", "Another seed arranges the samples differently, in the same scheme."
    )
    threads: int | None = option(
        COUNT, "Threads", "The number of threads to use. By default, one for each core."
    )
