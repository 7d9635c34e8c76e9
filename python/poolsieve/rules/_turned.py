"""A partly filled plate that was turned, so that its pools were read in wells that hold none.

Only the export has those wells. The core takes each as a pool without samples, and says how the
plate was turned; here the rows get their labels back.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve import _core
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.layout import Well, plate_shape, well_names
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._cutoff import verdict_of
from poolsieve.rules._readings import Export
from poolsieve.rules._rows import Rows
from poolsieve.rules._targets import choose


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

    control = rows.control(options)
    choices = [choose(rows.where, rows.dyes, each, control, rows.asides) for each in pathogens]
    targets = {target for choice in choices for target in choice.targets}
    lit = {
        (row.export, row.reading.well)
        for row in itertools.chain(rows.others, *rows.own.values())
        if row.label in targets
        and verdict_of(row.reading, options.ct_cutoff)[0].state == "positive"
    }
    found = [_turning(rows, export, design, how, lit) for export in rows.exports]
    return max(filter(None, found), key=lambda each: each.gain, default=None)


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


def _turning(
    rows: Rows, export: Export, design: Design, how: str, lit: set[tuple[Export, str]]
) -> Turning | None:
    """With one of the files turned, if it has wells to spare and that explains more of them."""
    pairs = zip(export.readings, export.indices, strict=True)
    labels = {each.well: (index, each.name, each.control) for each, index in pairs}
    spare = [control for index, _, control in labels.values() if index is None]
    is_one_plate = len({each.plate for each in export.readings}) == 1
    if not is_one_plate or all(spare) or labels.keys() - well_names(384):
        return None
    controls = {well for well, (index, _, control) in labels.items() if index is None and control}
    # A rotation moves the controls too. Pools that go down the columns pass them by.
    fixed = controls if how == "transposed" else set()
    wells = [well for well in labels if well not in fixed]

    cleared = {
        sample
        for pool, own in rows.own.items()
        if not any(row.export is export or (row.export, row.reading.well) in lit for row in own)
        for sample in design.samples_of(pool).tolist()
    }
    pools = [labels[well][0] for well in wells]
    members = [
        [] if pool is None else sorted({*design.samples_of(pool)} - cleared) for pool in pools
    ]
    places = np.repeat(np.arange(len(wells)), list(map(len, members)))
    _, read_as, _, change = _core.bench.reorient(
        _core.Design.from_memberships(
            design.n_samples, len(wells), places, np.concatenate(members)
        ),
        _core.Results.from_binary([(export, well) in lit for well in wells], None),
        _core.bench.Layout(*plate_shape(export.plate_size()), _places(wells), _places(fixed)),
        how == "rotated",
    )
    meant = {wells[at]: well for well, at in zip(wells, read_as, strict=True) if at < len(wells)}
    # A control needs no sample to explain it, wherever it was read.
    amplified = [well for well in wells if (export, well) in lit]
    gain = sum((meant.get(well) in controls) - (well in controls) for well in amplified) - change
    if gain <= 0:
        return None

    moved, indices = [], []
    for reading in export.readings:
        well = reading.well if reading.well in fixed else meant.get(reading.well, "")
        index, name, control = labels.get(well, (None, "", None))
        moved.append(dataclasses.replace(reading, name=name, control=control))
        indices.append(index)
    file = dataclasses.replace(export, readings=moved, indices=indices)
    turned = Rows(
        [file if each is export else each for each in rows.exports], rows.subject, rows.ids
    )
    # On a plate that is laid out by target, the turned wells may not hold the pathogen's.
    has_targets = rows.dyes.keys() <= turned.dyes.keys()
    return (
        Turning(how, turned, sorted({pool for pool in pools if pool is not None}), gain)
        if has_targets
        else None
    )


def _places(wells: Iterable[str]) -> list[int]:
    return [
        at for name in wells for well in [Well("plate", name)] for at in (0, well.row, well.column)
    ]
