"""`poolsieve app`: the lab's day in a browser."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from poolsieve.cli._common import note, printable

if TYPE_CHECKING:
    from poolsieve.runs import Workspace

FOLDER = Path("~/poolsieve-lab")
FolderArgument = Annotated[
    Path, typer.Argument(metavar="[FOLDER]", help="Where the lab's settings and runs are kept.")
]


def existing(folder: Path) -> Workspace:
    """For a command that only looks: a mistyped name must not become a new, empty lab."""
    from poolsieve.runs import Workspace

    if not any(
        (folder.expanduser() / n).exists() for n in ("runs", "history.sqlite", "history.jsonl")
    ):
        raise ValueError(f"{folder} is not a folder of the app; name the one that holds `runs`")
    return Workspace(folder)


def command(
    folder: FolderArgument = FOLDER,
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
