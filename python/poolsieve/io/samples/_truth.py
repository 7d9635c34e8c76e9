"""The positive samples of a simulated run, as `simulate` wrote them."""

from __future__ import annotations

import re

from poolsieve._errors import StrPath, quoted
from poolsieve._text import number
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._refusals import no_table
from poolsieve.io.tables._source import open_source
from poolsieve.io.tables._vocabulary import Vocabulary

_VOCABULARY = Vocabulary(
    {"sample": "sample", "load": "load", "pathogen": "pathogen"},
    enough=lambda meanings: {"sample", "load"} <= set(meanings),
)


def read_truth(path: StrPath) -> dict[str, dict[str, float]]:
    """Each positive sample's load, by pathogen. A single pathogen has the name ''."""
    source = open_source(path)
    if re.fullmatch(r"sample,load[\w,]*", source.text.strip()):
        return {}  # The run has no positives.
    if (table := find_table(source, _VOCABULARY)) is None:
        raise no_table(source, "the header sample,load; give the truth that simulate wrote")
    truth: dict[str, dict[str, float]] = {}
    columns = (table.column(meaning) for meaning in ("sample", "load", "pathogen"))
    for row, (sample, cell, pathogen) in enumerate(zip(*columns, strict=True)):
        if not sample or (load := number(cell)) is None or load < 0:
            raise table.error(row, f"needs a sample and its load in copies/mL, not {quoted(cell)}")
        truth.setdefault(pathogen, {})[sample] = load
    return truth
