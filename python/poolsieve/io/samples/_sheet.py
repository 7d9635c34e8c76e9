"""A sample sheet: ids, with optional plates, wells and volumes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from poolsieve._errors import StrPath, file_error, listed, quoted, warn
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._cells import key, number, plain, whole
from poolsieve.io.tables._ids import SAMPLE_HEADINGS, code_page_warnings, read_ids
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import Table, Vocabulary, check_chosen, find_table, no_table
from poolsieve.layout import Well, _canonical_name, _smallest_plate

DEFAULT_PLATE = "Samples1"

SHEET_HEADINGS = {
    "id": SAMPLE_HEADINGS + " samples ids tube",
    "plate": "sourceplate sampleplate plate plateid platename platebarcode platenumber "
    "plateno rack rackid rackbarcode racklabel",
    "well": "sourcewell samplewell wellposition well wellid wellname position pos "
    "tubeposition rackposition",
    "row": "row",
    "column": "column col",
    "volume": "volumeul volume\u03bcl volul vol\u03bcl volume vol samplevolume "
    "samplevolumeul samplevolume\u03bcl availablevolume availablevolumeul volumeml volml",
}
_VOCABULARY = Vocabulary(SHEET_HEADINGS, enough=lambda meanings: "id" in meanings)
_HEADER = "a heading such as 'sample' or 'barcode'; add one above the ids"
_TOTAL = re.compile(r"(?:total|sum|count)(?:$|[ :])")
_NO_SAMPLE = re.compile(r"(?:no[ _]?(?:read|tube|barcode)|empty|blank|ntc|water)[ _-]?[0-9]?", re.I)
_THOUSANDS = re.compile(r"[1-9][.,][0-9]{3}")  # 1.5 in one country, 1500 in another.
_UNITS = ("ul", "\u03bcl", "ml")


@dataclass(frozen=True)
class SampleSheet:
    """The samples in the sheet's order. Volumes are in uL; `plate_size` is 96 or 384."""

    ids: tuple[str, ...]
    wells: tuple[Well, ...] | None = None
    plate_size: int = 96
    volumes: tuple[float | None, ...] | None = None


def read_sample_sheet(
    path: StrPath,
    *,
    sheet: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    plate_column: str | None = None,
) -> SampleSheet:
    """Read a table with a column of ids, or a bare list of them. Rows with no id are skipped."""
    source = open_source(path, sheet=sheet)
    named = {"id": id_column, "well": well_column, "plate": plate_column}
    chosen = {meaning: heading for meaning, heading in named.items() if heading}
    table = find_table(source, replace(_VOCABULARY, chosen=chosen))
    if table is None:
        check_chosen(source, {f"{meaning}_column": heading for meaning, heading in chosen.items()})
        return SampleSheet(_distinct_ids(source, *_bare_list(source)))
    cells = table.column("id")
    filled = [row for row, cell in enumerate(cells) if cell]
    if filled and _TOTAL.match(plain(cells[filled[-1]])):
        last = filled.pop()
        message = (
            f"{path}, line {table.lines[last]}: {quoted(cells[last])} was not read as a sample."
        )
        warn(Finding("unread-rows", "check", message))
    if not filled:
        raise table.error(0, f"has no ids under {quoted(table.heading('id'))}; fill them in")
    table.keep(filled)
    ids = _distinct_ids(source, table.column("id"), table.lines)
    wells = _wells(source, table)
    plate_size = _smallest_plate(well.name for well in wells or ())
    return SampleSheet(ids, wells, plate_size, _volumes(table))


def _bare_list(source: Source) -> tuple[list[str], list[int]]:
    rows = source.plain_rows(delimiters="\t;,")
    if not rows or any(len(cells) > 1 for _, cells in rows):
        raise no_table(source, _HEADER)
    first, *rest = ids = [cells[0] for _, cells in rows]
    unlike_the_rest = (
        _VOCABULARY.meaning(first) is not None
        or (not _has_digit(first) and any(map(_has_digit, rest)))
        or (" " in first and not any(" " in name for name in rest))
    )
    if unlike_the_rest:
        raise no_table(source, f"{_HEADER}, since that line could be a title or a sample")
    return ids, [line for line, _ in rows]


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _distinct_ids(source: Source, cells: list[str], lines: list[int]) -> tuple[str, ...]:
    ids = read_ids(source, cells, lines)
    if repeats := _repeats(ids, lines):
        raise file_error(source.path, f"repeats the ids {repeats}; give each sample its own id")
    if odd := [quoted(name) for name in ids if _NO_SAMPLE.fullmatch(name)]:
        warn(
            f"{source.path}: {listed(odd)} will be pooled as samples; remove them if they are not."
        )
    for warning in code_page_warnings(source, ids):
        warn(Finding("code-page", "check", warning))
    return tuple(ids)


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


def _wells(source: Source, table: Table) -> tuple[Well, ...] | None:
    cells = table.column("well")
    if "row" in table and "column" in table and not any(map(_canonical_name, cells)):
        pairs = zip(table.column("row"), table.column("column"), strict=True)
        cells = [f"{row}{whole(column) or column}" for row, column in pairs]
    if not any(cells):
        return None
    plates = read_ids(source, table.column("plate"), table.lines)
    if not any(plates):
        plates = [DEFAULT_PLATE] * len(cells)
    for row, (plate, cell) in enumerate(zip(plates, cells, strict=True)):
        if _canonical_name(cell) is None:
            raise table.error(
                row, f"{quoted(cell)} is not a well; write A1 to P24, or remove the column"
            )
        if not plate:
            raise table.error(row, "has no plate; name it on every row")
    wells = tuple(map(Well, plates, cells))
    if repeats := _repeats(wells, table.lines):
        fix = "correct them" if "plate" in table else "add a column 'plate' if there are several"
        raise file_error(table.path, f"has more than one sample in the wells {repeats}; {fix}")
    return wells


def _volumes(table: Table) -> tuple[float, ...] | None:
    cells = table.column("volume")
    if not any(cells):
        return None
    column_unit = "ml" if key(table.heading("volume")).endswith("ml") else "ul"
    volumes = []
    for row, cell in enumerate(cells):
        text = plain(cell)
        unit = text[-2:] if text.endswith(_UNITS) else ""
        amount = text.removesuffix(unit).strip()
        volume = number(amount)
        scale = 1000 if (unit or column_unit) == "ml" else 1
        if volume is None or not 0 <= volume < 1e9 or (scale == 1 and _THOUSANDS.fullmatch(amount)):
            raise table.error(
                row, f"{quoted(cell)} is not a clear volume; write uL as in 1500 or 62.5"
            )
        volumes.append(volume * scale)
    return tuple(volumes)
