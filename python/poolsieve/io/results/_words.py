"""How labs and instruments spell results. Words are compared as `key`s."""

from __future__ import annotations

import re
from enum import Enum

from poolsieve.io.tables._cells import key, plain

RESULT_HEADINGS = {
    "ct": "ct cq cp crossingpoint thresholdcyclect thresholdcycle cyclethreshold ctvalue cqvalue "
    "cpvalue ctvalues crt quantificationcycle ctdrn ctdr cq\u2206r cq\u2206rn cq\u03b4r cq\u03b4rn",
    "result": "result results poolresult testresult retestresult outcome interpretation "
    "positive detected value retest",
}


class Word(Enum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    UNDETERMINED = "undetermined"  # No Ct; as a verdict, it says nothing.
    NOT_A_NUMBER = "not a number"  # Likewise.
    FAILED = "failed"


_SIGNS = {"+": Word.POSITIVE, "-": Word.NEGATIVE, "--": Word.NEGATIVE, "---": Word.NEGATIVE}
_WORDS = {
    spelling: word
    for word, spellings in {
        Word.POSITIVE: "positive pos true yes y detected present presence reactive amp amplified "
        "pdcpositive +ve",
        Word.NEGATIVE: "negative neg false no n notdetected undetected nondetected nondetect nd "
        "absent absence nonreactive noamp noamplification notamplified noct nocq nocp "
        "pdcnegative negntc negreff",
        Word.UNDETERMINED: "undetermined undet und notdetermined",
        Word.NOT_A_NUMBER: "nan na none null inf",
        Word.FAILED: "missing failed fail failure invalid inconclusive indeterminate equivocal "
        "uncertain error omitted omit excluded nottested notrun noresult pending ? pdcuncertain "
        "pdcnotcalculated negmultict ?detectorcalluncertain",
    }.items()
    for spelling in spellings.split()
}
_CONTROLS = {
    "negative": re.compile(
        r"(?:ntc|nac|nrt|ntp|nec|nc|blank|water|h2o|(?:neg|negative|notemplate)(?:extraction)?"
        r"(?:control|ctrl|ctl)|negative|negc?)[0-9]*"
    ),
    "positive": re.compile(r"(?:pc|ptc|posc|(?:pos|positive)(?:control|ctrl|ctl)?)[0-9]*"),
    "standard": re.compile(r"(?:std|standard)[0-9]*"),
}
# After a kit's or a plate's name, only words that can mean nothing else count.
_LAST_CONTROL = re.compile(
    r"[\s_-](ntc|pc|(?:neg|negative|pos|positive)[\s_.-]*(?:control|ctrl|ctl))[\s_-]*[0-9]*$"
)


def word_in(cell: str) -> Word | None:
    text = plain(cell)
    if text in _SIGNS or text == "-ve":
        return _SIGNS.get(text, Word.NEGATIVE)
    if text.startswith("#") and text[-1] in "!?a":  # A spreadsheet's error, such as #REF!
        return Word.FAILED
    return _WORDS.get(key(cell))


def control_in(cell: str) -> str | None:
    """'negative', 'positive' or 'standard', if the name or the task of a well says so."""
    spellings = [key(cell), re.split(r"[\s_-]", plain(cell), maxsplit=1)[0]]
    if last := _LAST_CONTROL.search(plain(cell[-80:])):
        spellings.append(key(last[1]))
    for kind, pattern in _CONTROLS.items():
        if any(map(pattern.fullmatch, spellings)):
            return kind
    return None
