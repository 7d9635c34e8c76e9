"""The words that tell a test alone from one in a pool."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from poolsieve._errors import quoted
from poolsieve._text import whole
from poolsieve.io.tables._headings import headings
from poolsieve.io.tables._table import Table

Side = Literal["alone", "pooled"]
SIZES = headings(size="dilutionfactor dilution")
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

    side: Side | None
    size: int | None
    rest: str
    says_ct: bool
    is_other: bool


class Pair(NamedTuple):
    """The results are as `results_of` gives them."""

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
