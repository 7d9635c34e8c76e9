"""The one list of words: how labs and instruments spell results, validity and controls.

Words are compared as `key`s. A lab adds its own through `Words`.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from enum import Enum
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from poolsieve._text import has_digit, key, number, plain, spaced


class Word(Enum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    UNDETERMINED = "undetermined"  # No Ct; as a verdict, it says nothing.
    NOT_A_NUMBER = "not a number"  # Likewise.
    FAILED = "failed"


_SPELLINGS = {
    Word.POSITIVE: "positive pos true yes y detected present presence reactive amp amplified +ve "
    "positiv positif positivo positief +positive pdcpositive targetdetected",
    Word.NEGATIVE: "negative neg false no n notdetected undetected nondetected nondetect nd absent "
    "absence nonreactive noamp noamplification notamplified noct nocq nocp negativ negatif "
    "n\u00e9gatif negativo negatief pdcnegative targetnotdetected negntc negreff",
    Word.UNDETERMINED: "undetermined undet und notdetermined",
    Word.NOT_A_NUMBER: "nan na none null inf",
    Word.FAILED: "missing failed fail failure invalid inconclusive indeterminate equivocal "
    "uncertain error omitted omit excluded nottested notrun noresult pending ? unresolved "
    "incomplete aborted presumptive presumptivepositive presumptivepos nocall pdcuncertain "
    "pdcnotcalculated ?detectorcalluncertain negmultict reference",
}
_WORDS = {spelling: word for word, each in _SPELLINGS.items() for spelling in each.split()}
_SIGNS = {"+": Word.POSITIVE, "-ve": Word.NEGATIVE} | {"-" * n: Word.NEGATIVE for n in range(1, 7)}
_SPREADSHEET_ERROR = re.compile(r"#.*[!?a]|#n[vd]|#n/[bd]|#{3,}|err:[0-9]{3}")
_PHRASE = re.compile(r"([\w ./-]{2,30}?):? (not detected|detected|positive|negative)", re.I)
_PATHOGEN = re.compile(r"[A-Z0-9]{2}|[a-z][A-Z]")
_HEDGE = re.compile(
    r"\b(?:no|not|non|false|weak|low|presum|possib|prob|control|ctrl|ic|ipc|spc|pos|neg|detec)",
    re.I,
)

# A spreadsheet saves TRUE and FALSE in its own language.
_YES = re.compile(
    r"true|yes|y|x|1(?:[.,]0+)?|omit|omitted|checked|wahr|vrai|verdadero|vero|waar|sant|ja|oui|s[i\u00ed]"
)
_NO = re.compile(r"false|no|n|-|0(?:[.,]0+)?|unchecked|falsch|faux|falso|onwaar|falskt|nein|non")
_PASSED = re.compile(
    r"(?:qc)?(?:pass(?:ed)?|valid[eo]?|ok(?:ay)?|good|accept(?:ed|able)?|approved|success(?:ful)?"
    r"|g(?:\u00fc|ue)ltig|conforme|io)"
)
_NOT_PASSED = re.compile(
    r"\b(?:(?:qc ?)?fail|invalid|inconclusive|indeterminate|equivocal|repeat|re ?run|retest|redo"
    r"|error|no result|reject|inhibit|contaminat|insufficient|qns\b|void\b|bad\b|nok\b"
    r"|not (?:ok|valid|pass|accept)|ung(?:\u00fc|ue)ltig|n ?i ?o\b|non conforme)"
)

_CONTROL = r"(?:control[eo]?|contr\u00f4le|kontroll?e?|ctrl|cntrl|ctl)"
_NEGATIVE = r"(?:neg(?:ati(?:ve?|f|vo))?|n\u00e9gatif|notemplate|nonreversetranscription)"
_POSITIVE = r"(?:pos(?:iti(?:ve?|f|vo))?)"
# For each kind, the names that mean nothing else, and the short ones that a sample's id may start
# with.
_CONTROL_NAMES = {
    "negative": (
        rf"ntc|blank|{_NEGATIVE}(?:extraction)?{_CONTROL}|{_CONTROL}{_NEGATIVE}|cneg|negc",
        "nac|nrt|ntp|nec|nc",
    ),
    "positive": (
        rf"{_POSITIVE}(?:extraction)?{_CONTROL}|{_CONTROL}{_POSITIVE}|cpos|posc",
        "pc|ptc",
    ),
    "standard": ("std|standard", "std"),
}
_CLEAR = {kind: re.compile(rf"(?:{each[0]})[0-9]*") for kind, each in _CONTROL_NAMES.items()}
_SHORT = {kind: re.compile(rf"(?:{each[1]})([0-9]*)") for kind, each in _CONTROL_NAMES.items()}
_VAGUE = {  # With a number, these name samples as often as controls.
    "negative": re.compile(r"(?:water|h2o|neg|negative)([0-9]*)"),
    "positive": re.compile(r"(?:pos|positive)([0-9]*)"),
}
_MOST_CONTROLS = 3  # Of one name. PC1 to PC3 are controls, and PC12 is a sample.
_MOST_STANDARDS = 15  # A longer series, STD-0001 and so on, is a clinic's samples.
# After a kit's or a plate's name, only words that can mean nothing else count.
_LAST_CONTROL = re.compile(
    rf"[\s_-](ntc|pc|(?:{_NEGATIVE}|{_POSITIVE})[\s_.-]*{_CONTROL})[\s_-]*[0-9]*$"
)
_ANY_CONTROL = re.compile(rf"{_CONTROL}|t\u00e9moin|temoin|\bqc")
_SIGNED_CONTROL = re.compile(rf"(?:{_CONTROL}|[ckt]) ?([+-])")
_INTERNAL_CONTROL = re.compile(
    r"\b(?:ms2|rnase ?p|rp|rpp30|i?ic|ipc|iac|eav|phhv|xeno|spc|b2m|actb|gapdh|control"
    r"|dna quality)\b",
    re.I,
)
_TARGET = re.compile(
    r"\b(?:orf ?1 ?a?b?|rdrp|[nes] ?gene|n[12]|sars|covid|flu ?[ab]|influenza|rsv|hpv\w*|hiv"
    r"|h[bc]v|wnv|slev?|[ew]eev?|denv\w*|zikv?|chikv?|\w*virus|borrelia|plasmodium"
    r"|fam|vic|hex|cy5)\b"
)
_DIGITS = "0123456789"
_BREAK = re.compile(r"[\s_-]")


def word_in(cell: str) -> Word | None:
    text = plain(cell)
    if text in _SIGNS:
        return _SIGNS[text]
    if _SPREADSHEET_ERROR.fullmatch(text):
        return Word.FAILED
    return _WORDS.get(key(cell))


def is_value(cell: str) -> bool:
    """Whether the cell has a number or a word for a result."""
    return COMMON.is_value(cell)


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


def yes_or_no(cell: str) -> bool | None:
    text = plain(cell)
    return False if _NO.fullmatch(text) else True if _YES.fullmatch(text) else None


def passed(cell: str) -> bool | None:
    """Whether the cell says that a test is valid, or that it is not; None if it says neither."""
    if _PASSED.fullmatch(key(cell)):
        return True
    return False if _NOT_PASSED.search(spaced(cell[:200])) else None


def looks_like_control(target: str) -> bool:
    """Whether a target has a name that kits give to their internal control."""
    return _INTERNAL_CONTROL.search(target.replace("_", " ")) is not None


def looks_like_target(name: str) -> bool:
    """Whether it is the name of a common pathogen, gene, dye or internal control."""
    text = spaced(name[:80])
    return bool(_TARGET.search(text)) or (looks_like_control(name) and "control" not in text)


def control_in(name: str, *, among_samples: bool = False) -> str | None:
    """'negative', 'positive' or 'standard', if the name or the task of a well says so.

    `among_samples` is for a name that is a sample unless it is a control. Then NEG1 and PC12 are
    samples, and a control that does not say its kind is 'control'.
    """
    if name[1:].isdigit() or not name:  # As most ids are.
        return None
    text = plain(name[-80:])
    whole, first = key(name[:200]), _BREAK.split(plain(name[:80]), maxsplit=1)[0]
    last = key(match[1]) if (match := _LAST_CONTROL.search(text)) else ""
    for kind, clear in _CLEAR.items():
        if any(map(clear.fullmatch, (whole, first, last))) or _SHORT[kind].fullmatch(last):
            return kind
        for pattern, most in ((_SHORT[kind], _MOST_CONTROLS), (_VAGUE.get(kind, clear), 0)):
            if match := pattern.fullmatch(whole):
                if not (among_samples and match[1]) or 0 < int(match[1]) <= most:
                    return kind
            elif not among_samples and pattern.fullmatch(first):
                return kind
    if signed := _SIGNED_CONTROL.fullmatch(text):
        return "positive" if signed[1] == "+" else "negative"
    if _ANY_CONTROL.search(text) and (sign := _sign_of(text)):
        return sign
    is_bare = among_samples and re.fullmatch(rf"{_CONTROL}|extraction{_CONTROL}[0-9]*", whole)
    return "control" if is_bare else None


def may_be_control(name: str) -> str | None:
    """'positive', 'negative' or 'control', for any name that could be a control's."""
    if kind := control_in(name):
        return "positive" if kind == "standard" else kind
    text = spaced(name[:200])
    if re.search(r"\b(?:ntc|nc|nk|cn|nec|blank|water|h2o|buffer|mock)(?![a-z])", text):
        return "negative"
    if re.search(r"\b(?:pc|pk|cp|ptc|hpc|lpc|cal|calibrator|ref|reference)(?![a-z])", text):
        return "positive"
    if re.search(rf"(?:\b[a-z]?|^[a-z]*[0-9]+)(?:{_POSITIVE}|{_NEGATIVE})(?![a-z])", text):
        return _sign_of(text) or "control"
    return "control" if _ANY_CONTROL.search(text) else None


def _sign_of(text: str) -> str | None:
    positive, negative = bool(re.search(r"pos|\+", text)), bool(re.search("n[e\u00e9]g", text))
    return None if positive == negative else "positive" if positive else "negative"


@dataclass(frozen=True)
class Words:
    """The common words, and a lab's own, which outrank them. A control's name may have a `*`."""

    positive_words: Sequence[str] = ()
    negative_words: Sequence[str] = ()
    untested_words: Sequence[str] = ()
    positive_control_names: Sequence[str] = ()
    negative_control_names: Sequence[str] = ()

    @classmethod
    def of(cls, options: Any) -> Words:
        """From anything that has these fields, such as the lab's settings."""
        given = {each.name: getattr(options, each.name, None) or () for each in fields(cls)}
        return cls(**{n: (v,) if isinstance(v, str) else tuple(v) for n, v in given.items()})

    @cached_property
    def _own(self) -> dict[str, Word]:
        own: dict[str, Word] = {}
        for word, spellings in (
            (Word.POSITIVE, self.positive_words),
            (Word.NEGATIVE, self.negative_words),
            (Word.FAILED, self.untested_words),
        ):
            for spelling in spellings:
                if own.setdefault(_folded(spelling), word) is not word:
                    raise ValueError(f"the word {spelling!r} was given two meanings; keep one")
        return own

    def own_word(self, cell: str) -> Word | None:
        """What the lab says that this cell means. It may be a number, such as a code for no Ct."""
        return self._own.get(_folded(cell)) if self._own else None

    def word_in(self, cell: str) -> Word | None:
        return self.own_word(cell) or word_in(cell)

    def is_value(self, cell: str) -> bool:
        return number(plain(cell).lstrip("> ")) is not None or self.word_in(cell) is not None

    def translated(self, cells: Sequence[str]) -> Sequence[str]:
        """The cells with common words in place of the lab's own."""
        if not self._own:
            return cells
        own = {cell: word.value for cell in set(cells) if (word := self.own_word(cell))}
        return [own.get(cell, cell) for cell in cells]

    def declared(self, name: str) -> str | None:
        """'positive' or 'negative', if the lab says that this is a control's name."""
        for kind, names in (
            ("positive", self.positive_control_names),
            ("negative", self.negative_control_names),
        ):
            if any(fnmatchcase(_folded(name), _folded(n).replace("[", "[[]")) for n in names):
                return kind
        return None

    def control_in(self, name: str, *, among_samples: bool = False) -> str | None:
        return self.declared(name) or control_in(name, among_samples=among_samples)

    def controls_among(self, names: Iterable[str]) -> dict[str, str]:
        """The kind of each control in a list of samples. A series PC1, PC2, ... PC9 is samples."""
        distinct = set(names)
        series = _series(distinct)
        numbered = {
            stem for stem, count in series.items() if count > 1 and _is_of_samples(stem, count)
        }
        found = {
            name: kind
            for name in distinct
            if ((stem := name.rstrip(_DIGITS)) == name or stem not in numbered)
            and (kind := control_in(name, among_samples=True))
        }
        if self.positive_control_names or self.negative_control_names:
            found |= {name: kind for name in distinct if (kind := self.declared(name))}
        return found


def doubtful_controls(names: Sequence[str]) -> list[str]:
    """Those of a list of samples that could be controls, and are unlike most of the others.

    Among ids with digits, a name in words is one of them, whatever its language.
    """
    stems = {stem for stem, count in _series(names).items() if count <= _MOST_CONTROLS}
    rare = [name for name in names if name.rstrip(_DIGITS) in stems] if stems else []
    like = [name for name in rare[:2000] if may_be_control(name)]
    like = [n for n in like if not any(each.fullmatch(key(n)) for each in _VAGUE.values())]
    if worded := [name for name in rare[:2000] if _is_worded(name)]:
        filled = list(filter(None, names))
        if len(filled) >= 5 * sum(map(_is_worded, filled)):
            like = list(dict.fromkeys([*like, *worded]))
    return like if 2 * len(like) < len(names) else []


def _is_worded(name: str) -> bool:
    """Whether it has no digit, or starts with a word and a space as 'Twist 1000' does."""
    first, space, _ = name.partition(" ")
    return bool(space and first[2:] and first.isalpha()) or bool(name and not has_digit(name))


def _series(names: Iterable[str]) -> Counter[str]:
    """How many names differ only in their last digits, by what comes before those."""
    return Counter([name.rstrip(_DIGITS) for name in names])


def _is_of_samples(stem: str, count: int) -> bool:
    word = key(stem)
    if _CLEAR["negative"].fullmatch(word) or _ANY_CONTROL.search(word):
        return False
    return count > (_MOST_STANDARDS if _CLEAR["standard"].fullmatch(word) else _MOST_CONTROLS + 1)


def _folded(text: str) -> str:
    return " ".join(plain(text).split())


COMMON = Words()
