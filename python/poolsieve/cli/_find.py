"""`poolsieve find`: a sample's whole story."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from poolsieve.cli._app_command import FOLDER, FolderArgument, existing
from poolsieve.cli._common import emit, note, table_text, warn

if TYPE_CHECKING:
    from poolsieve.runs._search import Story


def command(
    sample: Annotated[str, typer.Argument(metavar="ID", help="The sample's barcode.")],
    folder: FolderArgument = FOLDER,
) -> None:
    """Show a sample's rack, pools, Cts, calls and release in each of the app's runs.

    The exit code is 1 if no run has the sample.
    """
    from poolsieve import runs

    workspace = existing(folder)
    stories = runs.find(workspace, sample)
    for error in workspace._unopened.values():
        warn(f"A run was not searched. {error}")
    if not stories:
        note(f"No run in {workspace.folder} has the sample {sample}.")
        raise typer.Exit(1)
    emit("\n".join(table_text(_lines(story)) for story in stories))


def _lines(story: Story) -> Iterator[tuple[str, str]]:
    run = story.run
    yield "Sample", story.sample
    yield "Run", f"{run.id}, {run.name}" + " (simulated)" * run.example
    if story.damage:
        yield "Damaged", story.damage
    for row in story.results:
        yield "Result", f"{row.pathogen} {row.words} ({story.status})".strip()
    for pathogen, old, new, why in story.changes:
        yield "Amended", f"{pathogen} from {old} to {new}: {why}".strip()
    release = story.release
    yield "Release", f"by {release.who}, {release.when}" if release else story.status
    yield "Procedure", story.procedure
    yield "Rack", f"{story.rack} {story.position}".strip() or "not known"
    yield "Pooled by", story.pooled_by or "not recorded"
    yield "Kit lot", story.lot or "not recorded"
    for pool in story.pools:
        place = f"{pool.pool} ({pool.plate} {pool.well}) {pool.pathogen}".strip()
        yield f"Round {pool.round}", f"{place}: {f'Ct {pool.ct:.1f}' if pool.ct else pool.state}"
    for event in story.events:
        why = f" ({event.why})" if event.why else ""
        yield event.when[:16].replace("T", " "), f"{event.who}: {event.what}{why}"
