"""One thing that a person or a program should know."""

from __future__ import annotations

import importlib
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from poolsieve.findings._kind import Kind

Severity = Literal["note", "check", "stop"]
TURNS = ("plate-rotated", "plate-transposed")
MISHAPS = frozenset({*TURNS, "pools-swapped", "carry-over"})
# The modules that declare codes, each with its heading in the manual.
TOPICS = {
    "plate": "The plate",
    "files": "Exports and controls",
    "tables": "Tables and sample sheets",
    "day": "The run",
    "setup": "Designs and worklists",
    "studies": "Calibration and validation",
    "estimates": "Surveys",
}


@dataclass(frozen=True)
class Finding:
    """Something noticed in a file or on a plate.

    Attributes:
        code: Stable, for programs.
        severity: "note" needs no action, "check" needs a look, and "stop" has turned the calls
            that it puts in doubt into retests.
        message: A sentence for a person, with ids. Its wording may change.
        pools, samples: The indices of those concerned, as tuples.
    """

    code: str
    severity: Severity
    message: str
    pools: Sequence[int] = ()
    samples: Sequence[int] = ()

    def __post_init__(self) -> None:
        if self.severity not in get_args(Severity):
            raise ValueError(f"severity must be 'note', 'check' or 'stop', got {self.severity!r}")
        for name in ("pools", "samples"):
            object.__setattr__(self, name, tuple(map(operator.index, getattr(self, name))))

    @property
    def advice(self) -> str:
        """What to do about it. Empty for a code that is not poolsieve's."""
        kind = kinds().get(self.code)
        return kind.advice if kind else ""

    def __str__(self) -> str:
        return self.message


@cache
def kinds() -> dict[str, Kind]:
    """Every code, in the order of the manual's table."""
    topics = [importlib.import_module(f"poolsieve.findings._{topic}") for topic in TOPICS]
    return {code: kind for topic in topics for code, kind in topic.KINDS.items()}


def gathered(
    findings: Iterable[Finding], warnings: Iterable[str], code: str
) -> tuple[Finding, ...]:
    """A caller's findings, and then its plain sentences as findings under `code`."""
    found = tuple(findings)
    for finding in found:
        if not isinstance(finding, Finding):
            raise ValueError(f"findings must be Finding objects, got {finding!r:.60}")
    plain = (warnings,) if isinstance(warnings, str) else warnings
    return (*found, *(Finding(code, "check", sentence) for sentence in plain))


def sentences(findings: Iterable[Finding]) -> list[str]:
    """The warnings among findings: the messages of all but the notes."""
    return [finding.message for finding in findings if finding.severity != "note"]
