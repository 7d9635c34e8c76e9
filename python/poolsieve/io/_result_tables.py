"""Readings from a table of results, whether an instrument wrote it or a person typed it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from poolsieve.io._bytes import TABLE_LIMITS, check_rows
from poolsieve.io._calls import read_calls, read_omissions
from poolsieve.io._cells import Memo, key, plain, whole
from poolsieve.io._errors import file_error, listed, quoted
from poolsieve.io._ids import POOL_HEADINGS, SAMPLE_HEADINGS
from poolsieve.io._readings import Export, Reading
from poolsieve.io._source import Source
from poolsieve.io._table import Table, Vocabulary, find_tables
from poolsieve.io._targets import looks_like_control
from poolsieve.io._values import (
    fill_cts,
    fill_unlabelled,
    fill_verdicts,
    holds_cts,
    is_value,
    spells_no_ct,
)
from poolsieve.io._words import RESULT_HEADINGS, control_in
from poolsieve.layout import _canonical_name, plate_shape

_HEADINGS = {
    **RESULT_HEADINGS,
    "pool": POOL_HEADINGS + " pools",
    "sample": "samplename " + SAMPLE_HEADINGS.replace("samplename ", ""),
    "well": "wellposition wellpos well wellid wellname position pos wellnumber wellno",
    "tube": "no tube tubeno",
    "plate": "plate plateid platename platenumber plateno platebarcode",
    "target": "targetname target detectorname detector gene genename assayname assay",
    "channel": "fluor reporter dye fluorophore channel filter filtercomb",
    "task": "task content sampletype type welltype",
    "omit": "omit omitted exclude excluded",
    "include": "include inc",
    "amp": "ampstatus",
    "call": "call",
    "status": "status statuscodes statusdesc ctcomment",
    "estimate": "estimatedct",
}
_NAMING = ("pool", "sample", "well", "tube")
_VALUES = ("ct", "result", "call", "status")
_OF_INSTRUMENTS = ("target", "channel", "task", "omit", "include", "amp", "call", "status")
_WIDE = "ct of "
_ASIDE = "control "
_CT = r"(?:c\(t\)|ct|c\u0442|cq|cp)(?:[ _]value)?"
_CT_OF = re.compile(rf"{_CT}(?:[\s_:.(\[-]+|(?=[0-9]))(.+?)[)\]]?|(.+?)[\s_.(-]+{_CT}\)?", re.I)
_GARBLED_CT = re.compile(r"C(?:_|[^\x00-\x7f]{1,6})")  # Its Cyrillic letter, in any code page.
_STATISTIC = re.compile(
    r"\b(?:mean|avg|average|median|sd|se|std|stdev|stddev|dev|err|error|cv|conf|confidence|ci|"
    r"threshold|cutoff|cut|comment|auto|automatic|delta|d|dd|adjusted|equivalent|method|min|max|"
    r"alone|expected)\b"
    r"|^rep\W*$|[\u03b4\u2206?]"
)
_REPLICATE = re.compile(r"rep(?:licate)?[0-9]+")
_CHANNEL_TITLE = re.compile(r"(?:analysis of|selected filter:)\s*(.+?)[\s,;]*$", re.I)
_BLOCK_TITLE = re.compile(r"block type\D*(96|384)", re.I)
_RESULT_SECTIONS = ("results", "primaryresult", "0")


def read_tables(
    source: Source, targets: Collection[str] = (), control: str | None = None
) -> Export | None:
    """The readings under the file's header, if it has one. The names may be headings of Cts."""
    tables = _find(source, [*targets, *filter(None, [control])])
    for table in tables:
        if "estimate" in table:  # The calls that we wrote are no test's results.
            table.places.pop("call", None)
        if not _enough(table.places):
            raise file_error(source.path, "holds calls, not results; add a column 'ct' or 'result'")
        _set_controls_aside(table, targets, control)
        _drop_other_rows(table)
    tables = _of_one_section(source, [table for table in tables if table.rows])
    if not tables:
        return None
    first = tables[0]
    used = [m for m in (*_NAMING, "target", "channel", *_read_columns(first)) if m in first]
    place = f" of {quoted(first.section)}" if first.section else ""
    export = Export(
        source.path,
        f"the columns {listed(quoted(first.heading(meaning)) for meaning in used)}{place}",
        [],
        typed="pool" in first or not ("well" in first or "tube" in first),
        bare=not any(meaning in first for meaning in _OF_INSTRUMENTS),
        tubes="well" not in first,
        plate_shape=next(
            (plate_shape(int(m[1])) for title in first.titles if (m := _BLOCK_TITLE.search(title))),
            None,
        ),
    )
    for table in tables:
        _check_last_line(source, table)
        check_rows(source.path, len(table.rows) * len(_read_columns(table)), TABLE_LIMITS)
        for meaning in _value_columns(table):
            export.readings += _readings(export, table, meaning)
    export.has_cts |= any(reading.ct is not None for reading in export.readings)
    for table in tables:
        for meaning in _asides(table):
            export.readings += _control_readings(export, table, meaning)
    return export


def _find(source: Source, names: Collection[str]) -> list[Table]:
    """A target's name is a heading only if the header has it: elsewhere it fills a column."""
    named = {key(name): _WIDE + name for name in names}
    tables = find_tables(source, Vocabulary(_HEADINGS, _enough, _ct_of))
    if named and (not tables or any(key(cell) in named for cell in tables[0].header)):
        vocabulary = Vocabulary(_HEADINGS, _enough, lambda c: named.get(key(c)) or _ct_of(c))
        return find_tables(source, vocabulary)
    return tables


def _set_controls_aside(table: Table, targets: Collection[str], control: str | None) -> None:
    """In `pool,ct,MS2 Ct` or `pool,result,IC Ct`, the column with no target is the pathogen's."""
    wide = {m: m[len(_WIDE) :] for m in table.places if m.startswith(_WIDE)}
    controls = [
        meaning
        for meaning, name in wide.items()
        if key(name) == key(control or "")
        or (looks_like_control(name) and key(name) not in map(key, targets))
    ]
    has_own = "ct" in table or ("result" in table and len(controls) == len(wide))
    if has_own and "target" not in table and "channel" not in table:
        for meaning in controls:
            table.places[_ASIDE + wide[meaning]] = table.places.pop(meaning)


def _enough(meanings: Collection[str]) -> bool:
    has_values = any(m in _VALUES or m.startswith(_WIDE) for m in meanings)
    return has_values and any(meaning in meanings for meaning in _NAMING)


def _ct_of(heading: str) -> str | None:
    """A heading such as 'C(t) E' or 'N1 Cq' holds one target's Cts; 'Cq Mean' does not."""
    if _GARBLED_CT.fullmatch(heading):
        return "ct"
    match = _CT_OF.fullmatch(heading)
    name = (match[1] or match[2]) if match else ""
    return _WIDE + name if name and not _STATISTIC.search(plain(name).replace("_", " ")) else None


def _value_columns(table: Table) -> list[str]:
    wide = [meaning for meaning in table.places if meaning.startswith(_WIDE)]
    if wide and "ct" not in table:
        return sorted(wide, key=table.places.__getitem__)
    return [next(meaning for meaning in _VALUES if meaning in table)]


def _asides(table: Table) -> list[str]:
    return [meaning for meaning in table.places if meaning.startswith(_ASIDE)]


def _read_columns(table: Table) -> list[str]:
    return [*_value_columns(table), *_asides(table)]


def _has_cts(table: Table) -> bool:
    return _value_columns(table)[0] not in _VALUES[1:]


def _well(cell: str) -> str:
    position = whole(cell)
    return str(position) if position else _canonical_name(cell) or ""


def _names(table: Table) -> list[str]:
    return table.column("pool" if "pool" in table else "sample")


def _well_cells(table: Table) -> list[str]:
    return table.column("well" if "well" in table else "tube")


def _drop_other_rows(table: Table) -> None:
    """Drop footers and notes, and all from the header of some other table on."""
    vocabulary, wells = Vocabulary(_HEADINGS, _enough), Memo(_well)
    by_well = "pool" not in table and ("well" in table or "tube" in table)
    values = table.column(_value_columns(table)[0])
    named = any(map(_canonical_name, _well_cells(table)))  # Then a number is a footer's.
    kept = []
    for row, (name, cell) in enumerate(zip(_names(table), _well_cells(table), strict=True)):
        if not by_well:
            if name or values[row]:
                kept.append(row)
        elif wells[cell] and not (named and wells[cell].isdigit()):
            kept.append(row)
        elif vocabulary.meaning(cell) or _CHANNEL_TITLE.search(cell[:200]):
            break
        elif is_value(values[row]) and (name or "sample" not in table):
            kept.append(row)
    table.keep(kept)


def _of_one_section(source: Source, tables: list[Table]) -> list[Table]:
    """Other sheets and sections repeat the results or summarise them."""
    tables = [table for table in tables if _has_cts(table)] or tables
    tables = [table for table in tables if key(table.section) in _RESULT_SECTIONS] or tables
    sections = dict.fromkeys(table.section for table in tables)
    if len(sections) > 1:
        raise file_error(
            source.path,
            f"has results in each of {listed(map(quoted, sections))}; "
            + ("choose with --sheet (sheet=)" if source.worksheets else "export only one"),
        )
    return tables


def _check_last_line(source: Source, table: Table) -> None:
    """A row that was cut before its Ct would read as no amplification."""
    last = source.text.rpartition("\n")[2]
    if last and table.lines[-1] == source.text.count("\n") + 1:
        place = max(table.places[meaning][0] for meaning in _value_columns(table))
        more = "well" in table and place + 1 < len(table.header)  # Instruments fill their rows.
        if table.delimiter != " " and last.count(table.delimiter) < place + more:
            raise table.error(-1, "ends early, as if cut short; save it again")


def _readings(export: Export, table: Table, meaning: str) -> list[Reading]:
    if table.delimiter == "," or export.typed:
        table.check_widths()
    readings = _places(export, table)
    cells = table.column(meaning)
    if meaning.startswith(_WIDE) and not _REPLICATE.fullmatch(key(meaning[len(_WIDE) :])):
        for reading in readings:
            reading.target = reading.target or meaning[len(_WIDE) :]
    if not _has_cts(table):
        fill_unlabelled(export, readings, cells)
    elif export.typed and not holds_cts(cells, headed_ct=True):
        export.has_cts = False
        fill_verdicts(export, readings, cells)
    else:
        fill_cts(export, readings, cells)
    read_calls(export, table, readings, meaning, one_value=len(_value_columns(table)) == 1)
    read_omissions(export, table, readings)
    if export.has_cts:
        _settle_empty_cells(export, table, readings, cells)
    return readings


def _control_readings(export: Export, table: Table, meaning: str) -> list[Reading]:
    readings, cells = _places(export, table), table.column(meaning)
    (fill_cts if holds_cts(cells, headed_ct=True) else fill_verdicts)(export, readings, cells)
    for reading in readings:
        reading.target, reading.aside = meaning[len(_ASIDE) :], True
    return readings


def _places(export: Export, table: Table) -> list[Reading]:
    """A reading for each row, with all but its value."""
    names, cells = _names(table), _well_cells(table)
    wells = list(map(Memo(_well).__getitem__, cells))
    if not any(names) and not all(wells):  # A column 'well' or 'tube' that holds the pools' names.
        names, wells = cells, [""] * len(wells)
    titled = [match[1] for title in table.titles if (match := _CHANNEL_TITLE.search(title))]
    controls = Memo(control_in)
    others = map(table.column, ("plate", "target", "channel", "task"))
    readings = []
    for line, name, well, plate, target, channel, task in zip(
        table.lines, names, wells, *others, strict=True
    ):
        reading = Reading(line, name, well, plate, _without_zero(target), channel)
        reading.channel = channel or (titled[-1] if titled else "")
        reading.control = controls[task] or controls[name]
        if not (name or well):
            raise export.error(reading, "has a result but no name or well; fill that in")
        readings.append(reading)
    return readings


def _without_zero(cell: str) -> str:
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _settle_empty_cells(
    export: Export, table: Table, readings: list[Reading], cells: Sequence[str]
) -> None:
    """An empty cell is no amplification, unless the file spells that in another way."""
    spelt = spells_no_ct(cells, with_numbers=export.typed)
    spelt |= "omit" in table and not export.typed  # Applied Biosystems always write Undetermined.
    for reading in readings:
        if reading.empty and spelt:
            reading.flag = reading.flag or "empty"
