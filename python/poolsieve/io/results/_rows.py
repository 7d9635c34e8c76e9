"""Accounting for a table's rows: each is a result, part of a footer, or reported."""

from __future__ import annotations

import re

from poolsieve._errors import listed
from poolsieve._text import Memo, number, whole
from poolsieve.findings._finding import Finding
from poolsieve.io.results._headings import meaning_of, value_columns
from poolsieve.io.results._makers import MAKERS
from poolsieve.io.results._values import is_ct
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import looks_like_data
from poolsieve.io.tables._wells import well_in
from poolsieve.rules._words import Word, control_in, is_value, word_in

_TITLES = [re.compile(title, re.I) for maker in MAKERS for title in maker.titles]
_MOST_WELLS = 9216  # Of any plate or chip. A larger number is a lot or a serial number.
_OF_A_WELL = ("pool", "sample", "well", "tube", "plate", "task", "overall")


def channel_in(title: str) -> str:
    """The dye or target that a line above a table gives, if it does."""
    return next((match[1] for each in _TITLES if (match := each.search(title[:500]))), "")


def well_or_number(cell: str) -> str:
    position = whole(cell)
    return str(position) if position and position <= _MOST_WELLS else well_in(cell) or ""


def names_of(table: Table) -> list[str]:
    return table.column("pool" if "pool" in table else "sample")


def well_cells(table: Table) -> list[str]:
    return table.column("well" if "well" in table else "tube")


def keep_results(table: Table) -> list[Finding]:
    """Drop every row that is no result, and report those that could be one."""
    _fill_down(table)
    wells, names, cells = Memo(well_or_number), names_of(table), well_cells(table)
    by_well = "pool" not in table and ("well" in table or "tube" in table)
    columns = list(map(table.column, value_columns(table)))
    values = columns[0] if len(columns) == 1 else [max(row) for row in zip(*columns, strict=True)]
    lettered = any(map(well_in, set(cells)))  # Then a number is a footer's.
    kept, doubtful, end, widths = list[int](), [], len(table.rows), set[int]()
    for row, (name, cell, value) in enumerate(zip(names, cells, values, strict=True)):
        if not by_well and name[-1:].isdigit() and " " not in name:
            kept.append(row)  # The usual row of a typed table.
            continue
        in_well = bool(wells[cell]) and not (lettered and wells[cell].isdigit())
        if not in_well and _starts_another(table, row, cell if by_well else name, value):
            end = row
            break
        if by_well:
            is_result = in_well or (_is_reading(value) and bool(name or "sample" not in table))
            # Below a gap, a line that is unlike the rows above belongs to a footer or a preamble.
            is_apart = bool(kept) and table.lines[row] > table.lines[kept[-1]] + 1
            if is_apart and len(table.rows[row]) not in widths and not well_in(cell):
                is_result &= (in_well and table.rows[row][0] == cell) or _is_reading(value)
        else:
            is_result = bool(name or value)
        if is_result:
            kept.append(row)
            widths.add(len(table.rows[row]))
        elif (
            _is_reading(value)
            or (name and value and not cell)
            or (not cell and any(map(is_ct, table.rows[row])))
        ):
            doubtful.append(table.lines[row])
    # Rows below another header are its own, unless they are just like ours.
    widths = {len(table.rows[row]) for row in kept}
    rest = range(end, len(table.rows))
    doubtful += [
        table.lines[row]
        for row in rest
        if len(table.rows[row]) in widths
        and (wells[cells[row]] if by_well else looks_like_data([names[row]]))
        and is_value(values[row])
    ]
    doubtful += [line for line, cells in table.comments if any(map(is_value, cells[1:]))]
    findings = []
    if doubtful:
        lines = listed(sorted(doubtful))
        message = f"In {table.path}, these lines may hold results, but went unread: {lines}."
        findings.append(Finding("unread-rows", "check", message))
    if rest:
        lines = f"{table.lines[end]} to {table.lines[-1]}"
        message = f"In {table.path}, lines {lines} are another table or a footer, and went unread."
        findings.append(Finding("unread-rows", "note", message))
    table.keep(kept)
    return findings


def _is_reading(cell: str) -> bool:
    """Whether it could be a result. A lot number could not."""
    return is_value(cell) and (number(cell) or 0) < 1000


def _starts_another(table: Table, row: int, first: str, value: str) -> bool:
    """Whether this row, whose well or name is `first`, is the title or header of another table."""
    if first[-1:].isdigit() and " " not in first:
        return False
    cells = table.rows[row]
    is_apart = row > 0 and table.lines[row] > table.lines[row - 1] + 1
    if len(cells) == 1:  # A closing sentence is no well, unless it could speak of a failed one.
        is_a_remark = is_apart and row == len(table.rows) - 1 and first.count(" ") > 2
        fails = Word.FAILED in map(word_in, first[:200].split())
        names_one = fails or "control" in first.lower() or control_in(first, among_samples=True)
        return bool(channel_in(first)) or (is_a_remark and not names_one)
    after_gap = is_apart or (row > 0 and len(table.rows[row - 1]) == 1)
    if meaning_of(first) and (after_gap or not is_value(value)) and not control_in(first):
        return after_gap or sum(bool(meaning_of(cell)) for cell in cells) > 1
    return after_gap and bool(value) and not any(map(is_value, cells)) and not control_in(first)


def _fill_down(table: Table) -> None:
    """Some exports, and merged cells, give a well and its name on its first target's row only."""
    if "target" not in table and "channel" not in table:
        return
    names, cells = names_of(table), well_cells(table)
    if (all(names) or not any(names)) and (all(cells) or not any(cells)):
        return
    shared = [place for meaning in _OF_A_WELL for place in table.places.get(meaning, ())]
    targets = zip(table.column("target"), table.column("channel"), strict=True)
    plates = table.column("plate")
    first, seen = 0, set[tuple[str, str]]()
    for row, target in enumerate(targets):
        same = all(column[row] in ("", column[first]) for column in (names, cells, plates))
        follows = row > 0 and table.lines[row] == table.lines[row - 1] + 1
        placed = cells[row] or not names[row]  # A name with no well may be another reaction.
        if not (same and follows and placed and any(target) and target not in seen):
            first, seen = row, {target}
            continue
        seen.add(target)
        above, own = table.rows[first], list(table.rows[row])
        own += [""] * (len(above) - len(own))
        for place in shared:
            if place < len(above):
                own[place] = own[place] or above[place]
        table.rows[row] = tuple(own)
