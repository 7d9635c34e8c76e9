"""The example day: a simulated bench that makes a run's files."""

from __future__ import annotations

import contextlib
import dataclasses
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from poolsieve.design import Design
from poolsieve.lab import _demo
from poolsieve.lab._settings import Settings
from poolsieve.runs._run import Run
from poolsieve.runs._store._files import Upload

TRIALS = 20  # For a plan in seconds, as in the command line's demo.


def begin() -> tuple[Settings, Upload]:
    """The simulated lab's settings and its sample sheet."""
    with _bench() as day:
        settings = dataclasses.replace(
            day.settings,
            instrument="quantstudio",
            dyes={_demo.TARGET: "FAM", _demo.CONTROL_TARGET: "VIC"},
            negative_controls=[_demo.NEGATIVE_CONTROL],
            positive_controls=[_demo.POSITIVE_CONTROL],
        )
        return settings, _upload(day.sample_sheet)


def export(run: Run, design: Design | None = None) -> Upload:
    """Of the first round, or of the later one with this design."""
    with _bench(run) as day:
        return _upload(day.run_pools(design or run.design))


def retests(run: Run, samples: Iterable[str]) -> Upload:
    with _bench(run) as day:
        return _upload(day.run_alone(samples))


def truth(run: Run) -> list[str]:
    """The samples that are positive."""
    with _bench(run) as day:
        return day.positives


@contextlib.contextmanager
def _bench(run: Run | None = None) -> Iterator[_demo.Demo]:
    if run and not run._state.example:
        raise ValueError("Only the example day has simulated results.")
    with tempfile.TemporaryDirectory() as folder:
        yield _demo.demo(folder)


def _upload(path: Path) -> Upload:
    return Upload(f"example-{path.name}", path.read_bytes())
