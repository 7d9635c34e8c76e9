"""What the headings of a table of results mean."""

from __future__ import annotations

import re
from collections.abc import Collection

from poolsieve.io.results._makers import with_makers
from poolsieve.io.results._words import RESULT_HEADINGS
from poolsieve.io.tables._cells import plain
from poolsieve.io.tables._ids import POOL_HEADINGS, SAMPLE_HEADINGS
from poolsieve.io.tables._table import Table, Vocabulary

HEADINGS = RESULT_HEADINGS | with_makers(
    {
        "pool": POOL_HEADINGS + " pools",
        "sample": "samplename " + SAMPLE_HEADINGS.replace("samplename ", ""),
        "well": "wellposition wellpos well wellid wellname position pos wellnumber wellno "
        "welllocation",
        "row": "row",
        "column": "column col",
        "tube": "no tube tubeno",
        "plate": "plate plateid platename platenumber plateno platebarcode",
        "target": "targetname target gene genename assayname assay analyte pathogen",
        "channel": "fluor reporter dye fluorophore channel filter",
        "task": "task sampletype type welltype",
        "omit": "omit omitted exclude excluded",
        "include": "include inc",
        "amp": "",
        "call": "call",
        "status": "status",
        "overall": "overallresult validity",  # Of the whole test: only its failure counts.
        "quality": "",  # Of the Ct: only its failure beside a Ct counts.
        "estimate": "estimatedct",
    },
    "headings",
)
NAMING = ("pool", "sample", "well", "tube")
VALUES = ("ct", "result", "call", "status")
WIDE = "ct of "
ASIDE = "control "
REPLICATE = re.compile(r"rep(?:licate)?[0-9]+")
_OF_INSTRUMENTS = ("target", "channel", "tube", "omit", "include", "amp", "call", "status")
_CT = r"(?:c\(t\)|ct|c\u0442|cq|cp)(?:[ _]value)?"
_CT_OF = re.compile(rf"{_CT}(?:[\s_:.,(\[-]+|(?=[0-9]))(.+?)[)\]]?|(.+?)[\s_.(-]+{_CT}\)?", re.I)
_GARBLED_CT = re.compile(r"C(?:_|[^\x00-\x7f]{1,6})")  # Its Cyrillic letter, in any code page.
_STATISTIC = re.compile(
    r"\b(?:mean|avg|average|median|sd|se|std|stdev|stddev|dev|err|error|cv|conf|confidence|ci|"
    r"threshold|cutoff|cut|comment|auto|automatic|delta|d|dd|adjusted|equivalent|method|min|max|"
    r"alone|expected|call|quality|score)\b"
    r"|^(?:rep\W*|no)$|[\u03b4\u2206?]"
)


def is_statistic(name: str) -> bool:
    return _STATISTIC.search(plain(name).replace("_", " ")) is not None


def ct_of(heading: str) -> str | None:
    """A heading such as 'C(t) E' or 'N1 Cq' holds one target's Cts; 'Cq Mean' does not."""
    if _GARBLED_CT.fullmatch(heading):
        return "ct"
    match = _CT_OF.fullmatch(heading)
    name = (match[1] or match[2]) if match else ""
    return WIDE + name if name and not is_statistic(name) else None


def is_ct_meaning(meaning: str) -> bool:
    return meaning == "ct" or meaning.startswith(WIDE)


def has_values(meanings: Collection[str]) -> bool:
    return any(meaning in VALUES or meaning.startswith(WIDE) for meaning in meanings)


def has_names(meanings: Collection[str]) -> bool:
    return any(m in meanings for m in NAMING) or ("row" in meanings and "column" in meanings)


RESULTS = Vocabulary(
    HEADINGS,
    lambda meanings: has_values(meanings) and has_names(meanings),
    ct_of,
    also_values=("positive", "detected"),
)


def meaning_of(heading: str) -> str:
    """Empty for a heading that we do not know."""
    return (RESULTS.meaning(heading) or ("",))[0]


def is_bare(table: Table) -> bool:
    """Whether it has none of the columns that instruments add."""
    return not any(meaning in table for meaning in _OF_INSTRUMENTS)


def value_columns(table: Table) -> list[str]:
    wide = [meaning for meaning in table.places if meaning.startswith(WIDE)]
    if wide and "ct" not in table:
        return sorted(wide, key=table.places.__getitem__)
    return [next(meaning for meaning in VALUES if meaning in table)]


def asides(table: Table) -> list[str]:
    return [meaning for meaning in table.places if meaning.startswith(ASIDE)]


def read_columns(table: Table) -> list[str]:
    return [*value_columns(table), *asides(table)]


def has_cts(table: Table) -> bool:
    return value_columns(table)[0] not in VALUES[1:]
