"""Accounting for a sample sheet's rows: each is a sample, a title, or reported."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from poolsieve._errors import listed, quoted, warn
from poolsieve._text import has_digit, key, plain
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.samples._headings import NO_TUBE, NOT_READ, RACK_TITLE
from poolsieve.io.tables._account import marked_as_controls, quote_remarks, unused_columns
from poolsieve.io.tables._headings import HEADINGS
from poolsieve.io.tables._rows import comments_of, rows_above
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.io.tables._wells import well_in
from poolsieve.rules._words import Words, control_in, doubtful_controls

_FOOTER = re.compile(r"(?:total|sum|count)(?:$|[ :])|\[?end\]?(?:$| of )")
_VERSION = re.compile(r"(?:^v?| v?)[0-9]{1,2}(?:\.[0-9]{1,5}){2,3}$|\bversion\b", re.I)
_AGAIN = re.compile("repeat|re.?run|retest|pending", re.I)  # A reason to test a sample.
_SHAPE = str.maketrans("123456789", "0" * 9)

# The code, severity and words for each kind of row that is no sample.
_LEFT_OUT: dict[str, tuple[str, Severity, str]] = {
    "no tube": ("not-a-sample", "note", "these places are empty"),
    "not read": (
        "tube-not-read",
        "check",
        "no barcode was read in these places, so they were left out",
    ),
    "control": ("not-a-sample", "check", "these are controls, and were left out"),
    "no id": ("unread-rows", "check", "these rows have no id, and were left out"),
    "other": ("unread-rows", "check", "these were not read as samples"),
}


def rack_in(cells: Sequence[str]) -> str:
    """The rack that a line such as 'Rack ID: R7' names, for the rows below it."""
    match = RACK_TITLE.fullmatch("\t".join(cells)) if len(cells) <= 2 else None
    return match[1] if match and has_digit(match[1]) and not well_in(match[1]) else ""


def is_stand_in(cell: str) -> bool:
    return bool(_stand_in(cell) or control_in(cell, among_samples=True))


def _stand_in(cell: str) -> str | None:
    """What a cell stands for, if it is no sample's id."""
    word = cell if cell.startswith("#") else key(cell)  # '#N/A' is a spoilt id.
    return (
        "no tube" if NO_TUBE.fullmatch(word) else "not read" if NOT_READ.fullmatch(word) else None
    )


def keep_samples(table: Table, words: Words) -> list[tuple[str, str]]:
    """Drop every row that is no sample, with a finding on each kind of them.

    Returns the plates and wells of those that may hold a tube.
    """
    _name_racks(table)
    ids = table.column("sample")
    # Most ids end in four digits, and no stand-in does.
    odd = [row for row, cell in enumerate(ids) if not cell[-4:].isdigit() or " " in cell]
    kinds = dict.fromkeys(_controls(table, ids, words), "control")
    kinds |= {row: kind for row in odd if (kind := _stand_in(ids[row]))}
    if blank := [row for row, kind in kinds.items() if kind == "no tube"]:
        kinds |= dict.fromkeys(_described(table, blank), "no id")
    kinds |= dict.fromkeys(_others(table, ids, [row for row in odd if row not in kinds]), "other")
    wells = table.column("well") if kinds else []
    places: dict[str, list[str]] = {}
    for row, kind in sorted(kinds.items()):
        what = " ".join(filter(None, (wells[row], quoted(ids[row]) if ids[row] else "")))
        places.setdefault(kind, []).append(f"line {table.lines[row]}" + f": {what}" * bool(what))
    unread = [
        f"line {line}: {quoted(cells[0])}"
        for line, cells in table.comments
        if _is_like_id(cells[0].lstrip("# "))
    ]
    if unread := unread + _like_the_ids(table, ids):
        places.setdefault("other", []).extend(unread)
    if len(kinds) == len(ids):
        raise table.error(0, f"has no ids under {quoted(table.heading('sample'))}; fill them in")
    for kind, (code, severity, text) in _LEFT_OUT.items():
        if kind in places:
            warn(Finding(code, severity, f"In {table.path}, {text}: {listed(places[kind], 20)}."))
    plates = table.column("plate") if kinds else []
    tubes = [row for row, kind in sorted(kinds.items()) if kind != "no tube"]
    if kinds:
        table.keep(row for row in range(len(ids)) if row not in kinds)
    _report_doubtful(table, words)
    return [(plates[row], well) for row in tubes if (well := well_in(wells[row]))]


def _controls(table: Table, ids: list[str], words: Words) -> list[int]:
    """The rows that a name, or a column such as 'type', marks as controls."""
    named = words.controls_among(ids)
    # A sample's type may be water, standard or positive too.
    kinds = [at for at, name in enumerate(table.header) if key(name) in HEADINGS["task"].split()]
    tasks = table.cells(kinds[0]) if kinds else [""] * len(ids)
    marked = {
        t for t in set(tasks) if re.search("nt?c|pc|c.*t.*l|blank", key(t)) and is_stand_in(t)
    }
    if not (named or marked):
        return []
    return [row for row, name in enumerate(ids) if name in named or tasks[row] in marked]


def _report_doubtful(table: Table, words: Words) -> None:
    """Samples that stay, though their names or another column suggest that they should not."""
    ids = table.column("sample")
    if like := [*doubtful_controls(ids), *(ids[row] for row in marked_as_controls(table, words))]:
        like = list(dict.fromkeys(like))
        message = (
            f"In {table.path}, these may be controls, but were read as samples: {listed(like)}."
        )
        warn(Finding("may-be-control", "check", message))
    used = {place for meaning, places in table.places.items() for place in places}
    columns = list(unused_columns(table, used, words=words, measures=True))
    known = used | {column.place for column in columns if column.holds != "remarks"}
    quote_remarks(table, known, [True] * len(ids), words, measures=True)
    for column in columns:
        cells = zip(table.lines, table.cells(column.place), column.says, strict=False)
        lines = [line for line, cell, failed in cells if failed and not _AGAIN.search(cell)]
        if column.holds == "validity" and lines:
            message = (
                f"In {table.path}, the column {quoted(column.heading)} was not used. It seems to "
                f"say that samples are not fit to test, on {on_lines(lines)}."
            )
            warn(Finding("unused-column", "check", message))


def _is_like_id(text: str) -> bool:
    return bool(text) and " " not in text


def _name_racks(table: Table) -> None:
    """Where lines above the rows name their racks, make a column of them."""
    if "well" not in table or "plate" in table:
        return
    width = table.places["well"][0] if table.heading("well") == "well" == table.header[-1] else 99
    above = takewhile(lambda row: row[0] <= table.line, table.grid.head())
    rack = next(filter(None, (rack_in(cells) for _, cells in reversed(list(above)))), "")
    racks, kept = [], []
    for row, cells in enumerate(table.rows):
        if "a" in cells[0][:3].lower() and (named := rack_in([c for c in cells[:width] if c])):
            rack = named
        else:
            racks.append(rack)
            kept.append(row)
    if any(racks):
        table.keep(kept)
        table.add_column("plate", racks)


def _described(table: Table, rows: list[int]) -> list[int]:
    """Those of the rows with no id that say more than where they are, and what all rows say."""
    own = {place for m in ("plate", "well", "row", "column") for place in table.places.get(m, ())}
    counts = Counter(pair for row in table.rows[:2000] for pair in enumerate(row))
    return [
        row
        for row in rows
        if any(
            place not in own
            and counts[place, cell] < 2
            and not is_stand_in(cell)
            and not cell.isdigit()
            for place, cell in enumerate(table.rows[row])
        )
    ]


def _others(table: Table, ids: list[str], odd: list[int]) -> list[int]:
    """The rows of a footer or of another table. `odd` are those whose ids could be words."""
    wells = table.column("well")
    backwards = range(len(ids) - 1, -1, -1) if "well" in table else ()
    last = next((row for row in backwards if well_in(wells[row])), len(ids))
    others = []
    for row in odd:
        name, cells = ids[row], table.rows[row]
        below_wells = 0 < last < row and (" " in name or not has_digit(name))
        if below_wells or (row == len(ids) - 1 and _FOOTER.match(plain(name))):
            others.append(row)
        elif (
            row > 0
            and table.lines[row] > table.lines[row - 1] + 1
            and sum(map(bool, cells)) > 1
            and not any(map(has_digit, cells))
            and all(has_digit(each) or is_stand_in(each) for each in ids[max(0, row - 20) : row])
        ):
            return [*others, *range(row, len(ids))]  # Words after a gap head another table.
    return others


def heads_samples(table: Table) -> bool:
    """A robot's report may have 'Name' or 'ID' above its own version, and its table elsewhere."""
    ids, rows = table.sampled(table.places["sample"][0]), table.rows[:2000]
    above = Counter(
        len(row) for _, row in rows_above(table) if len(row) > 2 and any(map(has_digit, row))
    )
    outweighed = table.score[0] == 1 and max(above.values(), default=0) > max(2, len(table.rows))
    outrun = table.score[0] == 1 and 2 * sum(len(r) > len(table.header) + 1 for r in rows) >= len(
        rows
    )
    versions = [bool(_VERSION.search(name)) for name in ids[:20]]
    is_a_setting = (
        len(table.header) == 2 and table.header[1][:1].isdigit() and not has_digit(ids[0])
    )
    return not (outweighed or outrun or is_a_setting or (versions[0] and sum(versions) == 1))


def _like_the_ids(table: Table, ids: list[str]) -> list[str]:
    """The rows above the header that are just like those below it."""
    place = table.places["sample"][0]
    shapes = {name.translate(_SHAPE) for name in ids[:2000] if has_digit(name)}
    return [
        f"line {line}: {quoted(cells[place])}"
        for line, cells in (
            *rows_above(table),
            *(row for row in comments_of(table) if row[0] < table.line),
        )
        if place < len(cells) <= len(table.header) and cells[place].translate(_SHAPE) in shapes
    ]
