"""What `sweep` and `reproduce` share: where the trials run, and what Ctrl-C says."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from poolsieve._progress import Progress, reporter
from poolsieve.cli._common import note

if TYPE_CHECKING:
    from poolsieve._parallel import Workers


@dataclass(frozen=True)
class LongRun:
    """An option group: take it as a parameter, then work inside `started`."""

    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes to use.", show_default="all cores")
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None
    restart: Annotated[
        bool, typer.Option("--restart", help="Delete the stored trials instead of resuming.")
    ] = False

    @contextmanager
    def started(self, store: Path) -> Iterator[tuple[Workers, Progress]]:
        """The workers, and a progress bar's function."""
        from poolsieve.experiments._workers import open_workers

        try:
            with (
                open_workers(self.workers, scheduler=self.scheduler) as workers,
                reporter(True) as report,
            ):
                yield workers, report
        except KeyboardInterrupt:
            again = "it again without --restart" if self.restart else "the same command"
            note(f"Stopped. The finished trials are in {store}; run {again} to resume.")
            raise typer.Exit(130) from None
