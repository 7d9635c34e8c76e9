"""The options of decoding a run."""

from __future__ import annotations

from dataclasses import dataclass

from poolsieve.options._kinds import SHARE
from poolsieve.options._option import Group, option


@dataclass(frozen=True, kw_only=True)
class CallRules(Group, heading="Calls", section="calls"):
    positive_threshold: float | None = option(
        SHARE,
        "Probability for a positive",
        "The probability that a sample needs for a positive call.",
    )
    retest_threshold: float | None = option(
        SHARE, "Probability for a retest", "The probability from which a sample is retested."
    )
