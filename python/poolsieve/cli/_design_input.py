"""Reading the DESIGN argument, with the options that settle another tool's layout."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar

from typer import Option

from poolsieve.cli._common import note, warn_of
from poolsieve.cli._groups import plain

if TYPE_CHECKING:
    from poolsieve.design import Design


class Rows(str, Enum):
    pools = "pools"
    samples = "samples"


@dataclass(frozen=True)
class DesignInput:
    """An option group: pass it on to a step, or call `read`."""

    heading: ClassVar[str] = "Reading another tool's design"

    orientation: Annotated[
        Rows | None, Option(help="What each row of another tool's design stands for.")
    ] = None
    index_base: Annotated[
        int | None, Option(min=0, max=1, help="Whether its numbers count from 0 or 1.")
    ] = None

    def read(self, path: Path) -> Design:
        """The design, after saying on standard error how it was read."""
        from poolsieve.lab._inputs import Log

        log = Log()
        design = log.design(path, **plain(self))
        for sentence in log.notes:
            note(sentence)
        warn_of(log.findings)
        return design
