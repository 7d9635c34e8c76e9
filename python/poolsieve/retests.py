"""Tests of single samples."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping

import numpy as np

from poolsieve._checks import real_number
from poolsieve.findings._finding import Finding, gathered

__all__ = ["Retests"]


class Retests(dict[int, float | bool]):
    """The valid retests by sample index: a Ct, NaN for no amplification, or a verdict.

    Attributes:
        inconclusive: The sorted samples whose retest failed, was inconclusive or is marked as
            missing. `decode` calls none of them negative.
        findings: What the reader noticed. `decode` passes them on, and a stop among them voids
            the results that it holds.
        cutoff: The latest Ct that counts as positive. Without one, that of the pools applies.
    """

    cutoff: float | None = None

    def __init__(
        self,
        results: Mapping[int, float | bool] | Iterable[tuple[int, float | bool]] = (),
        *,
        inconclusive: Iterable[int] = (),
        findings: Iterable[Finding] = (),
        cutoff: float | None = None,
    ) -> None:
        super().__init__(results)
        self.inconclusive = tuple(sorted(set(inconclusive) - self.keys()))
        self.findings = gathered(findings, (), "")
        self.cutoff = cutoff if cutoff in (None, math.inf) else real_number("cutoff", cutoff)


def retest_reading(key: object, value: object) -> tuple[bool, float | None]:
    """Whether the retest is positive, and its Ct. The numbers 0 and 1 are not Ct values."""
    if value is None:
        return False, None
    if isinstance(value, np.bool_ | numbers.Real) and value in (0, 1):
        return bool(value), None
    if isinstance(value, numbers.Real):
        if 0 < float(value) < math.inf:
            return True, float(value)
        if math.isnan(value):
            return False, None
    raise ValueError(
        f"the retest of sample {key!r} must be True, False, a Ct above 0, or NaN for no "
        f"amplification; got {value!r:.60}"
    )
