"""`read_qpcr`, and opening any kind of results file."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import dropwhile

from poolsieve._errors import InputError, StrPath, warn
from poolsieve.io.results._options import Wanted, Where
from poolsieve.io.results._rdml import read_rdml
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._tables import read_tables
from poolsieve.io.results._values import fill_unlabelled, is_value
from poolsieve.io.results._words import control_in
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._source import Row, Source, open_source
from poolsieve.io.tables._table import check_chosen, no_table


@dataclass(frozen=True)
class QpcrRow:
    """One well and target of an export. What the file does not give is None.

    `well` is like 'A1', or the file's number for the well or tube. `ct` is the number as written,
    with no cut-off. `channel` is the dye or filter. `flag` is 'omitted', 'inconclusive' or 'empty'
    for a well that should count neither way.
    """

    well: str | None
    sample: str | None
    target: str | None
    ct: float | None
    channel: str | None = None
    flag: str | None = None


def read_qpcr(
    path: StrPath,
    *,
    sheet: str | None = None,
    run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
) -> list[QpcrRow]:
    """Read an instrument's export: text, a workbook or RDML. Raises `InputError`.

    The options are `read_results`'s.
    """
    where = Where(
        sheet=sheet,
        run=run,
        id_column=id_column,
        well_column=well_column,
        target_column=target_column,
        value_column=value_column,
    )
    source = open_source(path, sheet=sheet)
    export = read_rdml(source, run) or read_tables(source, None, where)
    if export is None or not export.has_cts:
        check_chosen(source, where.columns)
        raise no_table(source, "a header with a well or a sample, and a Ct, Cq or Cp")
    for finding in export.findings:
        warn(finding)
    return [
        QpcrRow(r.well or None, r.name or None, r.target or None, r.ct, r.channel or None, r.flag)
        for r in export.readings
    ]


def open_export(path: StrPath, wanted: Wanted, where: Where) -> Export:
    """An export, a typed table, or values with no header."""
    source = open_source(path, sheet=where.sheet)
    export = read_rdml(source, where.run) or read_tables(source, wanted, where)
    if export is None:
        check_chosen(source, where.columns)
    export = export or _unheaded_pairs(source, wanted.ids) or _bare_list(source)
    if export is None:
        raise _no_results(source, wanted.subject)
    return export


def _no_results(source: Source, subject: str) -> InputError:
    return no_table(
        source,
        f"a header such as {subject},ct or {subject},result; add one, or if the Cts are under a "
        "target's name, give that name with --target",
    )


def _unheaded_pairs(source: Source, ids: IdFinder) -> Export | None:
    rows = list(dropwhile(lambda row: len(row[1]) < 2, source.plain_rows()))
    names = [cells[0] for _, cells in rows]
    if len(rows) < 1 or any(len(cells) > 2 for _, cells in rows):
        return None
    known = all(ids.find(name) is not None or control_in(name) for name in names)
    # '29,88' on each line is a list with decimal commas, unless every pool has its one line.
    if not known or (all(map(is_value, names)) and not len(set(names)) == len(names) == len(ids)):
        return None
    readings = [Reading(line, cells[0], control=control_in(cells[0])) for line, cells in rows]
    export = Export(source.path, "names and values with no header", readings, typed=True)
    fill_unlabelled(export, readings, [[*cells, ""][1] for _, cells in rows])
    return export


def _bare_list(source: Source) -> Export | None:
    """One value on each line, or all on one line, below any title."""
    for delimiters in ("\t;", "\t;, "):
        rows: list[Row] = [
            (line, [cell for cell in cells if cell])
            for line, cells in source.plain_rows(delimiters=delimiters)
        ]
        rows = list(dropwhile(lambda row: not is_value(row[1][0]), rows))
        if len(rows) == 1 == len(rows[0][1]) and "," in rows[0][1][0]:
            continue  # Alone in a file, '1,0' is two values.
        if len(rows) == 1 or (rows and all(len(cells) == 1 for _, cells in rows)):
            readings = [Reading(line) for line, cells in rows for _ in cells]
            export = Export(source.path, "a bare list", readings, typed=True, in_order=True)
            fill_unlabelled(export, readings, [cell for _, cells in rows for cell in cells])
            return export
    return None
