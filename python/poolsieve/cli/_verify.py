"""`poolsieve verify`: checking the app's folder."""

from __future__ import annotations

from typing import Annotated

import typer

from poolsieve.cli._app_command import FOLDER, FolderArgument, existing
from poolsieve.cli._common import emit, note, printable


def command(
    folder: FolderArgument = FOLDER,
    repair: Annotated[
        bool,
        typer.Option("--repair", help="Make a damaged history again from its copy that is whole."),
    ] = False,
) -> None:
    """Check the history and every file of the app's folder.

    The exit code is 1 if anything is damaged.
    """
    from poolsieve import runs

    workspace = existing(folder)
    found = runs.verify(workspace)
    if repair and any(not (each.run or each.file) for each in found):
        try:
            runs.repair_history(workspace)
        except runs.DamageError as error:
            note(str(error))
        else:
            note("The history was repaired.")
            found = runs.verify(workspace)
    if not found:
        last = workspace._history.last()
        end = f" Its last event is number {last[0]:,}, with the hash {last[1]}." * bool(last[0])
        return emit(f"No damage was found in {printable(str(workspace.folder))}.{end}\n")
    emit("".join(f"{printable(str(each))}\n" for each in found))
    if any(each.run or each.file for each in found):
        note("To repair a file, copy it back from a backup, or drop it on its run in the app.")
    if not repair and any(not (each.run or each.file) for each in found):
        note("To repair the history, run this again with --repair.")
    raise typer.Exit(1)
