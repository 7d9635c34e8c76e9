"""Pipetting by hand: one sample at a time, checked by its barcode."""

from __future__ import annotations

from itertools import groupby

from poolsieve._errors import quoted
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.worklists._transfers import Transfer, Worklist
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._pooling import note_pooling, pooling_of, worklist
from poolsieve.runs._run import Run, StaleError

# A scan must be answered before the next, so the newest worklists are kept, by their checksums.
_WORKLISTS: dict[tuple[str, ...], Worklist] = {}


def sample_order(run: Run) -> list[str]:
    """The samples as a single-channel worklist takes them."""
    return Guide(run)._ids


class Guide:
    """`steps` has each sample's transfers, in the order of the worklist."""

    def __init__(self, run: Run) -> None:
        check_accepted(run)
        self._run, files = run, (run._state.design_file, run._inputs.settings)
        key = tuple(run._files.kept[file].sha256 for file in files)
        if (made := _WORKLISTS.get(key)) is None:
            if len(_WORKLISTS) > 3:
                _WORKLISTS.clear()
            made = _WORKLISTS[key] = worklist(run, "csv").worklist
        self.worklist = made
        self.steps: list[list[Transfer]] = [
            list(own) for _, own in groupby(made.transfers, lambda each: each.sample)
        ]
        self._ids = [own[0].sample for own in self.steps]

    def move(self, seen: int, by: int) -> None:
        """Go on or back from the step that was `seen`."""
        self._go(seen, min(max(seen + by, 0), len(self.steps)))

    def jump(self, seen: int, sample: str) -> None:
        self._go(seen, self._step_of(sample))

    def scan(self, seen: int, barcode: str) -> None:
        """Check the tube in hand. The next moves on, once this one was scanned or excluded."""
        step, place = self._step_of(barcode), pooling_of(self._run)
        if place.step != seen:
            raise StaleError
        is_next = step == seen + 1 and (
            place.scanned or self._ids[seen] in self._run._inputs.excluded
        )
        if step == seen or is_next:
            return self._go(seen, step, scanned=True)
        own = self.steps[step][0]
        state = "was already pipetted" if step < seen else "comes later"
        raise ValueError(f"Wrong tube. That is {own.sample} from {own.source}, which {state}.")

    def _step_of(self, sample: str) -> int:
        if (step := IdFinder(self._ids).find(sample.strip())) is None:
            raise ValueError(f"Wrong tube. {quoted(sample.strip())} is not pooled in this run.")
        return step

    def _go(self, seen: int, step: int, *, scanned: bool = False) -> None:
        """Samples that are passed count as pooled, except those that the guide says to skip."""
        run = self._run
        with run._changing(any_revision=True):
            place = pooling_of(run)
            if place.step != seen:
                raise StaleError
            if step > seen:
                passed = [name for name in self._ids[seen:step] if not place.pooled.get(name)]
                pooled = {name: True for name in passed if name not in run._inputs.excluded}
                checked = " and checked its barcode" * (place.scanned and step == seen + 1)
                what = f"Pooled with the guide{checked}" if pooled else "Went on in the guide"
            else:
                # With results, the pools are made: looking back does not undo them.
                undone = () if run._state.reports else self._ids[step:seen]
                pooled = dict.fromkeys(undone, False)
                what = "Went back in the guide" if step < seen else "Checked a barcode"
            note_pooling(run, what, pooled, step=step, scanned=scanned)
