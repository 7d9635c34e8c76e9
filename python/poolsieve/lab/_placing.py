"""The outcome of a step that makes a design."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from poolsieve._errors import StrPath
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint
from poolsieve.io.designs._file import design_bytes
from poolsieve.lab._outcome import Outcome
from poolsieve.layout import Layout


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Placed(Outcome):
    """An outcome that has a design."""

    design: Design

    @property
    def fingerprint(self) -> str:
        """The short code that the design's worklists, plate setups and reports carry."""
        return fingerprint(self.design)

    def write(self, path: StrPath, *, overwrite: bool = False) -> tuple[Finding, ...]:
        """Save the design: as `pool,sample` rows if `path` ends in .csv, or else as JSON.

        Returns the findings on what that file cannot keep.
        """
        self._write(path, design_bytes(self.design, path), overwrite=overwrite)
        layout = self.design.layout
        if Path(path).suffix.lower() != ".csv" or layout is None:
            return ()
        if layout == Layout.for_pools(self.design.n_pools):
            return ()
        message = "A .csv design keeps no wells. Save it as .json to keep them."
        return (Finding("wells-not-saved", "check", message),)
