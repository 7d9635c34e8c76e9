"""The day's samples, and how they take the places of a design."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath, file_error, file_name, listed, named, quoted
from poolsieve._text import key
from poolsieve.design import Design
from poolsieve.designs._pipetting import channels_of
from poolsieve.designs._places import on_plates
from poolsieve.io.samples._sheet import SampleSheet, read_sample_sheet
from poolsieve.io.worklists._places import read_shape
from poolsieve.lab._added_samples import Tube, with_singles
from poolsieve.lab._inputs import Log
from poolsieve.lab._racks import Racks
from poolsieve.lab._settings import Settings
from poolsieve.layout import Layout, Well, _smallest_plate, well_list
from poolsieve.rules._words import Words, yes_or_no


@dataclass(frozen=True)
class Places:
    """The day's samples, and the plates that their pools go on.

    `sheet` has every sample, and `alone` says which of them are tested alone.
    """

    samples: int | None
    sheet: SampleSheet | None
    settings: Settings
    alone: Sequence[bool] = ()

    @property
    def count(self) -> int:
        """The number of samples to pool."""
        if self.samples is None:
            raise ValueError(
                f"say what to pool: give {named('samples')} or {named('sample_sheet')}"
            )
        if any(self.alone) and all(self.alone):
            raise ValueError(f"every sample is to be tested alone; check {named('test_alone')}")
        return whole_number("samples", self.samples, 1) - sum(self.alone)

    def count_for(self, channels: int) -> int:
        """The samples of a design that holds them all. With several channels, gaps count too."""
        return self.count if channels == 1 else max(self.racks().taken(channels)) + 1

    @property
    def pooled(self) -> SampleSheet | None:
        """The sheet without the samples that are tested alone."""
        if self.sheet is None or not any(self.alone):
            return self.sheet
        sheet, kept = self.sheet, [not alone for alone in self.alone]
        return dataclasses.replace(
            sheet,
            ids=tuple(compress(sheet.ids, kept)),
            wells=sheet.wells and tuple(compress(sheet.wells, kept)),
            volumes=sheet.volumes and tuple(compress(sheet.volumes, kept)),
            columns={name: tuple(compress(cells, kept)) for name, cells in sheet.columns.items()},
        )

    def racks(self) -> Racks:
        sheet, settings = self.pooled, self.settings
        shape = read_shape(settings.rack_shape or "8x12")
        if shape not in ((8, 12), (16, 24)):
            raise ValueError(
                f"several channels need racks of 8x12 or 16x24, not {settings.rack_shape}; correct "
                f"{named('rack_shape')}, or use {named('channels', 1)}"
            )
        large = shape == (16, 24)
        if sheet is not None:
            others = _smallest_plate(well.name for well in sheet.other_tubes)
            large = large or 384 in (sheet.plate_size, others)
        return Racks(
            self.count,
            sheet if sheet is not None and sheet.wells else None,
            384 if large else 96,
            settings.plate_size or 96,
            self.controls(every=True),
        )

    def controls(self, *, every: bool = False) -> list[str]:
        """The wells to keep free. With `every`, those of the named controls too."""
        settings = self.settings
        named_wells = [*(settings.negative_controls or ()), *(settings.positive_controls or ())]
        wells = well_list([*(settings.controls or ()), *(named_wells if every else ())])
        return list(dict.fromkeys(Well("Pools1", name).name for name in wells))

    def place(self, design: Design) -> Design:
        """A new design with the day's samples, and with wells for its pools."""
        if channels_of(design) > 1:
            racks = self.racks()
            return self.with_ids(racks.fill(racks.layout_like(design)))
        return self.with_ids(self.with_wells(design))

    def refuse_groups(self) -> None:
        """For a design that does not keep samples together."""
        if self.sheet is not None and self.settings.keep_together:
            raise ValueError(
                f"{named('keep_together')} only works with plain pools of a fixed size, and not "
                f"with a plan; make a design with {named('pool_size')}, or leave that out"
            )

    def with_wells(self, design: Design) -> Design:
        if design.layout is not None:
            return design
        controls = self.controls(every="channels" in design.origin)
        return on_plates(design, self.settings.plate_size or 96, controls)

    def with_ids(self, design: Design) -> Design:
        """A design that has a place for each pooled sample, with the sheet's ids and wells."""
        pooled, layout, sheet = self.pooled, design.layout, self.sheet
        if pooled is None or sheet is None or layout is None:
            return design
        if "kept_together" not in design.origin:
            self.refuse_groups()
        if channels_of(design) == 1:
            layout = dataclasses.replace(
                layout, sample_wells=pooled.wells, sample_plate_size=pooled.plate_size
            )
        layout = dataclasses.replace(layout, sample_volumes=pooled.volumes)
        design = design.replace(sample_ids=pooled.ids, layout=layout)
        unknown = [None] * len(sheet.ids)
        tubes = map(Tube, sheet.ids, sheet.wells or unknown, sheet.volumes or unknown)
        return (
            with_singles(design, list(compress(tubes, self.alone))) if any(self.alone) else design
        )


def read_places(
    log: Log,
    settings: Settings,
    *,
    samples: int | None,
    sample_sheet: StrPath | None,
    worksheet: str | None = None,
) -> Places:
    """Read the sheet, and refuse now what would otherwise be refused after the work."""
    size = 96 if settings.plate_size is None else settings.plate_size
    Layout.for_pools(1, plate_size=size, controls=well_list(settings.controls))
    if sample_sheet is None:
        return Places(samples, None, settings)
    alone_column, _, alone_value = (
        part.strip() for part in (settings.test_alone or "").partition("=")
    )
    with log.catching():
        sheet = read_sample_sheet(
            sample_sheet,
            sheet=worksheet,
            id_column=settings.sample_id_column,
            well_column=settings.sample_well_column,
            plate_column=settings.sample_plate_column,
            columns=[name for name in (settings.keep_together, alone_column) if name],
            words=Words.of(settings),
        )
    name, count = file_name(sample_sheet), len(sheet.ids)
    log.read(sample_sheet)
    log.note(f"Read {count:,} samples from {name}{', with their wells' if sheet.wells else ''}.")
    if samples not in (None, count):
        raise ValueError(
            f"{name} has {count} samples, but {named('samples')} is {samples}; leave that out"
        )
    if not alone_column:
        return Places(count, sheet, settings)
    alone = _marked(sample_sheet, alone_column, sheet.columns[alone_column], alone_value)
    log.note(
        f"Tested alone, by {quoted(alone_column)}: {listed(compress(sheet.ids, alone)) or 'none'}."
    )
    return Places(count, sheet, settings, alone)


def _marked(path: StrPath, column: str, cells: Sequence[str], value: str) -> list[bool]:
    """Which cells have the `value`, or else say yes."""
    if value:
        return [key(cell) == key(value) for cell in cells]
    answers = [bool(cell) and (key(cell) == key(column) or yes_or_no(cell)) for cell in cells]
    if None in answers:
        word = cells[answers.index(None)]
        raise file_error(
            path,
            f"has {quoted(word)} under {quoted(column)}, which is neither yes nor no; say which "
            f"value is tested alone, as in {named('test_alone', f'{column}={word}')}",
        )
    return list(map(bool, answers))
