"""The example day: a pretended bench that makes a run's files."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable

from poolsieve.io.runs._folder import Folder, Upload
from poolsieve.lab import _demo
from poolsieve.lab._runs._run import Run
from poolsieve.lab._settings import Settings

TRIALS = 20  # For a plan in seconds, as in the command line's demo.
_BENCH = "example"


def begin(folder: Folder) -> tuple[Settings, Upload]:
    """The pretended lab's settings and its sample sheet."""
    day = _demo.demo(folder.path(_BENCH))
    settings = dataclasses.replace(
        day.settings,
        instrument="quantstudio",
        dyes={_demo.TARGET: "FAM", _demo.CONTROL_TARGET: "VIC"},
        negative_controls=[_demo.NEGATIVE_CONTROL],
        positive_controls=[_demo.POSITIVE_CONTROL],
    )
    return settings, _taken(folder, day.sample_sheet.name)


def export(run: Run) -> Upload:
    return _taken(run.folder, _bench(run).run_pools(run.design).name)


def retests(run: Run, samples: Iterable[str]) -> Upload:
    return _taken(run.folder, _bench(run).run_alone(samples).name)


def truth(run: Run) -> list[str]:
    """The samples that are positive."""
    return _bench(run).positives


def _bench(run: Run) -> _demo.Demo:
    if not run.record.example:
        raise ValueError("Only the example day has simulated results.")
    return _demo.Demo(run.folder.path(_BENCH))


def _taken(folder: Folder, name: str) -> Upload:
    return Upload(f"example-{name}", folder.read(f"{_BENCH}/{name}"))
