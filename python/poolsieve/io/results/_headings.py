"""What the headings of a table of results mean."""

from __future__ import annotations

from collections.abc import Collection

from poolsieve.io.tables._headings import (
    WIDE,
    ct_of,
    headings,
)
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary

_HEADINGS = headings(
    *("well", "row", "column", "tube", "plate", "target", "channel", "task", "ct", "result"),
    *("call", "amp", "status", "overall", "quality", "omit", "include"),
    pool="pools",
    sample="samplename *",
    estimate="estimatedct",  # Of the calls that we write.
)
NAMING = ("pool", "sample", "well", "tube")
VALUES = ("ct", "result", "call", "status")
ASIDE = "control "
_OF_INSTRUMENTS = ("target", "channel", "tube", "omit", "include", "amp", "call", "status")


def is_ct_meaning(meaning: str) -> bool:
    return meaning == "ct" or meaning.startswith(WIDE)


def has_values(meanings: Collection[str]) -> bool:
    return any(meaning in VALUES or meaning.startswith(WIDE) for meaning in meanings)


def has_names(meanings: Collection[str]) -> bool:
    return any(m in meanings for m in NAMING) or ("row" in meanings and "column" in meanings)


RESULTS = Vocabulary(
    _HEADINGS,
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
