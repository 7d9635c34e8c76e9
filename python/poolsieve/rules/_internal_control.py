"""The internal control, which shows whether a reaction could have amplified."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from poolsieve.options._option import with_defaults
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._controls import ControlWell
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, verdict_of
from poolsieve.rules._rows import Plate, Row, Rows


class Checked(NamedTuple):
    state: Literal["passed", "late", "failed"]
    ct: float | None = None


_PASSED, _FAILED = Checked("passed"), Checked("failed")


class InternalControl:
    """The target `label` as the control of every well. The pathogen's cut-off does not apply."""

    def __init__(self, rows: Rows, label: str, options: ReadingOptions) -> None:
        self._label, self._rows = label, rows
        limit, delay = options.control_ct_limit, with_defaults(options).control_ct_delay or 0
        cutoff = max(limit or 0, DEFAULT_CUTOFF)
        own = [(i, row) for i, each in rows.own.items() for row in each if row.label == label]
        others = [row for row in rows.others if row.label == label]
        every = [*(row for _, row in own), *others]
        verdicts = {row.reading: verdict_of(row.reading, cutoff)[0] for row in every}
        cts: dict[Plate, list[float]] = {}
        for row in every:
            if (ct := verdicts[row.reading].ct) is not None:
                cts.setdefault(row.plate, []).append(ct)
        self._medians = {plate: sorted(each)[(len(each) - 1) // 2] for plate, each in cts.items()}
        self._latest = {
            plate: min(limit or cutoff, median + delay) for plate, median in self._medians.items()
        }
        self._in_well: dict[tuple[int, Plate, str], Checked] = {}
        self._in_any: dict[int, Checked] = {}
        for index, row in own:
            state, ct = verdicts[row.reading]
            late = ct is not None and ct > self._latest[row.plate]
            new = Checked("late" if late else "passed", ct) if state == "positive" else _FAILED
            spot = index, row.plate, row.reading.well
            self._in_well[spot] = _better(self._in_well.get(spot), new)
            self._in_any[index] = _better(self._in_any.get(index), new)
        self._labelled = {
            (index, row.export) for index, each in rows.own.items() for row in each if row.label
        }
        self._failures: dict[tuple[int, Plate, str], ControlWell] = {}

    def check(self, index: int, row: Row) -> Checked:
        """The control in the same well, or else in any of the pool's wells."""
        if found := self._in_well.get((index, row.plate, row.reading.well)):
            return found
        if row.export.typed and index in self._in_any and (index, row.export) not in self._labelled:
            return _PASSED  # A result typed into a file of its own, for a pool that was run again.
        return self._in_any.get(index, _FAILED)

    def record_failure(self, index: int, row: Row, checked: Checked) -> None:
        """List this well in the `table`."""
        line = self._line(row.plate, row.reading.well, self._rows.ids[index], checked.ct, False)
        self._failures[index, row.plate, row.reading.well] = line

    def table(self) -> Iterator[ControlWell]:
        """A line for each plate's median, and one for each well that the control voided."""
        for plate, median in self._medians.items():
            yield self._line(
                plate, "", "median of the plate", median, median <= self._latest[plate]
            )
        yield from self._failures.values()

    def _line(
        self, plate: Plate, well: str, name: str, ct: float | None, passed: bool
    ) -> ControlWell:
        limits = f"Ct up to {self._latest[plate]:.4g}" if plate in self._latest else "any Ct"
        place = str(plate[0].path), plate[1], well, name
        return ControlWell(*place, "internal", self._label, ct, limits, passed)


def _better(old: Checked | None, new: Checked) -> Checked:
    return (
        new
        if old is None
        else max(old, new, key=lambda each: ("failed", "late", "passed").index(each.state))
    )
