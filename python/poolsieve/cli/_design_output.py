"""From a sample sheet to a design file: what `design` and `plan` share."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve.cli._common import ForceOption, note, warn

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.io.samples._sheet import SampleSheet
    from poolsieve.layout import Layout


@dataclass(frozen=True)
class DesignOutput:
    """An option group: call `check` before any long work, then `place` and `write`."""

    samples: Annotated[
        int | None, Option(metavar="N", help="The number of samples, named S1, S2, ...")
    ] = None
    sample_sheet: Annotated[
        Path | None,
        Option(metavar="FILE", help="Instead, a CSV or workbook of ids, with optional wells."),
    ] = None
    plate_size: Annotated[
        int | None, Option(metavar="96|384", help="Wells on each plate of pools.  [default: 96]")
    ] = None
    controls: Annotated[
        list[str] | None,
        Option(metavar="WELLS", help="Wells to leave free on each plate, such as H11,H12."),
    ] = None
    out: Annotated[
        Path | None,
        Option("--out", "-o", metavar="FILE", help="Save the design: .json, or .csv for pairs."),
    ] = None
    force: ForceOption = False

    @cached_property
    def sheet(self) -> SampleSheet | None:
        if self.sample_sheet is None:
            return None
        from poolsieve.io.samples._sheet import read_sample_sheet

        sheet = read_sample_sheet(self.sample_sheet)
        wells = "" if sheet.wells is None else ", with their wells"
        note(f"Read {len(sheet.ids):,} samples from {self.sample_sheet}{wells}.")
        return sheet

    def count(self) -> int:
        """The number of samples."""
        if self.sheet is None:
            if self.samples is None:
                raise ValueError("say what to pool: give --samples N or --sample-sheet FILE")
            return self.samples
        if self.samples not in (None, len(self.sheet.ids)):
            raise ValueError(
                f"{self.sample_sheet} has {len(self.sheet.ids)} samples, but --samples is "
                f"{self.samples}; leave --samples out"
            )
        return len(self.sheet.ids)

    def check(self, inputs: Iterable[Path | None]) -> None:
        """Refuse now what would otherwise be refused after the work."""
        self._pool_layout(1)
        if self.out is not None:
            check_writable(self.out, [self.sample_sheet, *inputs], force=self.force)

    def place(self, design: Design) -> Design:
        """The design with the sheet's ids, and with wells for its pools unless it has them."""
        layout = design.layout
        if layout is None:
            layout = self._pool_layout(design.n_pools)
        elif self.moves_pools:
            new = self._pool_layout(design.n_pools, layout)
            moved = ("pool_wells", "plate_size", "control_wells")
            layout = dataclasses.replace(layout, **{name: getattr(new, name) for name in moved})
        if self.sheet is None:
            return design.replace(layout=layout)
        layout = dataclasses.replace(
            layout,
            sample_wells=self.sheet.wells,
            sample_plate_size=self.sheet.plate_size,
            sample_volumes=self.sheet.volumes,
        )
        return design.replace(sample_ids=self.sheet.ids, layout=layout)

    @property
    def moves_pools(self) -> bool:
        return self.plate_size is not None or bool(self.controls)

    def write(self, design: Design) -> None:
        """Save the design, if a file was named."""
        if self.out is None:
            return
        from poolsieve.io.designs._file import write_design

        write_design(design, self.out, overwrite=self.force)
        note(f"Wrote {self.out}")
        has_wells = self.moves_pools or (self.sheet is not None and self.sheet.wells is not None)
        if has_wells and self.out.suffix.lower() == ".csv":
            warn("A .csv design keeps no wells. Save it as .json to keep them.")

    def _pool_layout(self, pools: int, old: Layout | None = None) -> Layout:
        from poolsieve.layout import Layout

        size, controls = 96, []
        if old is not None:
            size, controls = old.plate_size, [well.name for well in old.control_wells]
        if self.controls:
            controls = ",".join(self.controls).replace(",", " ").replace(";", " ").split()
        size = size if self.plate_size is None else self.plate_size
        return Layout.for_pools(pools, plate_size=size, controls=controls)


def check_writable(path: Path, inputs: Iterable[Path | None], *, force: bool) -> None:
    """Stop if `path` is an input, has no folder, or exists and may not be replaced."""
    from poolsieve._errors import file_error
    from poolsieve._write import refuse_existing, refuse_input

    refuse_input(path, [name for name in inputs if name is not None and name.exists()])
    if path.is_dir():
        raise file_error(path, "is a folder; name a file")
    if not path.parent.is_dir():
        raise file_error(path, "is in a folder that does not exist; make the folder first")
    if not force:
        refuse_existing(path)
