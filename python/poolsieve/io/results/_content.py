"""Telling a table's columns by their cells, where the headings are unknown or mislead."""

from __future__ import annotations

from typing import Literal, NamedTuple

from poolsieve._errors import file_error, listed, named, quoted
from poolsieve._text import key, number, whole
from poolsieve.io.results._headings import meaning_of
from poolsieve.io.results._values import is_ct
from poolsieve.io.tables._headings import WIDE, is_statistic
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._wells import ROW_LETTERS, holds_wells, well_at, well_in
from poolsieve.rules._words import Word, bare_verdicts, is_value, looks_like_control, word_in

_NOT_VERDICTS = {"true", "false", "yes", "no", "y", "n", ""}  # Flags; the last is also '-'.
_ANY_NAME = ("pool", "sample", "tube", "task")


class Wanted(NamedTuple):
    """What the file should be about."""

    subject: Literal["pool", "sample"]
    ids: IdFinder


def find_names(table: Table, wanted: Wanted | None) -> None:
    """The column whose cells name the design's pools or samples is the one of names."""
    if "pool" not in table and "sample" not in table:
        for place in table.free_places():
            is_other = table.sampled(place) != table.column("well")[: len(table.sampled(place))]
            if key(table.header[place]) == "wellname" and is_other:
                table.places["sample"] = [place]
    if wanted is None:
        return
    if wanted.subject == "sample" and "sample" in table:
        table.places.pop("pool", None)
    headed = table.places.get("pool") or table.places.get("sample") or []
    if any(_named(table, place, wanted) for place in headed):
        return
    found = {}
    for place in table.free_places() + [p for m in _ANY_NAME[1:] for p in table.places.get(m, ())]:
        cells, count = table.sampled(place), _named(table, place, wanted)
        enough = min(len(wanted.ids), max(2, min(len(set(cells) - {""}), len(wanted.ids)) // 2))
        if meaning_of(table.header[place]) in _ANY_NAME[:2]:
            enough = 1
        elif holds_wells(cells) or "well" in key(table.header[place]):
            continue
        if count >= enough:
            found[tuple(cells)] = place
    if len(found) > 1:
        headings = [table.header[place] for place in found.values()]
        problem = f"the columns {listed(map(quoted, headings))} all name {wanted.subject}s"
        raise file_error(table.path, problem, line=table.line)._settled_by(
            "id_column", f"choose with {named('id_column')}", headings
        )
    if found:
        [place] = found.values()
        table.places = {m: at for m, at in table.places.items() if m != "pool" and place not in at}
        table.places["sample"] = [place]
    elif "pool" not in table and not any(table.column("sample")):
        _filled_names(table, wanted)


def _named(table: Table, place: int, wanted: Wanted) -> int:
    """How many ids a column has. Any column may count 1, 2, 3, so a short number is none."""
    cells = {cell for cell in table.sampled(place) if len(cell) > 3 or number(cell) is None}
    found = {wanted.ids.find(cell) for cell in cells if "." not in cell or whole(cell) is None}
    return len(found - {None})


def _filled_names(table: Table, wanted: Wanted) -> None:
    """Under a heading for names, plain numbers may be the ids after all."""
    for place in table.free_places():
        heading = table.header[place]
        if meaning_of(heading) == "sample" and any(
            wanted.ids.find(cell) is not None for cell in table.sampled(place) if cell
        ):
            table.places["sample"] = [place]
            return


def find_wells(table: Table) -> None:
    """A column full of wells is the one of wells, unless the wells' numbers contradict it."""
    headed = [table.sampled(place, wide=True) for place in table.places.get("well", ())[:1]]
    if "pool" in table or any(any(map(well_in, cells)) for cells in headed):
        return
    found = {
        tuple(map(well_in, cells)): place
        for place in table.free_places()
        if holds_wells(cells := table.sampled(place, wide=True))
        and all(_agree(numbers, cells) for numbers in headed)
    }
    if len(found) == 1:
        table.places["well"] = list(found.values())
    elif not headed and "row" in table and "column" in table:
        wells = list(map(well_at, table.column("row"), table.column("column")))
        if all(wells) or not any(m in table for m in ("sample", "tube")):
            table.add_column("well", (well or "" for well in wells))


def _agree(numbers: list[str], wells: list[str]) -> bool:
    """Whether the numbers count these wells, along the rows or down the columns of some plate."""
    pairs = [
        (place - 1, ROW_LETTERS.index(well[0]), int(well[1:]) - 1)
        for place, well in zip(map(whole, numbers), map(well_in, wells), strict=True)
        if place is not None and well
    ]
    return any(all(n == row * k + column for n, row, column in pairs) for k in (8, 12, 24)) or any(
        all(n == column * k + row for n, row, column in pairs) for k in (8, 16)
    )


def find_unheaded_cts(table: Table) -> None:
    """Where 'Ct' heads the signs, and the Cts are beside them under no heading."""
    if len(table.places.get("ct", ())) != 1:
        return
    [place] = table.places["ct"]
    if any(table.header[place + 1 : place + 2]):
        return
    signs, beside = set(table.sampled(place)), set(table.sampled(place + 1))
    if all(number(cell) is None for cell in signs) and any(map(is_ct, beside)):
        table.header = [
            *table.header[:place],
            "sign",
            table.header[place],
            *table.header[place + 2 :],
        ]
        table.places |= {"call": [place], "ct": [place + 1]}


def find_values(table: Table) -> list[str]:
    """With no heading for the results, the columns of Cts or else of verdicts. Their headings."""
    columns = {
        place: cells
        for place in table.free_places() + table.places.get("overall", [])
        if table.header[place]
        and not is_statistic(table.header[place])
        and (cells := set(bare_verdicts(table.sampled(place, wide=True))) - {""})
        and all(map(is_value, cells))
    }
    cts = [place for place, cells in columns.items() if _are_cts(table.header[place], cells)]
    spelt = any(_spelt_no_ct(cell) for place in cts for cell in columns[place])
    found = cts if spelt else [place for place, cells in columns.items() if _are_verdicts(cells)]
    found = [place for place in found if [place] != table.places.get("overall")] or found
    if len(found) == 1 and not looks_like_control(table.header[found[0]]):
        table.places["ct" if spelt else "result"] = found
    else:
        table.places |= {WIDE + table.header[place]: [place] for place in found}
    return [table.header[place] for place in found]


def _spelt_no_ct(cell: str) -> bool:
    return word_in(cell) is Word.UNDETERMINED or key(cell) in ("noct", "nocq")


def _are_cts(heading: str, cells: set[str]) -> bool:
    numbers = [cell for cell in cells if number(cell) is not None]
    if not all(map(is_ct, numbers)):
        return False
    measured = any(whole(cell) is None for cell in numbers)
    return measured or any(map(_spelt_no_ct, cells)) or looks_like_control(heading)


def _are_verdicts(cells: set[str]) -> bool:
    said = {word_in(cell) for cell in cells if key(cell) not in _NOT_VERDICTS}
    return None not in said and bool(said & {Word.POSITIVE, Word.NEGATIVE})
