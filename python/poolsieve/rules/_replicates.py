"""One verdict from several: of replicates, and of the targets of one pathogen.

Each function also gives any kind of doubt about it, as `_doubts` lists them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from poolsieve.rules._cutoff import MISSING, NEGATIVE, Verdict

WIDE_SPREAD = 2.0  # Cycles. Sound replicates differ by less, except near the limit of detection.


def median(values: Iterable[float]) -> float:
    """As `statistics` has it, which is slow to import."""
    ordered = sorted(values)
    return (ordered[len(ordered) // 2] + ordered[~(len(ordered) // 2)]) / 2


def of_replicates(verdicts: Sequence[Verdict]) -> tuple[Verdict, str | None]:
    """Positive, at the median Ct, if at least half of the valid ones amplified."""
    valid = [each for each in verdicts if each.state != "missing"]
    if len(valid) < 2:
        return valid[0] if valid else MISSING, None
    amplified = [each for each in valid if each.state == "positive"]
    if not amplified:
        return NEGATIVE, None
    if 2 * len(amplified) < len(valid):
        return MISSING, "minority"
    cts = sorted(each.ct for each in amplified if each.ct is not None)
    verdict = Verdict("positive", median(cts) if cts else None)
    if len(amplified) < len(valid):
        return verdict, "disagree"
    return verdict, "spread" if cts and cts[-1] - cts[0] > WIDE_SPREAD else None


def of_targets(verdicts: Sequence[Verdict]) -> tuple[Verdict, str | None]:
    """Positive, at the mean Ct, if any amplified. Negative only if all are."""
    amplified = [each for each in verdicts if each.state == "positive"]
    if not amplified:
        return MISSING if MISSING in verdicts else NEGATIVE, None
    cts = [each.ct for each in amplified if each.ct is not None]
    verdict = Verdict("positive", math.fsum(cts) / len(cts) if cts else None)
    return verdict, "targets" if NEGATIVE in verdicts else None
