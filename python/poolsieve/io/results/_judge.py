"""The outcome of one reaction, of replicates and of a pathogen's targets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding
from poolsieve.io.results._options import Wanted
from poolsieve.io.results._readings import Reading
from poolsieve.io.results._values import LOWEST_CT, NO_CT_FROM

_WIDE_SPREAD = 2.0

# Each kind's code, and its words, which the pools concerned will follow.
_DOUBTS = {
    "omitted": ("well-omitted", "Omitted wells were not read"),
    "inconclusive": ("well-inconclusive", "Failed or inconclusive wells were not read"),
    "empty": (
        "well-empty",
        "Wells with no value were not read (write Undetermined for no amplification)",
    ),
    "blank": ("blank-ct", "An empty Ct was read as no amplification"),
    "artefact": ("ct-artefact", f"A Ct under {LOWEST_CT:g} is an artefact, and was not read"),
    "contradicted": (
        "call-contradicts-ct",
        "Wells with a Ct but a negative call were not read (a Ct cut-off can make late "
        "Cts negative)",
    ),
    "late": (
        "late-ct",
        f"A Ct above {NO_CT_FROM:g} was read as negative (a higher Ct cut-off would count it)",
    ),
    "late call": (
        "late-ct",
        f"Wells called positive at a Ct of {NO_CT_FROM:g} or more were not read "
        "(a Ct cut-off settles them)",
    ),
    "control": (
        "internal-control-failed",
        "Wells whose internal control failed were not read",
    ),
    "control, amplified": (
        "internal-control-failed",
        "The internal control failed where the target amplified, as it can "
        "beside a strong positive; wells of these were not read",
    ),
    "disagree": (
        "replicates-disagree",
        "Replicates disagree; at least half amplified, so these were read as positive",
    ),
    "minority": (
        "replicates-disagree",
        "Replicates disagree; under half amplified, so these were read as missing",
    ),
    "spread": (
        "replicates-disagree",
        f"Replicates disagree by more than {_WIDE_SPREAD:g} cycles; the median was used",
    ),
    "targets": (
        "targets-disagree",
        "Only some of the targets amplified; these were read as positive",
    ),
    "repeated": (
        "repeated-name",
        "Names that are on more rows than the others were read as replicates",
    ),
}


class Outcome(NamedTuple):
    state: Literal["positive", "negative", "missing"]
    ct: float | None = None


NEGATIVE, MISSING = Outcome("negative"), Outcome("missing")


class Judge:
    """Applies the cut-off, and gathers the doubts by kind."""

    def __init__(self, cutoff: float | None) -> None:
        self.cutoff = cutoff
        self.doubts: dict[str, dict[int, None]] = {}

    def doubt(self, kind: str, index: int) -> None:
        self.doubts.setdefault(kind, {})[index] = None

    def findings(self, wanted: Wanted, ids: Sequence[str]) -> list[Finding]:
        return [
            wanted.finding(code, f"{words}: {listed((ids[i] for i in found), 20)}.", found)
            for kind, (code, words) in _DOUBTS.items()
            if (found := self.doubts.get(kind))
        ]

    def reading(self, reading: Reading) -> tuple[Outcome, str | None]:
        """The outcome of one reaction, and the kind of doubt about it."""
        ct, cutoff = reading.ct, self.cutoff
        if reading.flag:
            return MISSING, reading.flag
        if ct is None:
            return Outcome("positive") if reading.called_positive else NEGATIVE, None
        if ct < LOWEST_CT:
            return (NEGATIVE, None) if reading.called_negative else (MISSING, "artefact")
        if cutoff is not None and ct > cutoff:
            return NEGATIVE, None
        if ct >= NO_CT_FROM and not reading.called_positive:
            if reading.above or ct in (NO_CT_FROM, cutoff) or (cutoff is None and ct.is_integer()):
                return NEGATIVE, None  # It stands for the last cycle.
            if cutoff is None:
                return NEGATIVE, "late"
        elif ct >= NO_CT_FROM and cutoff is None:
            return MISSING, "late call"
        if reading.above and ct == cutoff:
            return NEGATIVE, None
        if reading.called_negative:
            return (NEGATIVE, None) if reading.above else (MISSING, "contradicted")
        return Outcome("positive", ct), None

    def replicates(self, index: int, outcomes: list[Outcome]) -> Outcome:
        read = [outcome for outcome in outcomes if outcome.state != "missing"]
        if len(read) < 2:
            return read[0] if read else MISSING
        amplified = [outcome for outcome in read if outcome.state == "positive"]
        if not amplified:
            return NEGATIVE
        if 2 * len(amplified) < len(read):
            self.doubt("minority", index)
            return MISSING
        if len(amplified) < len(read):
            self.doubt("disagree", index)
        cts = sorted(outcome.ct for outcome in amplified if outcome.ct is not None)
        if cts and cts[-1] - cts[0] > _WIDE_SPREAD:
            self.doubt("spread", index)
        return Outcome(
            "positive", (cts[len(cts) // 2] + cts[~(len(cts) // 2)]) / 2 if cts else None
        )

    def targets(self, index: int, outcomes: list[Outcome]) -> Outcome:
        amplified = [outcome for outcome in outcomes if outcome.state == "positive"]
        if not amplified:
            return MISSING if MISSING in outcomes else NEGATIVE
        if NEGATIVE in outcomes:
            self.doubt("targets", index)
        cts = [outcome.ct for outcome in amplified if outcome.ct is not None]
        return Outcome("positive", math.fsum(cts) / len(cts) if cts else None)
