"""Whether one reaction is positive, negative or missing."""

from __future__ import annotations

from typing import Literal, NamedTuple

from poolsieve.rules._readings import Reading

LOWEST_CT = 3.0  # An earlier one is an artefact of the baseline.
DEFAULT_CUTOFF = 40.0  # Also the last cycle of most runs, which some instruments write for no Ct.
HIGHEST_CT = 70.0  # No run has more cycles.


class Verdict(NamedTuple):
    state: Literal["positive", "negative", "missing"]
    ct: float | None = None


NEGATIVE, MISSING = Verdict("negative"), Verdict("missing")


def or_default(cutoff: float | None) -> float:
    return DEFAULT_CUTOFF if cutoff is None else cutoff


def verdict_of(reading: Reading, cutoff: float | None) -> tuple[Verdict, str | None]:
    """The verdict, and any kind of doubt about it, as `_doubts` lists them.

    A cut-off of None is the default. It gives the same verdicts as that number, but the doubt
    'late' where the lab may want a later one.
    """
    ct, latest = reading.ct, or_default(cutoff)
    if reading.flag:
        return MISSING, reading.flag
    if ct is None:
        return Verdict("positive") if reading.called_positive else NEGATIVE, None
    if ct < LOWEST_CT:
        return (NEGATIVE, None) if reading.called_negative else (MISSING, "artefact")
    if ct > latest:
        measured = reading.called_positive or not (reading.above or ct.is_integer())
        return NEGATIVE, "late" if cutoff is None and measured else None
    if ct >= DEFAULT_CUTOFF:
        if not reading.called_positive and (reading.above or ct in (DEFAULT_CUTOFF, latest)):
            return NEGATIVE, None  # It stands for the last cycle.
        if latest == DEFAULT_CUTOFF:
            return MISSING, "late call"  # A LightCycler writes 40 for any of its last cycles.
    if reading.above and (ct == latest or reading.called_negative):
        return NEGATIVE, None
    return (MISSING, "contradicted") if reading.called_negative else (Verdict("positive", ct), None)
