"""Tests of single samples."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from poolsieve.findings._finding import Finding, gathered

__all__ = ["Retests"]


class Retests(dict[int, float | bool]):
    """The valid retests by sample index: a Ct, NaN for no amplification, or a verdict.

    Attributes:
        inconclusive: The sorted samples whose retest failed, was inconclusive or is marked as
            missing. `decode` calls none of them negative.
        findings: What the reader noticed. `decode` passes them on.
    """

    def __init__(
        self,
        results: Mapping[int, float | bool] | Iterable[tuple[int, float | bool]] = (),
        *,
        inconclusive: Iterable[int] = (),
        findings: Iterable[Finding] = (),
    ) -> None:
        super().__init__(results)
        self.inconclusive = tuple(sorted(set(inconclusive) - self.keys()))
        self.findings = gathered(findings, (), "")
