"""What the caller says about a file of results, before it is opened."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.results._targets import target_names
from poolsieve.io.tables._ids import IdFinder


@dataclass(frozen=True, kw_only=True)
class Where:
    """Where the results are in a file: its worksheet, its RDML run, and the columns' headings."""

    sheet: str | None = None
    run: str | None = None
    id_column: str | None = None
    well_column: str | None = None
    target_column: str | None = None
    value_column: str | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            if not isinstance(value := getattr(self, option.name), str | None):
                raise ValueError(f"{option.name} must be a name, got {value!r:.60}")

    @property
    def columns(self) -> dict[str, str]:
        """The headings that were named, by their option."""
        return {o: name for o, name in vars(self).items() if name and o.endswith("_column")}


ANYWHERE = Where()


class Wanted(NamedTuple):
    """What the file should be about. The targets and the control may be headings."""

    subject: Literal["pool", "sample"]
    ids: IdFinder
    targets: Sequence[str]
    control: str | None

    @classmethod
    def checked(
        cls,
        subject: Literal["pool", "sample"],
        ids: IdFinder,
        target: str | Iterable[str] | None,
        control: str | None,
    ) -> Wanted:
        if not isinstance(control, str | None):
            raise ValueError(f"control_target must be a name, got {control!r:.60}")
        return cls(subject, ids, target_names(target), control)

    def finding(
        self, code: str, message: str, indices: Iterable[int] = (), severity: Severity = "check"
    ) -> Finding:
        """A finding about some of the pools, or some of the retested samples."""
        if self.subject == "pool":
            return Finding(code, severity, message, pools=sorted(indices))
        return Finding(code, severity, f"Retests: {message}", samples=sorted(indices))
