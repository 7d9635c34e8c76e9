"""`poolsieve info`."""

from __future__ import annotations

import platform
from pathlib import Path
from typing import Annotated

import typer

from poolsieve.cli._common import emit, table_text


def command(
    cmake_dir: Annotated[
        bool,
        typer.Option("--cmake-dir", help="Print only the folder for find_package(poolsieve)."),
    ] = False,
) -> None:
    """Show the version and the scoring kernel in use."""
    import numpy as np

    import poolsieve as ps
    from poolsieve import _core

    if cmake_dir:
        emit(f"{Path(_core.__file__).parent / 'lib' / 'cmake' / 'poolsieve'}\n")
        return
    rows = [
        ("version", ps.__version__),
        ("kernel", ps.kernel()),
        ("available kernels", ", ".join(ps.kernels())),
        ("python", platform.python_version()),
        ("numpy", np.__version__),
        ("platform", f"{platform.system()} {platform.machine()}"),
    ]
    emit(table_text(rows))
