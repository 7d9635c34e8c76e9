"""Reading the DESIGN argument, with the options that settle another tool's layout."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, cast

from typer import Option

from poolsieve.cli._common import note, warn

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.io.designs._parts import Orientation


class Rows(str, Enum):
    pools = "pools"
    samples = "samples"


@dataclass(frozen=True)
class DesignInput:
    """An option group: take it as a parameter, then call `read`."""

    heading: ClassVar[str] = "Reading another tool's design"

    orientation: Annotated[
        Rows | None, Option(help="What each row of another tool's design stands for.")
    ] = None
    index_base: Annotated[
        int | None, Option(min=0, max=1, help="Whether its numbers count from 0 or 1.")
    ] = None

    def read(self, path: Path) -> Design:
        """The design, after saying on standard error how it was read."""
        design, how, doubts = self.read_quietly(path)
        note(how)
        for doubt in doubts:
            warn(doubt)
        return design

    def read_quietly(self, path: Path) -> tuple[Design, str, tuple[str, ...]]:
        """The design, a sentence on how it was read, and the warnings."""
        from poolsieve.io.designs._reader import load_design

        rows = cast("Orientation | None", self.orientation and self.orientation.value)
        read = load_design(path, orientation=rows, index_base=self.index_base)
        size = f"{read.design.n_samples:,} samples in {read.design.n_pools:,} pools"
        return read.design, f"Read {path} as {read.form}: {size}.", read.warnings
