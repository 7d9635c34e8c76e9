"""Opening what several steps read, and keeping the record of it."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from poolsieve._errors import StrPath, collected, file_name
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.lab._settings import Settings
from poolsieve.options._option import Group, arguments_for, options_of, refuse_unknown

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class _Fields(TypedDict):
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    inputs: tuple[Path, ...]


class Log:
    """Gathers a step's notes, findings and input files for its outcome."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.findings: list[Finding] = []
        self.inputs: list[Path] = []
        self._settings: Settings | None = None

    def note(self, *sentences: str) -> None:
        self.notes += sentences

    def found(self, *findings: Finding) -> None:
        self.findings += findings

    def read(self, *paths: StrPath | None) -> None:
        self.inputs += [Path(path) for path in paths if path is not None]

    def fields(self) -> _Fields:
        """The arguments that every `Outcome` takes."""
        return _Fields(
            notes=tuple(self.notes),
            findings=tuple(self.findings),
            inputs=tuple(dict.fromkeys(self.inputs)),
        )

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        """Keep what the readers notice as findings, in place of Python warnings."""
        with collected() as findings:
            yield
        self.found(*findings)

    def settings(self, settings: Settings | StrPath | None, /, **given: Any) -> Settings:
        """The lab's settings, overridden by the arguments that are not None."""
        if isinstance(settings, str | os.PathLike):
            self.read(settings)
            self.note(f"Read the lab's settings from {file_name(settings)}.")
            settings = Settings.read(settings)
        elif not isinstance(settings, Settings | None):
            raise ValueError(f"settings must be lab.Settings or a path, got {settings!r:.60}")
        if isinstance(given.get("assay"), str | os.PathLike):
            from poolsieve.io._assay_file import read_assay

            self.read(given["assay"])
            given["assay"] = read_assay(given["assay"])
        self._settings = (settings or Settings())._overridden(given)
        return self._settings

    def settings_for(self, arguments: Mapping[str, Any], *groups: type[Group]) -> Settings:
        """A step's settings from its `locals()`, which hold `settings` and may hold `assay`.

        The arguments that belong to `groups` override them. A step that takes `**options` gets
        each new option of those groups with no further change, and refuses any other.
        """
        known = {name for group in groups for name in options_of(group)}
        refuse_unknown(arguments.get("options", {}), known)
        values = arguments_for(arguments, *(group for group in groups if group._section))
        return self.settings(arguments["settings"], assay=arguments.get("assay"), **values)

    def design(
        self, design: Design | StrPath, *, orientation: Any = None, index_base: int | None = None
    ) -> Design:
        if isinstance(design, Design):
            return design
        if not isinstance(design, str | os.PathLike):
            raise ValueError(f"design must be a Design or a path, got {design!r:.60}")
        from poolsieve.io.designs._reader import load_design

        read = load_design(design, orientation=orientation, index_base=index_base)
        size = f"{read.design.n_samples:,} samples in {read.design.n_pools:,} pools"
        self.read(design)
        self.note(f"Read {file_name(design)} as {read.form}: {size}.")
        self.found(*read.findings)
        return read.design

    def loads(self, path: StrPath | None, assay: Assay | None) -> NDArray[np.float64] | None:
        """Past loads in copies/mL, if a file of them is named."""
        if path is None:
            return None
        from poolsieve.io.samples._loads import read_loads
        from poolsieve.rules._words import Words

        self.read(path)
        with self.catching():
            return read_loads(path, assay or Assay(), words=Words.of(self._settings or Settings()))
