"""`read_design`: tell which layout a design file has, and read it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import chain, dropwhile

from poolsieve._errors import StrPath, file_error, named, quoted, warn
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint
from poolsieve.io.designs._checks import left_out
from poolsieve.io.designs._file import FORMAT, parse_design, parse_untouched
from poolsieve.io.designs._lists import read_listed_pairs, read_lists, read_pairs
from poolsieve.io.designs._matrix import NPY_MAGIC, is_matrix, read_matrix, read_npy
from poolsieve.io.designs._parts import Orientation, ReadDesign
from poolsieve.io.samples._headings import SHEETS
from poolsieve.io.tables._bytes import DESIGN_LIMITS, read_bytes
from poolsieve.io.tables._find import find_table, find_tables
from poolsieve.io.tables._headings import headings
from poolsieve.io.tables._ids import code_page_warnings
from poolsieve.io.tables._refusals import no_table
from poolsieve.io.tables._rows import leave_units, report_outside, shape
from poolsieve.io.tables._source import Row, Source, open_source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary
from poolsieve.rules._words import is_value

_PAIRS = Vocabulary(headings("pool", sample="individual item"), lambda found: len(found) == 2)
_LISTS_IN_CELLS = Vocabulary(headings(pool="pools", sample="samples members"), _PAIRS.enough)
_RESULTS = Vocabulary(headings("ct", "result", pool="well"), lambda f: "pool" in f and len(f) > 1)
_SAMPLE_SHEET = Vocabulary(SHEETS.headings, lambda found: "sample" in found and len(found) > 1)


def read_design(
    path: StrPath, *, orientation: Orientation | None = None, index_base: int | None = None
) -> Design:
    """Read our design file, `pool,sample` rows, a 0/1 matrix, or lists of pools or samples.

    `orientation` says whether each row is one of the "pools" or of the "samples", and `index_base`
    whether listed numbers count from 0 or 1. Only a file that leaves this open needs them.
    Raises `InputError`; a doubt that does not stop the reading is an `InputWarning`.
    """
    read = load_design(path, orientation=orientation, index_base=index_base)
    for finding in read.findings:
        warn(finding)
    return read.design


def load_design(
    path: StrPath, *, orientation: Orientation | None = None, index_base: int | None = None
) -> ReadDesign:
    """`read_design`, with the findings and the file's layout handed back."""
    if orientation not in (None, "pools", "samples"):
        raise ValueError(f"orientation must be 'pools' or 'samples', got {orientation!r}")
    if index_base not in (None, 0, 1):
        raise ValueError(f"index_base must be 0 or 1, got {index_base!r}")
    read = _read(path, orientation, index_base)
    idle = idle_options(str(path), read.takes, orientation=orientation, index_base=index_base)
    return read._replace(findings=(*read.findings, *idle))


def idle_options(what: str, takes: Collection[str] = (), **given: object) -> Iterator[Finding]:
    """Not a refusal: a script may pass the same options for every design."""
    for name, value in given.items():
        if value is not None and name not in takes:
            message = f"{named(name)} had no effect, since {what} does not leave that open."
            yield Finding("option-unused", "check", message)


def _read(path: StrPath, orientation: Orientation | None, index_base: int | None) -> ReadDesign:
    data = read_bytes(path, DESIGN_LIMITS)
    if data.startswith(NPY_MAGIC):
        read = read_npy(path, data, orientation)._replace(takes=("orientation",))
        return _with_findings(Source(path), read)
    if (design := parse_untouched(path, data)) is None:
        source = open_source(path, DESIGN_LIMITS, data=data)
        if not source.text.lstrip().startswith("{"):
            if f'"{FORMAT}"' in source.text[:2000]:
                raise file_error(path, "is a design file with text before its first {; remove that")
            return _with_findings(source, _read_table(source, orientation, index_base))
        design = parse_design(path, source.text)
    return ReadDesign(design, f"a design file with the fingerprint {fingerprint(design)}")


def _read_table(source: Source, orientation: Orientation | None, base: int | None) -> ReadDesign:
    if table := find_table(source, _PAIRS):
        leave_units(table)
        _report_unread(source, table)
        return read_pairs(source, table.column("pool"), table.column("sample"), table.lines)
    tables = find_tables(source, _LISTS_IN_CELLS)
    if len(tables) == 1 and max(map(len, tables[0].rows)) <= len(tables[0].header):
        return read_listed_pairs(source, tables[0])
    rows = _without_margin(list(dropwhile(_is_title, source.plain_rows())))
    if not rows:
        raise no_table(source, "the header pool,sample; check that it is the design")
    line, top = rows[0]
    if _heads(_RESULTS, top):
        raise file_error(
            source.path, "holds results, not a design; give the design first", line=line
        )
    if _heads(_SAMPLE_SHEET, top) and not any("pool" in cell.lower() for cell in top):
        raise file_error(
            source.path,
            f"is a sample sheet, not a design; make one from it with {named('sample_sheet')}",
            line=line,
        )
    if len(rows) == 1 and not any(map(is_value, top)):
        raise file_error(source.path, "has a header but no rows; save it again", line=line)
    if is_matrix(rows):
        return read_matrix(source, rows, orientation)._replace(takes=("orientation",))
    return read_lists(source, rows, orientation, base)._replace(takes=("orientation", "index_base"))


def _report_unread(source: Source, table: Table) -> None:
    """Rows outside the table, and further columns, that have ids like its own."""
    places = {meaning: table.places[meaning][0] for meaning in ("pool", "sample")}
    shapes = {meaning: set(map(shape, table.sampled(at))) for meaning, at in places.items()}
    report_outside(
        source,
        table,
        lambda cells: all(
            at < len(cells) and shape(cells[at]) in shapes[m] for m, at in places.items()
        ),
    )
    for place in table.free_places():
        cells = set(table.sampled(place)) - {""}
        for meaning, own in places.items():
            ids = set(table.sampled(own))
            alike = cells and cells <= ids and not any(map(str.isdigit, cells))
            if alike and table.sampled(place) != table.sampled(own):
                message = (
                    f"In {table.path}, the column {quoted(table.header[place])} was not used, "
                    f"though it names {meaning}s too. Give each membership a row of its own."
                )
                warn(Finding("unused-column", "check", message))


def _heads(vocabulary: Vocabulary, cells: list[str]) -> bool:
    return vocabulary.enough({found[0] for cell in cells if (found := vocabulary.meaning(cell))})


def _is_title(row: Row) -> bool:
    cells = row[1]
    remark = cells[0].startswith("#") or len(cells) == 1
    return remark and not is_value(cells[0])


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop empty columns on the left."""
    while rows and not any(cells[0] for _, cells in rows):
        rows = [(line, cells[1:]) for line, cells in rows]
    return rows


def _with_findings(source: Source, read: ReadDesign) -> ReadDesign:
    design = read.design
    guesses = code_page_warnings(source, chain(design.sample_ids, design.pool_ids))
    spellings = [Finding("design-code-page", "check", str(guess)) for guess in guesses]
    return read._replace(findings=(*read.findings, *spellings, *left_out(design)))
