"""A run's samples, from one sheet or from a scan of each rack."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from poolsieve._errors import InputError, StrPath, quoted
from poolsieve._write import csv_text
from poolsieve.findings._finding import Finding
from poolsieve.io.runs._folder import Upload
from poolsieve.io.runs._record import Inputs
from poolsieve.io.samples._sheet import DEFAULT_PLATE, SampleSheet
from poolsieve.lab._inputs import Log
from poolsieve.lab._placing import read_places
from poolsieve.lab._runs._run import Run
from poolsieve.lab._settings import Settings
from poolsieve.layout import Well

# The readers' options, as the steps name them.
_OPTIONS = {
    "sheet": "worksheet",
    "id_column": "sample_id_column",
    "well_column": "sample_well_column",
    "plate_column": "sample_plate_column",
}
_JOINED, _TYPED = "samples.csv", "typed-tube.csv"


class Samples(NamedTuple):
    sheet: SampleSheet
    findings: Sequence[Finding]


def give_sheets(
    run: Run, sheets: Sequence[Upload], revision: int | None, *, add: bool = False
) -> None:
    """Take these as the run's samples, or `add` them to those. Any plan is dropped."""
    with run.changing(revision):
        if not sheets:
            raise ValueError("Choose a file first.")
        old = run.inputs
        files = [*(old.sheets if add else ()), *map(run.folder.keep, sheets)]
        options = old.sheet_options if add else {}
        _take(run, dataclasses.replace(old, sheets=[*dict.fromkeys(files)], sheet_options=options))


def type_tube(run: Run, barcode: str, rack: str, well: str, revision: int) -> None:
    """Add a tube that the scanner did not read."""
    run.check(revision)
    sheets = run.inputs.sheets
    if rack == DEFAULT_PLATE and len(sheets) == 1:
        rack = _rack_name(run.folder.uploads()[sheets[0]].name)
    text = csv_text([("barcode", "rack", "well"), (barcode, rack, Well(rack, well).name)])
    give_sheets(run, [Upload(_TYPED, text.encode())], revision, add=True)


def answer(run: Run, options: Mapping[str, Any], revision: int) -> None:
    with run.changing(revision):
        inputs = run.question("samples").inputs
        given = {_OPTIONS[name]: value for name, value in options.items()}
        _take(run, dataclasses.replace(inputs, sheet_options=inputs.sheet_options | given))


def samples_of(run: Run, inputs: Inputs | None = None) -> Samples:
    inputs = inputs or run.inputs
    names, read = run.folder.uploads(), []
    for file in inputs.sheets:
        typed = names[file].name == _TYPED  # Its columns are not those of the lab's scanner.
        how = (Settings(), {}) if typed else (run.settings, inputs.sheet_options)
        read.append(_read(run.folder.named(file), *how))
    if len(read) == 1:
        return read[0]
    sheet = _joined([(names[f].name, r.sheet) for f, r in zip(inputs.sheets, read, strict=True)])
    return Samples(sheet, [finding for each in read for finding in each.findings])


def sheet_arguments(run: Run) -> dict[str, Any]:
    """How `plan` and `design` are to read the samples. Several files become one, which is kept."""
    if len(run.inputs.sheets) == 1:
        path, options = run.folder.named(run.inputs.sheets[0]), run.inputs.sheet_options
        usual = {name: getattr(run.settings, name, None) for name in _OPTIONS.values()}
        return {"sample_sheet": path, **usual, **options}
    sheet = samples_of(run).sheet
    columns: dict[str, Sequence[object]] = {"sample": sheet.ids}
    if sheet.wells:
        columns["plate"] = [well.plate for well in sheet.wells]
        columns["well"] = [well.name for well in sheet.wells]
    if sheet.volumes:
        columns["volume"] = sheet.volumes
    text = csv_text([columns, *zip(*columns.values(), strict=True)])
    return {"sample_sheet": run.folder.named(run.folder.add(_JOINED, text.encode()))}


def _take(run: Run, inputs: Inputs) -> None:
    if run.record.accepted:
        raise ValueError("The plan is final, so the samples cannot change. Start a new run.")
    try:
        count = len(samples_of(run, inputs).sheet.ids)
    except InputError as error:
        if error.option not in _OPTIONS or not error.choices:
            raise
        run.ask("samples", error, inputs)
    else:
        run.commit(inputs=inputs, samples=count, design="")


def _read(path: StrPath, settings: Settings, options: Mapping[str, Any]) -> Samples:
    log, columns = Log(), dict(options)
    worksheet = columns.pop("worksheet", None)
    usual = log.settings(settings, **columns)
    sheet = read_places(log, usual, samples=None, sample_sheet=path, worksheet=worksheet).sheet
    assert sheet is not None
    return Samples(sheet, log.findings)


def _rack_name(file_name: str) -> str:
    return file_name.rpartition(".")[0].strip() or file_name


def _joined(sheets: Sequence[tuple[str, SampleSheet]]) -> SampleSheet:
    """A rack that its file does not name takes the file's name."""
    if len({sheet.wells is None for _, sheet in sheets}) > 1:
        raise InputError("Some of these files give wells and others do not. Give them in all.")
    owners: dict[object, str] = {}
    ids, wells, volumes = list[str](), [], list[float | None]()
    for name, sheet in sheets:
        rack = _rack_name(name)
        own = [
            dataclasses.replace(well, plate=rack) if well.plate == DEFAULT_PLATE else well
            for well in sheet.wells or ()
        ]
        for each in (*sheet.ids, *own):
            if each in owners:
                what = "The sample" if isinstance(each, str) else "The place"
                raise InputError(
                    f"{what} {quoted(str(each))} is in both {quoted(owners[each])} and "
                    f"{quoted(name)}. Give each rack once, under a name of its own."
                )
            owners[each] = name
        ids += sheet.ids
        wells += own
        volumes += sheet.volumes or [None] * len(sheet.ids)
    size = max(sheet.plate_size for _, sheet in sheets)
    known = any(volume is not None for volume in volumes)
    return SampleSheet(tuple(ids), tuple(wells) or None, size, tuple(volumes) if known else None)
