"""A list of the samples that have no result: clotted, lost or never pooled."""

from __future__ import annotations

import re
from collections.abc import Iterator

from poolsieve._errors import InputError, StrPath, file_error, listed, quoted, warn
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._headings import headings
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._rows import report_outside, rows_above
from poolsieve.io.tables._source import Row, Source, open_source
from poolsieve.io.tables._table import Table, report_rows
from poolsieve.io.tables._vocabulary import Vocabulary

_COLUMNS = Vocabulary(
    headings(
        sample="samples exclude excluded",
        reason="reason cause comment comments note notes remark remarks status result",
    ),
    enough=lambda meanings: "sample" in meanings,
)
_Entry = tuple[int, str, str]  # A line, an id and a reason.


def read_exclusions(path: StrPath, ids: IdFinder) -> dict[int, str]:
    """The reason, if any, by sample. The file is `sample,reason` rows; the header is optional."""
    source = open_source(path)
    table = find_table(source, _COLUMNS)
    if table is None:
        comments: list[Row] = []
        rows = list(source.plain_grid(delimiters="\t;,").rows(comments=comments))
        lines = [line for line, cells in comments if ids.resembles(cells[0].lstrip("# "))]
        report_rows(path, lines, "of comments that start with an id")
        entries = list(_unheaded(rows[bool(rows and _COLUMNS.meaning(rows[0][1][0])) :], ids))
    else:
        above = [row for row in rows_above(table) if any(map(ids.resembles, row[1]))]
        entries = [*_unheaded(above, ids), *_headed(source, table, ids)]
    reasons: dict[int, str] = {}
    for line, name, reason in entries:
        if (sample := ids.find(name)) is None:
            error = unknown_sample(path, name, line)
            if table is None and line == entries[0][0] and not ids.resembles(name):
                error.args = (f"{error}, or write sample,reason there if that line is a heading",)
            raise error
        reasons[sample] = reasons.get(sample) or reason
    cells = [cell for row in table.rows for cell in row] if table else [e[2] for e in entries]
    words = dict.fromkeys(word for cell in cells for word in re.split(r"[\s,;/&+()]+", cell))
    known = {None, *reasons}
    if others := [w for w in words if ids.resembles(w) and ids.find(w) not in known]:
        message = (
            f"In {path}, {listed(others)} stands beside an excluded sample, and was not excluded. "
            "To exclude it, give it a row of its own."
        )
        warn(Finding("unread-rows", "check", message))
    return reasons


def unknown_sample(path: StrPath, name: str, line: int) -> InputError:
    if not name:
        return file_error(path, "has no sample; add its id", line=line)
    return file_error(path, f"the design has no sample {quoted(name)}; correct the id", line=line)


def _headed(source: Source, table: Table, ids: IdFinder) -> Iterator[_Entry]:
    read = {tuple(cells) for _, cells in rows_above(table)}
    report_outside(source, table, lambda r: tuple(r) not in read and any(map(ids.resembles, r)))
    rows = zip(table.lines, table.column("sample"), table.column("reason"), strict=True)
    for line, name, reason in rows:
        yield line, name, reason
        if ids.resembles(reason):  # A second id, in the place of the reason.
            raise file_error(
                table.path, f"has the id {quoted(reason)} as a reason; give it a row", line=line
            )


def _unheaded(rows: list[Row], ids: IdFinder) -> Iterator[_Entry]:
    """Each row has one id or several, and then any reason."""
    for line, cells in rows:
        first, *rest = filter(None, cells)
        all_ids = all(ids.find(cell) is not None for cell in rest)
        more = [cell for cell in rest if all_ids or ids.resembles(cell)]
        reason = ", ".join(cell for cell in rest if cell not in more)
        yield from ((line, name, reason) for name in (first, *more))
