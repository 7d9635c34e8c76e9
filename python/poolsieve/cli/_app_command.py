"""`poolsieve app`: the lab's day in a browser."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from poolsieve.cli._common import note, printable


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="[FOLDER]", help="Where the lab's settings and runs are kept."),
    ] = Path("~/poolsieve-lab"),
    port: Annotated[
        int, typer.Option("--port", min=0, max=65535, help="0 takes any free port.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Run the lab's day in a browser, on this computer only."""
    from poolsieve.app._server import Server

    server = Server(folder, port)
    typer.echo(printable(server.address))  # This flushes.
    note(f"Open that address in a browser. The runs are kept in {server.folder}")
    note("Leave this window open while you work. To stop, close it or press Ctrl+C.")
    server.run(open_browser=not no_browser)
