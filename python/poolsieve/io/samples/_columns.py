"""Finding a sample sheet's table, and checking or telling its columns by their cells."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, pairwise

from poolsieve._errors import InputError, file_error, listed, named, quoted, warn
from poolsieve._text import has_digit, key, whole
from poolsieve.findings._finding import Finding
from poolsieve.io.samples._headings import (
    NAMES_A_DESTINATION,
    NAMES_A_RACK,
    NAMES_A_TUBE,
    NAMES_NO_TUBE,
    SHEETS,
)
from poolsieve.io.samples._maps import from_plates
from poolsieve.io.samples._rows import heads_samples, is_stand_in, rack_in
from poolsieve.io.tables._find import find_tables, one_table
from poolsieve.io.tables._plates import find_plates
from poolsieve.io.tables._refusals import check_chosen, column_error, no_table
from poolsieve.io.tables._source import Row, Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary
from poolsieve.io.tables._wells import holds_wells, well_at, well_in


def _of_a_tube(heading: str) -> str | None:
    word = key(heading)
    fits = NAMES_A_TUBE.search(word) and not NAMES_NO_TUBE.search(word) and not word[-1].isdigit()
    return "tube" if fits else None


_OPTIONS = {"sample": "id_column", "well": "well_column", "plate": "plate_column"}
_WIDEST = 30  # Columns of a file with no header that are looked at.
_HEADER = "a heading such as 'sample' or 'barcode'"
_MOMENT = re.compile(
    r"[0-9]{1,4}[./-](?:[0-9]{1,2}|[A-Za-z]{3})[./-][0-9]{2,4}(?:[ T].*)?|[0-9]{1,2}:[0-9]{2}.*"
    r"|20[0-9]{2}[01][0-9][0-3][0-9]"
)


def find_sheet(source: Source, chosen: Mapping[str, str]) -> Table:
    """The table, with a column 'sample'. `chosen` has the caller's headings, or numbers from 1."""
    numbered = {meaning: n - 1 for meaning, name in chosen.items() if (n := whole(name))}
    headed = {meaning: name for meaning, name in chosen.items() if meaning not in numbered}
    if not chosen and (found := find_plates(source)):
        return from_plates(source, found)
    vocabulary = replace(SHEETS, chosen=headed)
    tables = find_tables(source, vocabulary)
    table = one_table(
        source, [each for each in tables if "sample" in chosen or heads_samples(each)]
    )
    if table is None:
        check_chosen(source, {_OPTIONS[meaning]: name for meaning, name in headed.items()})
        table = _unheaded(source, vocabulary, any_rows=bool(chosen))
    for meaning, place in numbered.items():
        if place >= len(table.header):
            error = file_error(source.path, f"has no column {place + 1}")
            raise column_error(source, error, _OPTIONS[meaning])
        table.places = {m: at for m, at in table.places.items() if place not in at}
        table.places[meaning] = [place]
    known = set(table.places)
    if "well" not in chosen:
        _find_wells(table)
    if "sample" not in table:
        _find_ids(source, table)
    elif "sample" not in chosen:
        _check_ids(table)
    if "plate" not in table and any(map(well_in, table.column("well"))):
        _find_plates(table, unheaded=not known - numbered.keys())
    if guessed := [m for m in ("sample", "well", "plate") if m in table and m not in known]:
        columns = listed(
            f"{m.replace('sample', 'id')}s from column {table.places[m][0] + 1}"
            for m in guessed
            if table.heading(m) != m
        )
        if columns and len(table.header) > 1:
            message = (
                f"In {source.path}, no known heading says so, but the cells suggest: {columns}. "
                f"To choose, give {listed(named(_OPTIONS[m]) for m in guessed)}."
            )
            warn(Finding("columns-guessed", "check" if tables else "note", message))
    return table


def _unheaded(source: Source, vocabulary: Vocabulary, *, any_rows: bool) -> Table:
    """A bare list, a rack scan with no header, or a table whose heading for ids is unknown."""
    if not (source.text or source.worksheets) or source.text[:99].lstrip().startswith("<"):
        raise no_table(source, _HEADER)
    grid = source.plain_grid(delimiters="\t;,|")
    comments: list[Row] = []
    rows = list(grid.rows(comments=comments))
    firsts = [cells[0] for _, cells in rows[:100] if len(cells) == 1 and not rack_in(cells)]
    if holds_wells([first.split()[0] if " " in first else "?" for first in firsts]):
        rows = [(line, _split_after_well(cells)) for line, cells in rows]
    widths = {len(cells) for _, cells in rows}
    if widths == {1}:
        _check_first_line(source, [cells[0] for _, cells in rows])
        header, places, start = ["sample"], {"sample": [0]}, 0
    else:
        start = next((at for at, (_, cells) in enumerate(rows) if _has_well(cells)), len(rows))
        if start == len(rows):
            wide = (
                at
                for at, (_, cells) in enumerate(rows)
                if len(cells) > 1 and any(map(has_digit, cells))
            )
            start = next(wide, 0)
            if not (rows and (any_rows or (start and any(map(_of_a_tube, rows[start - 1][1]))))):
                raise _no_ids(source)
        header, places = [str(n + 1) for n in range(min(max(widths), _WIDEST))], {}
        above = rows[start - 1][1] if start else []
        if len(above) >= len(rows[start][1]) and not rack_in(above):
            header = [*above, *header[len(above) :]]
            places = replace(vocabulary, other=_of_a_tube).places(above)[0]
            if len(tubes := places.pop("tube", [])) == 1:
                places["sample"] = tubes
    body = rows[start:]
    titles = ["\t".join(cells) for _, cells in rows[:start]]
    table = Table(source.path, header, places, (0, 0), rows[start][0] - 1, "", titles, grid)
    table.lines, table.rows = [line for line, _ in body], [tuple(cells) for _, cells in body]
    table.comments = comments
    return table


def _split_after_well(cells: list[str]) -> list[str]:
    """'A01 TB0001', as scanners write it with a space."""
    parts = cells[0].split(maxsplit=1)
    return parts if len(cells) == 1 and well_in(parts[0]) else cells


def _has_well(cells: list[str]) -> bool:
    apart = any(a.isalpha() != b.isalpha() and well_at(a, b) for a, b in pairwise(cells))
    return len(cells) > 1 and (apart or any(map(well_in, cells))) and not rack_in(cells)


def _check_first_line(source: Source, ids: list[str]) -> None:
    first, rest = ids[0], ids[1:]
    if (
        SHEETS.meaning(first) is not None
        or (not has_digit(first) and any(map(has_digit, rest)))
        or (" " in first and not any(" " in name for name in rest))
    ) and not is_stand_in(first):
        fix = "add one above the ids, since that line could be a title or a sample"
        error = no_table(source, f"{_HEADER}; {fix}")
        raise error._settled_by(
            "id_column", f"or name it as the heading with {named('id_column')}", [first]
        )


def _no_ids(source: Source) -> InputError:
    error = no_table(source, _HEADER)
    return column_error(source, error, "id_column", ", by its heading or its number from 1")


def _data(table: Table, place: int) -> list[str]:
    """A column's cells, on the rows that are not a title or a footer."""
    pairs = zip(table.sampled(place), table.rows, strict=False)
    return [cell for cell, row in pairs if len(row) > 1 and not rack_in(row)]


def _find_wells(table: Table) -> None:
    if any(any(map(well_in, table.sampled(place))) for place in table.places.get("well", ())):
        return
    free = [p for p in table.free_places() if not NAMES_A_DESTINATION.search(key(table.header[p]))]
    found = [place for place in free if holds_wells(_data(table, place))]
    if "row" in table and "column" in table:
        pair = table.places["row"][0], table.places["column"][0]
    elif len({tuple(table.sampled(place)) for place in found}) > 1:
        headings = [table.header[place] for place in found]
        problem = f"the columns {listed(map(quoted, headings))} all hold wells"
        raise file_error(table.path, problem)._settled_by(
            "well_column", f"name that of the samples' own with {named('well_column')}", headings
        )
    elif found:
        cells = list(filter(None, _data(table, found[0])))
        racks = 2 if "sample" in table else 5
        if racks * len(set(cells)) > min(len(cells), 96):  # Not a few groups, such as herds.
            table.places["well"] = found[:1]
        return
    else:
        pairs = [(p, p + 1) for p in free if p + 1 in free and _are_rows_and_columns(table, p)]
        if len(pairs) != 1 or "sample" in table:
            return
        pair = pairs[0]
        table.places |= {"row": [pair[0]], "column": [pair[1]]}
    rows, columns = map(table.cells, pair)
    wells = [
        well_at(row, column) or row + column for row, column in zip(rows, columns, strict=True)
    ]
    table.add_column("well", wells)


def _are_rows_and_columns(table: Table, place: int) -> bool:
    pairs = list(zip(_data(table, place), _data(table, place + 1), strict=True))
    fits = sum(a.isalpha() != b.isalpha() and bool(well_at(a, b)) for a, b in pairs)
    return 5 * fits >= 4 * len(pairs) > 0


def _counts_rows(cells: list[str]) -> bool:
    numbers = [whole(cell) for cell in cells if cell[:1] != "0" or cell == "0"]
    return len(cells) > 1 and numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _could_be_ids(table: Table, place: int) -> bool:
    """Whether the cells all differ, have digits, and are no row numbers, wells or times."""
    cells = _data(table, place)
    ids = [cell for cell in cells if not is_stand_in(cell)]
    return (
        2 * len(set(ids)) > len(ids) + (len(ids) > 1)
        and 2 * sum(map(has_digit, ids)) > len(ids)
        and not (_counts_rows(cells) or holds_wells(cells) or all(map(_MOMENT.fullmatch, ids)))
    )


def _find_ids(source: Source, table: Table) -> None:
    found = [place for place in table.free_places() if _could_be_ids(table, place)]
    if len(found) > 1:  # Beside a barcode, a volume or a count is short.
        found = [p for p in found if all(len(c) > 5 or is_stand_in(c) for c in _data(table, p))]
    if len(found) != 1 or "well" not in table:
        raise _no_ids(source)
    table.places["sample"] = found


def _check_ids(table: Table) -> None:
    """Under a heading such as 'Sample' there may be row numbers, wells or nothing."""
    cells = table.sampled(table.places["sample"][0])
    if cells[:8] == list("ABCDEFGH") and len(cells) % 8 == 0 and len(table.header) > 6:
        problem = (
            "looks like a plate's grid, but its columns do not count 1, 2, 3, ...; number them"
        )
        raise file_error(table.path, problem, line=table.line)
    if any(cells) and not (_counts_rows(cells) or ("well" not in table and holds_wells(cells))):
        return
    others = [place for place in table.free_places() if _could_be_ids(table, place)]
    meanings = {place: SHEETS.meaning(table.header[place]) or ("", -1) for place in others}
    headed = sorted(
        (rank, place)
        for place, (meaning, rank) in meanings.items()
        if meaning == "sample" or _of_a_tube(table.header[place])
    )
    own = quoted(table.heading("sample"))
    if headed:
        if holds_wells(cells):
            table.places["well"] = table.places["sample"]
        table.places["sample"] = [headed[0][1]]
        message = (
            f"In {table.path}, {own} holds no ids, so {quoted(table.heading('sample'))} was read."
        )
    elif any(cells) and (long := [p for p in others if min(map(len, _data(table, p))) > 5]):
        message = (
            f"In {table.path}, the ids under {own} look like places. If the ids are under "
            f"{quoted(table.header[long[0]])}, give that as {named('id_column')}."
        )
    else:
        return
    warn(Finding("columns-guessed", "check", message))


def _find_plates(table: Table, *, unheaded: bool) -> None:
    """A column that keeps repeated wells apart, or has a rack's barcode for each run of rows."""
    wells = _data(table, table.places["well"][0])
    filled = list(filter(None, wells))
    repeated = len(set(filled)) < len(filled)
    found = []
    for place in table.free_places():
        heading = key(table.header[place])
        hinted = NAMES_A_RACK.search(heading) and not NAMES_A_DESTINATION.search(heading)
        spots = [spot for spot in zip(_data(table, place), wells, strict=True) if all(spot)]
        names = [name for name, _ in groupby(name for name, _ in spots)]
        if not len(set(spots)) == len(spots) > len(set(names)) or any(
            map(_MOMENT.fullmatch, names)
        ):
            continue
        barcodes = len(names) == len(set(names)) and all(has_digit(n) and n[2:] for n in names)
        if hinted or repeated or (unheaded and barcodes):
            found.append(place)
    if len(found) == 1:
        table.places["plate"] = found
