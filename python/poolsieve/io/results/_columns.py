"""Which columns of a table of results hold the names, the values and the internal control."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from poolsieve._errors import file_error, quoted
from poolsieve.io.results._options import Wanted, Where
from poolsieve.io.results._targets import looks_like_control
from poolsieve.io.results._words import RESULT_HEADINGS, Word, word_in
from poolsieve.io.tables._cells import key, plain
from poolsieve.io.tables._ids import POOL_HEADINGS, SAMPLE_HEADINGS
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, Vocabulary, find_tables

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
_OPTIONS = {
    "id_column": "sample",
    "well_column": "well",
    "target_column": "target",
    "value_column": "ct",
}
_NAMING = ("pool", "sample", "well", "tube")
_VALUES = ("ct", "result", "call", "status")
_OF_INSTRUMENTS = ("target", "channel", "tube", "omit", "include", "amp", "call", "status")
WIDE = "ct of "
ASIDE = "control "
_CT = r"(?:c\(t\)|ct|c\u0442|cq|cp)(?:[ _]value)?"
_CT_OF = re.compile(rf"{_CT}(?:[\s_:.(\[-]+|(?=[0-9]))(.+?)[)\]]?|(.+?)[\s_.(-]+{_CT}\)?", re.I)
_GARBLED_CT = re.compile(r"C(?:_|[^\x00-\x7f]{1,6})")  # Its Cyrillic letter, in any code page.
_STATISTIC = re.compile(
    r"\b(?:mean|avg|average|median|sd|se|std|stdev|stddev|dev|err|error|cv|conf|confidence|ci|"
    r"threshold|cutoff|cut|comment|auto|automatic|delta|d|dd|adjusted|equivalent|method|min|max|"
    r"alone|expected)\b"
    r"|^rep\W*$|[\u03b4\u2206?]"
)
REPLICATE = re.compile(r"rep(?:licate)?[0-9]+")


def find_result_tables(source: Source, wanted: Wanted | None, where: Where) -> list[Table]:
    chosen = {_OPTIONS[option]: heading for option, heading in where.columns.items()}
    vocabulary = Vocabulary(_HEADINGS, _enough, _ct_of, chosen)
    tables = find_tables(source, vocabulary)
    if wanted is not None:
        tables = _with_named_columns(source, vocabulary, tables, wanted)
    for table in tables:
        if "estimate" in table:  # The calls that we wrote are no test's results.
            table.places.pop("call", None)
        if not _enough(table.places):
            raise file_error(source.path, "holds calls, not results; add a column 'ct' or 'result'")
        if "sample" in chosen:
            table.places.pop("pool", None)
        if wanted is not None:
            if "sample" not in chosen:
                _choose_names(table, wanted)
            _set_controls_aside(table, wanted)
    return tables


def _with_named_columns(
    source: Source, vocabulary: Vocabulary, tables: list[Table], wanted: Wanted
) -> list[Table]:
    """A target's name is a heading only if the header has it: elsewhere it fills a column."""
    names = [*wanted.targets, *filter(None, [wanted.control])]
    if tables and is_bare(tables[0]):
        plain_headings = (cell for cell in tables[0].header if not _ct_of(cell))
        names += [c for c in plain_headings if looks_like_control(c) and key(c) != "control"]
    named = {key(name): WIDE + name for name in names}
    if named and (not tables or any(key(cell) in named for cell in tables[0].header)):
        vocabulary = replace(vocabulary, other=lambda c: named.get(key(c)) or _ct_of(c))
        return find_tables(source, vocabulary)
    return tables


def _choose_names(table: Table, wanted: Wanted) -> None:
    """Of several columns that could hold names, take one that has the design's ids."""
    if wanted.subject == "sample" and "sample" in table:
        table.places.pop("pool", None)

    def has_ids(cells: list[str]) -> bool:
        return any(wanted.ids.find(cell) is not None for cell in cells if cell)

    if "pool" in table or has_ids(table.column("sample")):
        return
    headings = {"wellname", *_HEADINGS["sample"].split()}
    for place, heading in enumerate(table.header):
        if key(heading) in headings and place not in table.places.get("well", ()):
            cells = table.cells(place)
            if cells != table.column("well") and has_ids(cells):
                table.places["sample"] = [place]
                return


def _set_controls_aside(table: Table, wanted: Wanted) -> None:
    """In `pool,ct,MS2 Ct` or `pool,result,IC Ct`, the column with no target is the pathogen's."""
    wide = {m: m[len(WIDE) :] for m in table.places if m.startswith(WIDE)}
    controls = [
        meaning
        for meaning, name in wide.items()
        if key(name) == key(wanted.control or "")
        or (looks_like_control(name) and key(name) not in map(key, wanted.targets))
    ]
    has_own = "ct" in table or ("result" in table and len(controls) == len(wide))
    if has_own and "target" not in table and "channel" not in table:
        for meaning in controls:
            table.places[ASIDE + wide[meaning]] = table.places.pop(meaning)


def is_bare(table: Table) -> bool:
    """Whether it has none of the columns that instruments add."""
    return not any(meaning in table for meaning in _OF_INSTRUMENTS)


def is_heading(cell: str) -> bool:
    return _PLAIN.meaning(cell) is not None


def used_headings(table: Table) -> list[str]:
    meanings = (*_NAMING, "target", "channel", *read_columns(table))
    return [table.heading(meaning) for meaning in meanings if meaning in table]


def unread_results(table: Table) -> Iterator[str]:
    """The quoted headings of the other columns that seem to hold results too."""
    read = {
        p for m in (*read_columns(table), "result", "estimate") for p in table.places.get(m, ())
    }
    for place, heading in enumerate(table.header):
        if place not in read and _holds_results(heading, set(table.cells(place)) - {""}):
            yield quoted(heading)


def _holds_results(heading: str, cells: set[str]) -> bool:
    if _ct_of(heading):
        return bool(cells)
    return not _is_statistic(heading) and Word.UNDETERMINED in map(word_in, cells)


def _is_statistic(name: str) -> bool:
    return _STATISTIC.search(plain(name).replace("_", " ")) is not None


def _enough(meanings: Collection[str]) -> bool:
    has_values = any(m in _VALUES or m.startswith(WIDE) for m in meanings)
    return has_values and any(meaning in meanings for meaning in _NAMING)


_PLAIN = Vocabulary(_HEADINGS, _enough)


def _ct_of(heading: str) -> str | None:
    """A heading such as 'C(t) E' or 'N1 Cq' holds one target's Cts; 'Cq Mean' does not."""
    if _GARBLED_CT.fullmatch(heading):
        return "ct"
    match = _CT_OF.fullmatch(heading)
    name = (match[1] or match[2]) if match else ""
    return WIDE + name if name and not _is_statistic(name) else None


def value_columns(table: Table) -> list[str]:
    wide = [meaning for meaning in table.places if meaning.startswith(WIDE)]
    if wide and "ct" not in table:
        return sorted(wide, key=table.places.__getitem__)
    return [next(meaning for meaning in _VALUES if meaning in table)]


def asides(table: Table) -> list[str]:
    return [meaning for meaning in table.places if meaning.startswith(ASIDE)]


def read_columns(table: Table) -> list[str]:
    return [*value_columns(table), *asides(table)]


def has_cts(table: Table) -> bool:
    return value_columns(table)[0] not in _VALUES[1:]
