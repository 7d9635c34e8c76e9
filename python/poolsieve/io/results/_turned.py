"""A partly filled plate that was turned, so that its pools were read in wells that hold none.

The decoders weigh turnings among the pools' own wells. Only the export has the other wells.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.results._judge import Judge
from poolsieve.io.results._matching import Matched
from poolsieve.io.results._options import Wanted
from poolsieve.io.results._outcomes import Rows, combine
from poolsieve.io.results._wells import seen_size
from poolsieve.layout import well_names


class Turning(NamedTuple):
    """The rows as they were meant, with the pools on the turned plate."""

    how: str
    rows: Rows
    pools: list[int]
    gain: int  # The amplified wells that samples explain only in this way.

    def suspicion(self) -> Finding:
        what = "turned by 180 degrees" if self.how == "rotated" else "filled in the other order"
        message = (
            f"Wells that should hold no pool amplified, and they fit a plate that was {what}. "
            "Until this is settled, every sample on it is a retest."
        )
        return Finding(f"plate-{self.how}", "stop", message, self.pools)

    def record(self) -> Finding:
        message = f"The export's wells were taken as {self.how}, as asked, and not as labelled."
        return Finding("plate-reoriented", "check", message, self.pools)


def best_turning(
    design: Design, rows: Rows, how: str, pathogens: Sequence[Wanted], cutoff: float | None
) -> Turning | None:
    """The way that explains the most wells, if any explains more than the plate as labelled."""

    def unexplained(rows: Rows) -> int:
        return sum(_unexplained(design, rows, wanted, cutoff) for wanted in pathogens)

    found = []
    for files, pools in _turned_files(rows.files, how):
        turned = Rows(files)
        if turned.own:
            found.append(Turning(how, turned, pools, unexplained(rows) - unexplained(turned)))
    return max((each for each in found if each.gain > 0), key=lambda each: each.gain, default=None)


def _unexplained(design: Design, rows: Rows, wanted: Wanted, cutoff: float | None) -> int:
    """The amplified wells with neither a pool nor a name, and the pools that no sample explains."""
    outcomes = combine(rows, design.pool_ids, wanted, cutoff)
    judge = Judge(cutoff)
    strays = {
        (row.plate, row.reading.well)
        for row in rows.others
        if row.label in outcomes.choice.targets
        and not (row.reading.name or row.reading.control)
        and judge.reading(row.reading)[0].state == "positive"
    }
    states = np.full(design.n_pools, "missing", dtype=object)
    states[list(outcomes.found)] = [each.state for each in outcomes.found.values()]
    pools, samples = design.memberships()
    possible = ~np.isin(samples, samples[states[pools] == "negative"])
    return len(strays) + len(np.setdiff1d(np.flatnonzero(states == "positive"), pools[possible]))


def _turned_files(files: Sequence[Matched], how: str) -> Iterator[tuple[list[Matched], list[int]]]:
    """The files with one of them read as "rotated" or "transposed", and the pools on that one."""
    for place, file in enumerate(files):
        readings = file.export.readings
        labels = {
            each.well: (index, each) for each, index in zip(readings, file.indices, strict=True)
        }
        pools = sorted({index for index in file.indices if index is not None})
        free = {
            well for well, (index, each) in labels.items() if index is None and not each.control
        }
        if len({reading.plate for reading in readings}) > 1 or not free:
            continue
        controls = {reading.well for reading in readings if reading.control}
        for meant in _ways(seen_size(file.export), how, controls):
            moved, indices = [], []
            for reading in readings:
                index, label = labels.get(meant.get(reading.well, reading.well), (None, None))
                name, control = (label.name, label.control) if label else ("", None)
                moved.append(dataclasses.replace(reading, name=name, control=control))
                indices.append(index)
            export = dataclasses.replace(file.export, readings=moved)
            turned = dataclasses.replace(file, export=export, indices=indices)
            yield [*files[:place], turned, *files[place + 1 :]], pools


def _ways(size: int, how: str, controls: set[str]) -> list[dict[str, str]]:
    """For each well as read, the well that its content was meant for."""
    rows, columns = well_names(size), well_names(size, order="columns")
    if how == "rotated":
        return [dict(zip(rows, rows[::-1], strict=True))]
    along, down = ([well for well in order if well not in controls] for order in (rows, columns))
    return [dict(zip(down, along, strict=True)), dict(zip(along, down, strict=True))]
