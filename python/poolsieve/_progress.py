"""The progress bar of long calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[int, int], None]


@contextmanager
def reporter(progress: bool | Progress) -> Iterator[Progress]:
    """Yields a function to call with (done, total): the caller's own or, for True, one that draws
    a bar on a terminal or in a notebook."""
    if callable(progress) or not progress:
        yield progress or (lambda done, total: None)
        return
    from rich import console
    from rich import progress as bars

    screen = console.Console(stderr=True)
    with bars.Progress(
        *bars.Progress.get_default_columns(),
        bars.MofNCompleteColumn(),
        console=screen,
        transient=True,
        redirect_stdout=False,
        disable=not (screen.is_terminal or screen.is_jupyter),
    ) as bar:
        task = bar.add_task("Trials", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
