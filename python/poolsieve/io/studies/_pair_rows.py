"""The words that tell a test alone from one in a pool, and files with a row for each test."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from poolsieve._errors import quoted
from poolsieve.io.results._judge import MISSING, NEGATIVE, Judge, Outcome
from poolsieve.io.results._rdml import read_rdml
from poolsieve.io.results._readings import Reading
from poolsieve.io.results._tables import read_tables
from poolsieve.io.results._targets import Labels
from poolsieve.io.results._words import RESULT_HEADINGS
from poolsieve.io.studies._columns import as_value, judged
from poolsieve.io.tables._cells import key, whole
from poolsieve.io.tables._ids import SAMPLE_HEADINGS
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table, Vocabulary, find_tables

SIZE_HEADINGS = "poolsize size samplesperpool dilutionfactor dilution"
_LARGEST = 100_000
_ALONE = re.compile(
    r"\b(?:alone|ind(?:iv(?:idual(?:ly)?)?)?|single(?:ton|t)?|neat|undiluted|(?:un|non ?|not )"
    r"pooled|decon\w*|orig(?:inal)?|expand(?:ed)?|solo|1 ?: ?1)\b",
    re.I,
)
_POOLED = re.compile(
    r"\b(?:1 ?(?::|/|in|to) ?([0-9]{1,5})|([0-9]{1,5}) ?(?:x ?|samples? )?pool(?:ed|s)?"
    r"|(?:in )?(?:mini ?)?pool(?:ed|s)?(?: ?(?:of|size|x)? ?([0-9]{1,5})"
    r"(?! ?(?::|/|in) ?[0-9]))?|diluted)\b",
    re.I,
)
_CT = re.compile(r"\b(?:c[tqp\u0442]|c t)\b", re.I)
_FILLER = re.compile(
    r"\b(?:values?|results?|samples?|specimens?|test(?:ed|ing)?|calls?|mean|avg|average)\b", re.I
)
_OTHER = re.compile(
    r"shift|diff|delta|expected|predicted|[\u0394\u2206]|\b(?:id|name|number|no|well|position|date|sd|dev|conf|threshold|dct)\b",
    re.I,
)


class Role(NamedTuple):
    """What a heading or a name says. `rest` is a heading's target, or a name's sample."""

    side: Literal["alone", "pooled"] | None
    size: int | None
    rest: str
    says_ct: bool
    is_other: bool


class Pair(NamedTuple):
    """The results are as `judged` gives them."""

    target: str
    size: int | None
    sample: str
    alone: float
    pooled: float
    line: int | None


def role_of(text: str) -> Role:
    spaced = re.sub(r"[_()\[\],.-]|(?<=[a-z]{2})(?=[A-Z])|(?<=\bC[tq])(?=[A-Z])", " ", text[:200])
    spaced = " ".join(spaced.split())
    rest, alone = _ALONE.subn(" ", spaced)
    pooled = [] if alone else _POOLED.findall(rest)
    sizes = [int(each) for match in pooled for each in match if each]
    rest, says_ct = _CT.subn(" ", rest if alone else _POOLED.sub(" ", rest))
    return Role(
        "alone" if alone else "pooled" if pooled else None,
        sizes[0] if sizes and sizes[0] > 1 else None,
        " ".join(_FILLER.sub(" ", rest).split()),
        bool(says_ct),
        _OTHER.search(spaced) is not None,
    )


def size_in(table: Table, row: int, cell: str) -> int | None:
    size = whole(cell) or role_of(cell).size
    if cell and not (size and size <= _LARGEST):
        raise table.error(row, f"{quoted(cell)} is not a pool size; write a whole number")
    return size


def pairs_in_rows(sources: Sequence[Source], cutoff: float | None) -> tuple[list[Pair], str]:
    """Nothing, unless a column, the samples' names or the two files tell the tests apart."""
    tests: list[tuple[Reading, Role]] = []
    for at, source in enumerate(sources):
        column = {} if len(sources) > 1 else _roles_in_a_column(source)
        if len(sources) == 1 and not column and not _names_have_roles(source):
            return [], ""
        export = read_rdml(source) or read_tables(source)
        for reading in export.readings if export else ():
            role = role_of(reading.name)
            if not role.rest:  # In 'Pool 7', the number is the sample's.
                role = role._replace(size=None, rest=re.sub("[^0-9]", "", reading.name))
            if len(sources) > 1:
                role = role._replace(side="pooled" if at else "alone")
            elif said := column.get(reading.line or 0):
                role = said._replace(rest=role.rest)
            if reading.name and reading.control in (None, "positive"):
                tests.append((reading, role))
    labels = Labels(reading for reading, _ in tests)
    sides: dict[tuple[str, str], dict[int | None, list[Outcome]]] = {}
    first: dict[str, tuple[str, int | None]] = {}
    for (reading, role), value in zip(tests, judged((r for r, _ in tests), cutoff), strict=True):
        outcome = Outcome("positive", float(value) or None)
        outcome = MISSING if math.isnan(value) else NEGATIVE if math.isinf(value) else outcome
        sample = sides.setdefault((labels.of(reading), key(role.rest)), {})
        sample.setdefault(role.size if role.side == "pooled" else 1, []).append(outcome)
        if role.side != "pooled" or key(role.rest) not in first:
            first[key(role.rest)] = (
                reading.name if role.side is None or column else role.rest,
                reading.line,
            )
    found = []
    for (label, name), sample in sides.items():
        values = {size: as_value(Judge(None).replicates(0, each)) for size, each in sample.items()}
        alone = values.pop(1, math.nan)
        found += [
            Pair(label, size, first[name][0], alone, pooled, first[name][1])
            for size, pooled in values.items()
        ]
    if all(math.isnan(pair.alone) for pair in found):
        return [], ""
    return found, "a row for each test, paired by the samples' names"


def _tables(source: Source) -> list[Table]:
    headings = {
        "ct": RESULT_HEADINGS["ct"],
        "sample": "samplename " + SAMPLE_HEADINGS,
        "size": SIZE_HEADINGS,
    }
    return find_tables(source, Vocabulary(headings, lambda found: {"ct", "sample"} <= set(found)))


def _roles_in_a_column(source: Source) -> dict[int, Role]:
    """By line, from a column such as 'condition' or 'pool_size' that has both sides in it."""
    for table in _tables(source):
        for place in range(len(table.header)):
            is_size = place in table.places.get("size", ())
            cells = table.cells(place)
            roles = {
                cell: role_of(f"1:{whole(cell)}" if is_size and whole(cell) else cell)
                for cell in set(cells)
            }
            roles = {cell: role for cell, role in roles.items() if role.side and not role.rest}
            if {role.side for role in roles.values()} == {"alone", "pooled"}:
                sizes = table.column("size")
                return {
                    line: roles[cell]._replace(size=roles[cell].size or whole(size))
                    for line, cell, size in zip(table.lines, cells, sizes, strict=True)
                    if cell in roles
                }
    return {}


def _names_have_roles(source: Source) -> bool:
    if not (source.worksheets or source.text) or source.text.lstrip().startswith("<"):
        return True  # RDML has nothing else to tell them by.
    names = {name for table in _tables(source) for name in table.column("sample")}
    return any(role_of(name).side == "pooled" for name in names)
