"""How labs and instruments spell results. Words are compared as `key`s."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from poolsieve.io.results._makers import with_makers
from poolsieve.io.tables._cells import key, plain

RESULT_HEADINGS = with_makers(
    {
        "ct": "ct cq cp thresholdcyclect thresholdcycle cyclethreshold ctvalue cqvalue cpvalue "
        "ctvalues quantificationcycle ctwert valeurct valorct",
        "result": "result results poolresult testresult retestresult outcome interpretation "
        "positive detected value retest",
    },
    "headings",
)


class Word(Enum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    UNDETERMINED = "undetermined"  # No Ct; as a verdict, it says nothing.
    NOT_A_NUMBER = "not a number"  # Likewise.
    FAILED = "failed"


_SIGNS = {"+": Word.POSITIVE, "-ve": Word.NEGATIVE} | {"-" * n: Word.NEGATIVE for n in range(1, 7)}
_COMMON_WORDS = {
    "positive": "positive pos true yes y detected present presence reactive amp amplified +ve "
    "positiv positif positivo positief",
    "negative": "negative neg false no n notdetected undetected nondetected nondetect nd absent "
    "absence nonreactive noamp noamplification notamplified noct nocq nocp negativ negatif "
    "n\u00e9gatif negativo negatief",
    "undetermined": "undetermined undet und notdetermined",
    "not a number": "nan na none null inf",
    "failed": "missing failed fail failure invalid inconclusive indeterminate equivocal uncertain "
    "error omitted omit excluded nottested notrun noresult pending ? unresolved incomplete aborted "
    "presumptivepositive presumptivepos",
}
_WORDS = {
    spelling: Word(word)
    for word, spellings in with_makers(_COMMON_WORDS, "words").items()
    for spelling in spellings.split()
}
_CONTROLS = {
    "negative": re.compile(
        r"(?:ntc|nac|nrt|ntp|nec|nc|blank|water|h2o|(?:neg|negative|notemplate|nonreversetranscription)(?:extraction)?"
        r"(?:control|ctrl|ctl)|negative|negc?)[0-9]*"
    ),
    "positive": re.compile(r"(?:pc|ptc|posc|(?:pos|positive)(?:control|ctrl|ctl)?)[0-9]*"),
    "standard": re.compile(r"(?:std|standard)[0-9]*"),
}
_SPREADSHEET_ERROR = re.compile(r"#.*[!?a]|#n[vd]|#n/[bd]|#{3,}|err:[0-9]{3}")
# After a kit's or a plate's name, only words that can mean nothing else count.
_LAST_CONTROL = re.compile(
    r"[\s_-](ntc|pc|(?:neg|negative|pos|positive)[\s_.-]*(?:control|ctrl|ctl))[\s_-]*[0-9]*$"
)
_PHRASE = re.compile(r"([\w ./-]{2,30}?):? (not detected|detected|positive|negative)", re.I)
_PATHOGEN = re.compile(r"[A-Z0-9]{2}|[a-z][A-Z]")
_HEDGE = re.compile(
    r"\b(?:no|not|non|false|weak|low|presum|possib|prob|control|ctrl|ic|ipc|spc|pos|neg|detec)",
    re.I,
)
_BREAK = re.compile(r"[\s_-]")


def word_in(cell: str) -> Word | None:
    text = plain(cell)
    if text in _SIGNS:
        return _SIGNS[text]
    if _SPREADSHEET_ERROR.fullmatch(text):
        return Word.FAILED
    return _WORDS.get(key(cell))


def bare_verdicts(cells: Sequence[str]) -> Sequence[str]:
    """The cells without a pathogen's name that all their verdicts share, as in 'RSV detected'."""
    phrases = {
        cell: match
        for cell in set(cells)
        if " " in cell and word_in(cell) is None and (match := _PHRASE.fullmatch(cell))
    }
    names = {match[1] for match in phrases.values()}
    if len(names) != 1 or not _PATHOGEN.search(name := names.pop()) or _HEDGE.search(name):
        return cells
    return [phrases[cell][2] if cell in phrases else cell for cell in cells]


def control_in(cell: str) -> str | None:
    """'negative', 'positive' or 'standard', if the name or the task of a well says so."""
    if cell[1:].isdigit() or not cell:  # As most pools' names are.
        return None
    spellings = [key(cell), _BREAK.split(plain(cell), maxsplit=1)[0]]
    if last := _LAST_CONTROL.search(plain(cell[-80:])):
        spellings.append(key(last[1]))
    for kind, pattern in _CONTROLS.items():
        if any(map(pattern.fullmatch, spellings)):
            return kind
    return None
