"""The `poolsieve` command."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line on `arguments` (by default the process's own) and exit."""
    if arguments is None:
        # Looking for cycles in modules and tables, on the way and at exit, is a tenth of a command.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    from poolsieve.cli._app import run

    run(arguments)
