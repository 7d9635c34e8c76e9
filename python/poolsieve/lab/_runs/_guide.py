"""Pipetting by hand: one sample at a time, checked by its barcode."""

from __future__ import annotations

from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from poolsieve._errors import file_error, quoted
from poolsieve.io.runs._folder import Folder
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.worklists._transfers import Transfer, Worklist
from poolsieve.lab._runs import _pooling
from poolsieve.lab._runs._run import Run, StaleError

_FILE = "guide.json"


class Place(NamedTuple):
    """`step` counts the samples that are done. `scanned` says that the next tube was checked."""

    step: int = 0
    scanned: bool = False


def place_of(run: Run) -> Place:
    if not run.folder.has(_FILE):
        return Place()
    content = run.folder.read_json(_FILE)
    if type(step := content.get("step")) is not int or not 0 <= step <= run.record.samples:
        raise file_error(run.folder.path(_FILE), "is damaged; remove it to start the guide again")
    return Place(step, content.get("scanned") is True)


def unticked(run: Run) -> list[str]:
    """The samples that are left to pipette, if the guide was begun and not finished."""
    if not (done := place_of(run).step) or run.record.example:
        return []
    return [name for name in Guide(run)._ids[done:] if name not in run.inputs.excluded]


def finish(run: Run) -> None:
    """Inside `changing`."""
    run.folder.write_json(_FILE, Place(len(Guide(run).steps))._asdict())


@lru_cache(maxsize=2)
def _steps(root: Path, design: str, settings: str) -> tuple[Worklist, list[list[Transfer]]]:
    """A scan must be answered before the next. Neither file changes once a plan is final."""
    made = _pooling.worklist(Run(Folder(root)), "csv").worklist
    return made, [list(own) for _, own in groupby(made.transfers, lambda each: each.sample)]


class Guide:
    """`steps` has each sample's transfers, in the order of the worklist."""

    def __init__(self, run: Run) -> None:
        self._run = run
        _pooling.check_accepted(run)
        self.worklist, self.steps = _steps(run.folder.root, run.record.design, run.inputs.settings)
        self._ids = [own[0].sample for own in self.steps]

    def move(self, seen: int, by: int) -> None:
        """Go on or back from the step that was `seen`."""
        self._go(seen, Place(min(max(seen + by, 0), len(self.steps))))

    def jump(self, seen: int, sample: str) -> None:
        self._go(seen, Place(self._step_of(sample)))

    def scan(self, seen: int, barcode: str) -> None:
        """Check the tube in hand. The next moves on, once this one was scanned or excluded."""
        step = self._step_of(barcode)
        handled = step == seen + 1 > 0 and (
            place_of(self._run).scanned or self._ids[seen] in self._run.inputs.excluded
        )
        if step == seen or handled:
            return self._go(seen, Place(step, scanned=True))
        self._go(seen, None)
        own = self.steps[step][0]
        state = "was already pipetted" if step < seen else "comes later"
        raise ValueError(f"Wrong tube. That is {own.sample} from {own.source}, which {state}.")

    def _step_of(self, sample: str) -> int:
        if (step := IdFinder(self._ids).find(sample.strip())) is None:
            raise ValueError(f"Wrong tube. {quoted(sample.strip())} is not pooled in this run.")
        return step

    def _go(self, seen: int, new: Place | None) -> None:
        with self._run.folder.locked():
            if place_of(self._run).step != seen:
                raise StaleError
            if new is not None:
                self._run.folder.write_json(_FILE, new._asdict())
