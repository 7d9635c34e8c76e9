"""A partly filled plate that was turned, so that its pools were read in wells that hold none.

The decoders weigh turnings among the pools' own wells. Only the export has the other wells.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.layout import well_names
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._cutoff import verdict_of
from poolsieve.rules._procedure import judge
from poolsieve.rules._readings import Export
from poolsieve.rules._rows import Rows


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


def reoriented(
    rows: Rows,
    design: Design,
    how: str | None,
    pathogens: Iterable[Sequence[str]],
    options: ReadingOptions,
) -> Turning | None:
    """The way that explains the most wells, if any explains more than the plate as labelled."""
    if how not in ("rotated", "transposed"):
        return None

    def unexplained(rows: Rows) -> int:
        return sum(_unexplained(design, rows, targets, options) for targets in pathogens)

    found = []
    for exports, pools in _turned_files(rows.exports, how):
        turned = Rows(exports, rows.subject, rows.ids)
        if turned.own:
            found.append(Turning(how, turned, pools, unexplained(rows) - unexplained(turned)))
    return max((each for each in found if each.gain > 0), key=lambda each: each.gain, default=None)


def suspected_turning(
    rows: Rows, design: Design, targets: Sequence[str], options: ReadingOptions
) -> list[Finding]:
    # With one pool to a sample, any well that amplified fits some sample.
    strays = any(
        (r.ct or r.called_positive) and not (r.name or r.control) for _, r, _ in rows.others
    )
    if not strays or design.weights.max() < 2:
        return []
    ways = (reoriented(rows, design, how, [targets], options) for how in ("rotated", "transposed"))
    best = max(filter(None, ways), key=lambda way: way.gain, default=None)
    return [best.suspicion()] if best is not None and best.gain >= 2 else []


def _unexplained(
    design: Design, rows: Rows, targets: Sequence[str], options: ReadingOptions
) -> int:
    """The amplified wells with neither a pool nor a name, and the pools that no sample explains."""
    judged = judge(rows, targets, options)
    strays = {
        (row.plate, row.reading.well)
        for row in rows.others
        if row.label in judged.choice.targets
        and not (row.reading.name or row.reading.control)
        and verdict_of(row.reading, options.ct_cutoff)[0].state == "positive"
    }
    states = np.full(design.n_pools, "missing", dtype=object)
    states[list(judged.verdicts)] = [each.state for each in judged.verdicts.values()]
    pools, samples = design.memberships()
    possible = ~np.isin(samples, samples[states[pools] == "negative"])
    return len(strays) + len(np.setdiff1d(np.flatnonzero(states == "positive"), pools[possible]))


def _turned_files(files: Sequence[Export], how: str) -> Iterator[tuple[list[Export], list[int]]]:
    """The files with one of them read as "rotated" or "transposed", and the pools on that one."""
    for place, file in enumerate(files):
        readings = file.readings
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
        for meant in _ways(file.plate_size(), how, controls):
            moved, indices = [], []
            for reading in readings:
                index, label = labels.get(meant.get(reading.well, reading.well), (None, None))
                name, control = (label.name, label.control) if label else ("", None)
                moved.append(dataclasses.replace(reading, name=name, control=control))
                indices.append(index)
            turned = dataclasses.replace(file, readings=moved, indices=indices)
            yield [*files[:place], turned, *files[place + 1 :]], pools


def _ways(size: int, how: str, controls: set[str]) -> list[dict[str, str]]:
    """For each well as read, the well that its content was meant for."""
    rows, columns = well_names(size), well_names(size, order="columns")
    if how == "rotated":
        return [dict(zip(rows, rows[::-1], strict=True))]
    along, down = ([well for well in order if well not in controls] for order in (rows, columns))
    return [dict(zip(down, along, strict=True)), dict(zip(along, down, strict=True))]
