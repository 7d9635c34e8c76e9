"""From a sample sheet to a design file: what the design and plan steps share."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_name
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint
from poolsieve.io.designs._file import design_bytes
from poolsieve.lab._inputs import Log
from poolsieve.lab._outcome import Outcome
from poolsieve.lab._settings import Settings
from poolsieve.layout import Layout

if TYPE_CHECKING:
    from poolsieve.io.samples._sheet import SampleSheet


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Placed(Outcome):
    """An outcome that has a design."""

    design: Design

    @property
    def fingerprint(self) -> str:
        """The short code that the design's worklists, plate setups and reports carry."""
        return fingerprint(self.design)

    def write(self, path: StrPath, *, overwrite: bool = False) -> tuple[Finding, ...]:
        """Save the design: as `pool,sample` rows if `path` ends in .csv, or else as JSON.

        Returns the findings on what that file cannot keep.
        """
        self._write(path, design_bytes(self.design, path), overwrite=overwrite)
        layout = self.design.layout
        if Path(path).suffix.lower() != ".csv" or layout is None:
            return ()
        if layout == Layout.for_pools(self.design.n_pools):
            return ()
        message = "A .csv design keeps no wells. Save it as .json to keep them."
        return (Finding("wells-not-saved", "check", message),)


@dataclass(frozen=True)
class Places:
    """The day's samples, and the plates that their pools go on."""

    samples: int | None
    sheet: SampleSheet | None
    plate_size: int | None
    controls: Sequence[str] | None

    @property
    def count(self) -> int:
        """The number of samples."""
        if self.samples is None:
            raise ValueError("say what to pool: give --samples N or --sample-sheet FILE")
        return self.samples

    def place(self, design: Design) -> Design:
        """The design with the sheet's ids, and with wells for its pools unless it has them."""
        layout = design.layout or pool_layout(design.n_pools, self.plate_size, self.controls)
        if self.sheet is None:
            return design.replace(layout=layout)
        layout = dataclasses.replace(
            layout,
            sample_wells=self.sheet.wells,
            sample_plate_size=self.sheet.plate_size,
            sample_volumes=self.sheet.volumes,
        )
        return design.replace(sample_ids=self.sheet.ids, layout=layout)


def read_places(
    log: Log,
    usual: Settings,
    *,
    samples: int | None,
    sample_sheet: StrPath | None,
    worksheet: str | None = None,
) -> Places:
    """Read the sheet, and refuse now what would otherwise be refused after the work."""
    pool_layout(1, usual.plate_size, usual.controls)
    if sample_sheet is None:
        return Places(samples, None, usual.plate_size, usual.controls)
    from poolsieve.io.samples._sheet import read_sample_sheet

    with log.catching():
        sheet = read_sample_sheet(
            sample_sheet,
            sheet=worksheet,
            id_column=usual.sample_id_column,
            well_column=usual.sample_well_column,
            plate_column=usual.sample_plate_column,
        )
    name, count = file_name(sample_sheet), len(sheet.ids)
    log.read(sample_sheet)
    log.note(f"Read {count:,} samples from {name}{', with their wells' if sheet.wells else ''}.")
    if samples not in (None, count):
        raise ValueError(
            f"{name} has {count} samples, but --samples is {samples}; leave --samples out"
        )
    return Places(count, sheet, usual.plate_size, usual.controls)


def pool_layout(pools: int, plate_size: int | None, controls: Sequence[str] | None) -> Layout:
    size = 96 if plate_size is None else plate_size
    return Layout.for_pools(pools, plate_size=size, controls=well_list(controls))


def well_list(wells: Sequence[str] | None) -> list[str]:
    """Each well, from entries that may hold several, such as 'H11,H12'."""
    return ",".join(wells or ()).replace(",", " ").replace(";", " ").split()
