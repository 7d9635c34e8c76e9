"""What every step hands back."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from poolsieve._errors import StrPath
from poolsieve._write import refuse_input, write_atomically
from poolsieve.findings._finding import Finding, sentences


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outcome:
    """The base of the steps' outcomes.

    Attributes:
        notes: Sentences on how the files were read and what was done.
        findings: What a person or a program should know.
        inputs: The files that were read. No outcome writes over one of them.
    """

    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    inputs: tuple[Path, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """The messages of the findings that are more than notes."""
        return sentences(self.findings)

    def _write(self, path: StrPath, data: str | bytes, *, overwrite: bool = True) -> None:
        refuse_input(path, [each for each in self.inputs if each.exists()])
        write_atomically(path, data, overwrite=overwrite)
