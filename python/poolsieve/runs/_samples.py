"""A run's samples, from one sheet or from a scan of each rack."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from poolsieve._errors import InputError, StrPath, listed, quoted
from poolsieve._write import csv_text
from poolsieve.findings._finding import Finding
from poolsieve.io.samples._sheet import DEFAULT_PLATE, SampleSheet
from poolsieve.lab._inputs import Log
from poolsieve.lab._places import read_places
from poolsieve.lab._settings import Settings
from poolsieve.layout import Well
from poolsieve.runs._run import Run, doubt
from poolsieve.runs._state import Change, Inputs
from poolsieve.runs._store import _index
from poolsieve.runs._store._files import Given, Upload, as_uploads
from poolsieve.runs._summary import COUNTED, search_key

REPEATED = "repeated"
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


def give_samples(run: Run, sheets: Given, *, add: bool = False) -> None:
    """Take these sheets as the run's samples, or `add` them to those. Any plan is dropped."""
    with run._changing():
        old, uploads = run._inputs, as_uploads(sheets)
        files = [*(old.sheets if add else ()), *map(run._files.keep, uploads)]
        options = old.sheet_options if add else {}
        inputs = dataclasses.replace(old, sheets=[*dict.fromkeys(files)], sheet_options=options)
        names = listed(run._files.kept[file].name for file in files[-len(uploads) :])
        _take(run, inputs, Change("samples", f"{'Added' if add else 'Read'} samples from {names}"))


def type_tube(run: Run, barcode: str, rack: str, well: str) -> None:
    """Add a tube that the scanner did not read."""
    sheets = run._inputs.sheets
    if rack == DEFAULT_PLATE and len(sheets) == 1:
        rack = _rack_name(run._files.kept[sheets[0]].name)
    text = csv_text([("barcode", "rack", "well"), (barcode, rack, Well(rack, well).name)])
    give_samples(run, Upload(_TYPED, text.encode()), add=True)


def answer(run: Run, options: Mapping[str, Any]) -> None:
    question = run._question()
    given = {_OPTIONS.get(name, name): value for name, value in options.items() if name != REPEATED}
    inputs = question.inputs
    inputs = dataclasses.replace(inputs, sheet_options=inputs.sheet_options | given)
    change, are_repeats = question.change, bool(options.get(REPEATED))
    if are_repeats:
        change = dataclasses.replace(change, why="Confirmed that some were also in other runs")
    _take(run, inputs, change, are_repeats=are_repeats)


def samples_of(run: Run, inputs: Inputs | None = None, settings: Settings | None = None) -> Samples:
    inputs = inputs or run._inputs
    settings, read = settings or Settings.read(run._files.named(inputs.settings)), []
    for path in run._paths(inputs.sheets):
        typed = path.name == _TYPED  # Its columns are not those of the lab's scanner.
        how = (Settings(), {}) if typed else (settings, inputs.sheet_options)
        read.append((path.name, _read(path, *how)))
    if len(read) == 1:
        return read[0][1]
    sheet = _joined([(name, each.sheet) for name, each in read])
    return Samples(sheet, [finding for _, each in read for finding in each.findings])


def sheet_arguments(run: Run, settings: Settings) -> dict[str, Any]:
    """How `plan` and `design` are to read the samples. Several files become one, which is kept."""
    inputs = run._inputs
    if len(inputs.sheets) == 1:
        own = {name: getattr(settings, name, None) for name in _OPTIONS.values()}
        return {"sample_sheet": run._files.named(inputs.sheets[0]), **own, **inputs.sheet_options}
    sheet = samples_of(run, settings=settings).sheet
    columns: dict[str, Sequence[object]] = {"sample": sheet.ids}
    if sheet.wells:
        columns["plate"] = [well.plate for well in sheet.wells]
        columns["well"] = [well.name for well in sheet.wells]
    if sheet.volumes:
        columns["volume"] = sheet.volumes
    columns |= sheet.columns
    rows: list[Iterable[object]] = [columns, *zip(*columns.values(), strict=True)]
    rows += [("NO READ", well.plate, well.name) for well in sheet.other_tubes]
    file = run._files.add(_JOINED, csv_text(rows))
    if run._files.new:
        run._note(Change("samples", "Joined the racks into one sheet"))
    return {"sample_sheet": run._files.named(file)}


def _take(run: Run, inputs: Inputs, change: Change, *, are_repeats: bool = False) -> None:
    if run._state.accepted:
        raise ValueError("The plan is final, so the samples cannot change. Start a new run.")
    try:
        ids = list(samples_of(run, inputs).sheet.ids)
    except InputError as error:
        if error.option not in _OPTIONS or not error.choices:
            raise
        return run._ask("samples", error, inputs, change)
    if not (are_repeats or run._state.example) and (problem := in_other_runs(run, ids)):
        return run._ask("samples", doubt(problem, REPEATED), inputs, change)
    return run._commit(change, inputs=inputs, sample_ids=ids, design="")


def in_other_runs(run: Run, ids: Sequence[str]) -> str:
    """A sentence on the new samples that another run has. Voided runs do not count."""
    had = set(run._state.sample_ids)
    new = {search_key(sample): sample for sample in ids if sample not in had}
    found = _index.newest_runs_with(run._history, "sample", new, among=COUNTED, but=run.id)
    if not found:
        return ""
    names = listed(
        quoted(Run(run._setup, each)._state.name) for each in sorted({*found.values()})[-3:]
    )
    return f"{len(found):,} of these barcodes are also in {names}: {listed(map(new.get, found))}."


def _read(path: StrPath, settings: Settings, options: Mapping[str, Any]) -> Samples:
    log, columns = Log(), dict(options)
    worksheet = columns.pop("worksheet", None)
    settings = log.settings(settings, **columns)
    sheet = read_places(log, settings, samples=None, sample_sheet=path, worksheet=worksheet).sheet
    assert sheet is not None
    return Samples(sheet, log.findings)


def _rack_name(file_name: str) -> str:
    return file_name.rpartition(".")[0].strip() or file_name


def _in_rack(wells: Sequence[Well], rack: str) -> list[Well]:
    return [Well(rack, well.name) if well.plate == DEFAULT_PLATE else well for well in wells]


def _joined(sheets: Sequence[tuple[str, SampleSheet]]) -> SampleSheet:
    """A rack that its file does not name takes the file's name."""
    if len({sheet.wells is None for _, sheet in sheets}) > 1:
        raise InputError("Some of these files give wells and others do not. Give them in all.")
    owners: dict[object, str] = {}
    ids, wells, volumes = list[str](), [], list[float | None]()
    others, columns = list[Well](), {h: list[str]() for _, sheet in sheets for h in sheet.columns}
    for name, sheet in sheets:
        own = _in_rack(sheet.wells or (), _rack_name(name))
        others += _in_rack(sheet.other_tubes, _rack_name(name))
        for heading, cells in columns.items():
            cells += sheet.columns.get(heading, [""] * len(sheet.ids))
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
    return SampleSheet(
        tuple(ids),
        tuple(wells) or None,
        size,
        tuple(volumes) if known else None,
        columns={heading: tuple(cells) for heading, cells in columns.items()},
        other_tubes=tuple(well for well in others if well not in owners),
    )
