"""A sample sheet or a rack scan: ids, with optional plates, wells and volumes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from poolsieve._errors import (
    InputError,
    StrPath,
    collected,
    file_error,
    listed,
    named,
    quoted,
    warn,
)
from poolsieve._text import Memo
from poolsieve.findings._finding import Finding
from poolsieve.io.samples._columns import find_sheet
from poolsieve.io.samples._rows import keep_samples
from poolsieve.io.samples._volumes import read_volumes
from poolsieve.io.tables._ids import code_page_warnings, read_ids
from poolsieve.io.tables._source import Source, open_source, without_collecting
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._wells import well_in
from poolsieve.layout import Well, _smallest_plate, well_names
from poolsieve.rules._words import COMMON, Words

DEFAULT_PLATE = "Samples1"
SPARE_PLATE = "Unplaced"


@dataclass(frozen=True)
class SampleSheet:
    """The samples in the sheet's order.

    Attributes:
        plate_size: 96 or 384.
        volumes: In uL, with None for a sample whose volume is not known.
        findings: What the reader noticed. All but the notes are also `InputWarning`s.
        columns: The cells of the further columns that were asked for, one for each sample.
        other_tubes: The places that hold a control or an unread tube.
    """

    ids: tuple[str, ...]
    wells: tuple[Well, ...] | None = None
    plate_size: int = 96
    volumes: tuple[float | None, ...] | None = None
    findings: tuple[Finding, ...] = field(default=(), compare=False, kw_only=True)
    columns: Mapping[str, tuple[str, ...]] = field(
        default_factory=dict, compare=False, kw_only=True
    )
    other_tubes: tuple[Well, ...] = field(default=(), compare=False, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"columns": {}, **state})  # Older pickles lack them.


@without_collecting()
def read_sample_sheet(
    path: StrPath,
    *,
    sheet: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    plate_column: str | None = None,
    columns: Sequence[str] = (),
    words: Words = COMMON,
) -> SampleSheet:
    """Read a table with a column of ids, a rack scan, a plate-shaped map or a bare list of ids.

    Empty places, controls and tubes that were not read are left out, with a finding. `sheet`
    chooses a worksheet. The `_column` options give the heading of a column that is not found by
    itself, or its number from 1, as text. `columns` are the headings of further columns to keep,
    and `words` may have the lab's names for its controls. Raises `InputError`.
    """
    options = {"id": id_column, "well": well_column, "plate": plate_column}
    for meaning, heading in options.items():
        if not isinstance(heading, str | None):
            raise ValueError(f"{meaning}_column must be a name, got {heading!r:.60}")
    options["sample"] = options.pop("id")
    source = open_source(path, sheet=sheet)
    with collected() as findings:
        table = find_sheet(source, {m: heading for m, heading in options.items() if heading})
        read = _samples(source, table, columns, words)
    for finding in findings:
        warn(finding)
    return replace(read, findings=tuple(findings))


def _samples(source: Source, table: Table, columns: Sequence[str], words: Words) -> SampleSheet:
    tubes = keep_samples(table, words)
    ids = read_ids(source, table.column("sample"), table.lines)
    if repeats := _repeats(ids, table.lines):
        raise file_error(table.path, f"repeats the ids {repeats}; give each sample its own id")
    for message in code_page_warnings(source, ids):
        warn(Finding("code-page", "check", message))
    wells = _wells(source, table, ids) if "well" in table else None
    return SampleSheet(
        tuple(ids),
        wells,
        _smallest_plate({well.name for well in wells or ()}),
        read_volumes(table),
        columns={name: tuple(table.cells(table.place_of(name))) for name in columns},
        other_tubes=tuple(Well(plate or wells[0].plate, name) for plate, name in tubes if wells),
    )


def _repeats(items: Sequence[object], lines: Sequence[int]) -> str:
    """Such as "'A7' (lines 3, 9)", or nothing if all differ."""
    if len(set(items)) == len(items):
        return ""
    places: dict[object, list[int]] = {}
    for item, line in zip(items, lines, strict=True):
        places.setdefault(item, []).append(line)
    return listed(
        f"{quoted(str(item))} (lines {listed(at, 4)})" for item, at in places.items() if at[1:]
    )


def _wells(source: Source, table: Table, ids: list[str]) -> tuple[Well, ...] | None:
    cells = table.column("well")
    if not any(cells):
        return None
    names = list(map(Memo(well_in).__getitem__, cells))
    if not any(names):
        message = (
            f"In {table.path}, {quoted(table.heading('well'))} does not hold wells, so the samples "
            "have none. Write A1 to P24 if a robot is to find them."
        )
        warn(Finding("well-unknown", "check", message))
        return None
    plates = _plates(source, table)
    spots = list(zip(plates, names, strict=True))
    if lost := [row for row, spot in enumerate(spots) if not all(spot)]:
        if 2 * len(lost) >= len(cells) or len(lost) > 96 or SPARE_PLATE in plates:
            if names[lost[0]]:
                raise table.error(lost[0], "has no plate; name it on every row")
            fix = "write A1 to P24, or remove the column"
            raise table.error(lost[0], f"{quoted(cells[lost[0]])} is not a well; {fix}")
        for row, name in zip(lost, well_names(96), strict=False):
            spots[row] = SPARE_PLATE, name
        where = listed(
            (f"{ids[row]} (line {table.lines[row]}) in {spots[row][1]}" for row in lost), 96
        )
        message = (
            f"In {table.path}, some samples have no clear well. Correct that, or put them on a "
            f"plate of their own, {SPARE_PLATE}: {where}."
        )
        warn(Finding("well-unknown", "check", message))
    wells = tuple(Well(plate, name or "") for plate, name in spots)
    if len(set(spots)) < len(spots):
        error = file_error(
            table.path, f"has more than one sample in the wells {_repeats(wells, table.lines)}"
        )
        if "plate" in table:
            raise InputError(f"{error}; correct them")
        advice = (
            f"if there are several, add a column 'plate', or name it with {named('plate_column')}"
        )
        raise error._settled_by("plate_column", advice, filter(None, table.header))
    return wells


def _plates(source: Source, table: Table) -> list[str]:
    """Each sample's plate. An empty cell is the plate above, if nothing suggests another."""
    plates = read_ids(source, table.column("plate"), table.lines)
    if not any(plates):
        return [DEFAULT_PLATE] * len(plates)
    if all(plates):
        return plates
    named = [row for row, plate in enumerate(plates) if plate]
    once = len({plates[row] for row in named}) == len(named)  # As merged cells have it.
    filled = []
    for first, end in zip(named, [*named[1:], len(plates)], strict=True):
        if once or end == len(plates) or plates[end] == plates[first]:
            plates[first:end] = [plates[first]] * (end - first)
            filled += table.lines[first + 1 : end]
    if filled:
        message = (
            f"In {table.path}, these lines name no plate, and got the one above: {listed(filled)}."
        )
        warn(Finding("well-unknown", "check", message))
    return plates
