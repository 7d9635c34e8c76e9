"""Pipetting by hand: a tube or a column of tubes at a time, checked by a barcode."""

from __future__ import annotations

from itertools import groupby

from poolsieve._errors import quoted
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.worklists._transfers import Stroke, Transfer, Worklist
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._pooling import design_file_of, has_results, note_pooling, pooling_of, worklist
from poolsieve.runs._run import Run, StaleError

# A scan must be answered before the next, so the newest worklists are kept, by their checksums.
_WORKLISTS: dict[tuple[str, ...], Worklist] = {}


def sample_order(run: Run) -> list[str]:
    """The samples as a single-channel worklist takes them."""
    return [name for names in Guide(run).samples for name in names]


class Guide:
    """A step is all the strokes from one tube, or from the tubes that the pipette reaches at once.

    `steps` and `samples` have each step's strokes and ids, in the order of the worklist.
    """

    def __init__(self, run: Run, round: int = 1) -> None:
        check_accepted(run)
        self._run, self._round = run, round
        files = design_file_of(run, round), run._inputs.settings
        key = tuple(run._files.kept[file].sha256 for file in files)
        if (made := _WORKLISTS.get(key)) is None:
            if len(_WORKLISTS) > 3:
                _WORKLISTS.clear()
            made = _WORKLISTS[key] = worklist(run, "sheet", round).worklist
        self.worklist = made
        self.steps: list[list[Stroke]] = [
            list(own) for _, own in groupby(made._strokes, lambda stroke: stroke.source)
        ]
        self.samples = [[each.sample for each in own[0].transfers] for own in self.steps]

    def move(self, seen: int, by: int) -> None:
        """Go on or back from the step that was `seen`."""
        self._go(seen, min(max(seen + by, 0), len(self.steps)))

    def jump(self, seen: int, sample: str) -> None:
        self._go(seen, self._find(sample)[0])

    def scan(self, seen: int, barcode: str) -> None:
        """Check the tube in hand. The next moves on, once this step was scanned or excluded."""
        (step, tube), place = self._find(barcode), pooling_of(self._run, self._round)
        if place.step != seen:
            raise StaleError
        is_next = step == seen + 1 and (
            place.scanned or set(self.samples[seen]) <= self._run._inputs.excluded.keys()
        )
        if step == seen or is_next:
            return self._go(seen, step, scanned=True)
        state = "was already pipetted" if step < seen else "comes later"
        raise ValueError(f"Wrong tube. That is {tube.sample} from {tube.source}, which {state}.")

    def _find(self, sample: str) -> tuple[int, Transfer]:
        """A sample's step, and its first transfer."""
        tubes = [(step, each) for step, own in enumerate(self.steps) for each in own[0].transfers]
        if (at := IdFinder([each.sample for _, each in tubes]).find(sample.strip())) is None:
            where = "run" if self._round == 1 else "round"
            raise ValueError(f"Wrong tube. {quoted(sample.strip())} is not pooled in this {where}.")
        return tubes[at]

    def _go(self, seen: int, step: int, *, scanned: bool = False) -> None:
        """Samples that are passed count as pooled, except those that the guide says to skip."""
        run, round = self._run, self._round
        between = [name for own in self.samples[min(seen, step) : max(seen, step)] for name in own]
        with run._changing(any_revision=True):
            place = pooling_of(run, round)
            if place.step != seen:
                raise StaleError
            if step > seen:
                passed = [name for name in between if not place.pooled.get(name)]
                pooled = {name: True for name in passed if name not in run._inputs.excluded}
                which = "its barcode" if self.worklist.channels == 1 else "one of the barcodes"
                checked = f" and checked {which}" * (place.scanned and step == seen + 1)
                what = f"Pooled with the guide{checked}" if pooled else "Went on in the guide"
            else:
                # With results, the pools are made: looking back does not undo them.
                pooled = dict.fromkeys(() if has_results(run, round) else between, False)
                what = "Went back in the guide" if step < seen else "Checked a barcode"
            note_pooling(run, what, pooled, round, step=step, scanned=scanned)
