"""What a column holds, told from its cells. Its heading only tips a doubtful case."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Literal

from poolsieve._text import Memo, has_digit, key, number, plain, spaced, whole
from poolsieve.io.tables._headings import HEADINGS, ct_of, is_statistic
from poolsieve.rules._words import (
    Word,
    Words,
    bare_verdicts,
    looks_like_control,
    looks_like_target,
    passed,
    yes_or_no,
)

Holds = Literal["cts", "results", "validity", "flags", "labels", "amounts", "remarks", "targets"]
"""'flags' are yes and no, or 1 and 0, under a heading that does not say of what. 'labels' are any
two other words, which could be a lab's own for positive and negative. 'amounts' are of the
pathogen, with 0 or nothing for a negative. 'remarks' are free text with a result in some of it."""

_OF_RESULTS = re.compile(
    r"\b(?:re)?test|result|\bcall|\bpos(?:itives?)?\b|detect|pcr|outcome|final|confirm|interpret"
    r"|infect|verdict|diagnos|\b(?:repeat|rerun|rep(?:licate)? ?[0-9])"
)
_OF_PASSING = re.compile(
    r"\b(?:qc|valid(?:ity)?|pass(?:ed)?|ok|accept(?:ed)?|include|use|g(?:\u00fc|ue)ltig)\b"
)
_OF_FAILING = re.compile(
    r"\b(?:fail(?:ed|ure)?|invalid|inhibit\w*|reject(?:ed)?|omit(?:ted)?|excluded?)\b"
)
# Under these, whatever is unlike most of the column marks a fault.
_OF_FAULTS = re.compile(
    r"(?:(?:error|fault|alarm|abort)(?: (?:code|flag|message|reason|status))?s?|use)"
)
_OF_TESTING = re.compile(r"(?:(?:pool|was) )?(?:tested|analy[sz]ed|processed)\??")
_OF_AMOUNTS = re.compile(r"copies|\bload\b|\btit(?:er|re)\b|\b(?:iu|cp|gc) ?/")
_OF_MEASURES = re.compile(
    r"vol|temp|weight|mass|\bage\b|conc|quantity|copies|load|\b(?:lat|lon|lng)|latitude|longitude"
    r"|rain|humid|wind|length|hours?\b|days?\b|\b(?:[mu\u03bc]l|[nmk]g|[cm]m|tm|ph|x|y)\b|estimat"
    r"|baseline|shift|diff|prior|probab|\b(?:plate|run|batch|rack|round|week|month|year|size|count)"
    r"|\b(?:number|num|no|id|replicate|urgent|priority|sex|nights?|tested)\b"
    r"|trap|blood|gravid|engorg|vaccin|symptom|pregnan|treat|indoor|species|[%#\u00b0]"
)
_OF_A_CONTROL = re.compile(r"internal|extraction|process|inhibit|result|\bc[tqp]\b")
_OF_SURROUNDINGS = re.compile("trap|condition|weather")
_AGAIN = re.compile(r"\b(?:repeat|re.?run|retest|redo)\w*", re.I)
_FLAGS = {"present": True, "presence": True, "absent": False, "absence": False}
_NEGATION = re.compile(r"[^\W\d]{2,5}[ -]|un|non")
_CLAUSES = re.compile(r"\s-+\s|[,;:()!?]|\.\s")
_NOTHING = ("", "na", "nan", "none", "null")
_CTS = (8, 50)  # Other measures often fall outside this range, and real Cts seldom do.
_MOST_LABELS = 60


def holds(heading: str, cells: Sequence[str], words: Words, *, measures: bool) -> Holds | None:
    """None for a column that says nothing of a test.

    `measures` says that the table may well have other measurements, as a survey does.
    """
    kind = _mainly(heading, cells, words, measures=measures)
    if kind in (None, "labels") and any(_remark(cell, words) for cell in set(cells)):
        return "remarks"
    return kind


def _mainly(heading: str, cells: Sequence[str], words: Words, *, measures: bool) -> Holds | None:
    counts = Counter(cells)
    for cell in [cell for cell in counts if len(cell) < 6 and key(cell) in _NOTHING]:
        del counts[cell]
    if not counts:
        return None
    text, filled = spaced(heading[:200]), counts.total()
    common = counts.most_common(_MOST_LABELS)
    counts = Counter(
        dict(zip(_plainly([c for c, _ in common], words), dict(common).values(), strict=True))
    )

    def share(test: Callable[[str], object]) -> float:
        return sum(count for cell, count in counts.items() if test(cell)) / counts.total()

    of_results = bool(_OF_RESULTS.search(text) or ct_of(heading) or looks_like_target(heading))
    of_results |= key(heading) in HEADINGS["ct"].split()
    if heads_control(heading) and share(lambda c: words.is_value(c) or passed(c)) > 0.8:
        return None if is_statistic(heading) else "validity"
    is_constant = len(counts) == 1 and filled == len(cells) > 2
    if share(lambda cell: _flag(cell) is not None and not words.own_word(cell)) == 1:
        if _OF_PASSING.search(text) or _OF_FAILING.search(text):
            return "validity"
        if _OF_TESTING.fullmatch(text) and share(_flag) > 0.5:
            return "validity"
        if _OF_MEASURES.search(text):
            return None
        return "results" if of_results else None if is_constant else "flags"
    if _exceptions(heading, cells):
        return "validity"
    spelt = share(lambda cell: _is_verdict(cell, words))
    numbers = [value for cell in counts if (value := number(cell)) not in (None, 0, -1)]
    if numbers and not spelt and _OF_AMOUNTS.search(text) and share(words.is_value) == 1:
        return "amounts" if filled < len(cells) or share(number) < 1 else None
    if numbers and share(words.is_value) > 0.6:
        in_range = sum(_CTS[0] <= (value or 0) <= _CTS[1] for value in numbers) / len(numbers)
        if is_statistic(heading) or (in_range < 0.8 and not spelt):
            return None
        if spelt or (of_results and not _OF_MEASURES.search(text)):
            return "cts" if in_range else "results"
        decimals = any(number(cell) and whole(cell) is None for cell in counts)
        is_sparse = 2 * filled <= len(cells)
        likely = (decimals and is_sparse) if measures else (decimals or is_sparse)
        return "cts" if likely and not is_constant and not _OF_MEASURES.search(text) else None
    if spelt > 0.3 or (spelt and len(counts) < _MOST_LABELS and not measures):
        return "results"
    if share(lambda cell: _validity(cell, words) is not None) > (0.5 if measures else 0):
        return "validity"
    if len(counts) > 1 and filled == len(cells) and share(looks_like_target) >= 0.3:
        return "targets"
    are_words = len(counts) == 2 and filled == len(cells) and not any(map(has_digit, counts))
    return "labels" if are_words and not _OF_MEASURES.search(text) else None


def says(
    heading: str, cells: Sequence[str], kind: Holds, words: Words, cutoff: float
) -> list[Word | None]:
    """For each cell: POSITIVE, NEGATIVE, FAILED, or None if it says none of these."""
    if kind == "validity":
        return [Word.FAILED if each else None for each in failures(heading, cells, words)]

    if kind == "remarks":
        return list(map(Memo(lambda cell: _remark(cell, words)).__getitem__, cells))

    if kind == "amounts":
        return [Word.POSITIVE if (number(cell) or 0) > 0 else None for cell in cells]

    if kind == "labels":
        rarer = Counter(cells).most_common()[-1][0]
        return [Word.POSITIVE if cell == rarer else Word.NEGATIVE for cell in cells]

    def of(cell: str) -> Word | None:
        word, value = words.word_in(cell), number(cell)
        if word is None and kind != "cts" and (flag := _flag(cell)) is not None:
            return Word.POSITIVE if flag else Word.NEGATIVE
        if word is None and value is not None:
            return Word.POSITIVE if 0 < value <= cutoff and value != 40 else Word.NEGATIVE
        if word is Word.UNDETERMINED or cell.startswith(">"):
            return Word.NEGATIVE
        if word is None and passed(cell) is False:
            return Word.FAILED
        is_a_gap = not cell.strip("-") and "+" not in distinct
        return None if word is Word.NOT_A_NUMBER or is_a_gap else word

    distinct = list(set(cells))
    said = dict(zip(distinct, map(of, _plainly(distinct, words)), strict=True))
    # Among results, a word that we do not know cannot be said to agree.
    unknown = {cell for cell in distinct if not (said[cell] or key(cell) in _NOTHING)}
    unknown = {cell for cell in unknown if not (words.is_value(cell) or passed(cell))}
    if 2 * sum(cell in unknown for cell in cells) < sum(bool(said[cell]) for cell in cells):
        said |= dict.fromkeys(unknown, Word.FAILED)
    return [said[cell] for cell in cells]


def failures(heading: str, cells: Sequence[str], words: Words) -> list[bool]:
    """Which cells of a column of validity, or of an internal control's results, mark a failure."""
    yes_fails = bool(_OF_FAILING.search(spaced(heading[:200])))
    of_control = heads_control(heading)
    counts = Counter(filter(None, cells))
    mostly_pass = 2 * sum(count for cell, count in counts.items() if passed(cell)) > counts.total()

    mostly_pass &= not _OF_SURROUNDINGS.search(plain(heading))

    exceptions = _exceptions(heading, cells)

    def fails(cell: str) -> bool:
        if (valid := _validity(cell, words)) is not None:
            return not valid
        if (flag := _flag(cell)) is not None and cell != "-":
            return flag is yes_fails
        worked = (number(cell) or 0) > 0 or words.word_in(cell) is Word.POSITIVE
        is_other_word = mostly_pass and key(cell) not in _NOTHING  # Such as 'n.i.O.' among 'OK'.
        return cell in exceptions or ((of_control or is_other_word) and not worked)

    distinct = list(set(cells)) if any(cells) else []
    failed = set(compress(distinct, map(fails, _plainly(distinct, words))))
    return [cell in failed for cell in cells]


def heads_control(heading: str) -> bool:
    """Whether it heads an internal control's results. 'Is Control' and 'control zone' do not."""
    text = spaced(heading[:200])
    named = looks_like_control(text.replace("control", ""))
    return named or ("control" in text and bool(_OF_A_CONTROL.search(text)))


def _exceptions(heading: str, cells: Sequence[str]) -> set[str]:
    """Under a heading such as 'Error code', the cells that differ from most, in any language."""
    return unusual(cells) if _OF_FAULTS.fullmatch(spaced(heading[:200])) else set()


def unusual(cells: Sequence[str]) -> set[str]:
    """Where most cells of a column are the same, the others, unless they say that all is well."""
    if not (counts := Counter(cells)):
        return set()
    [(usual, count)] = counts.most_common(1)
    if 2 * count <= len(cells) or number(usual):  # A measure, such as a standard error.
        return set()
    return {c for c in counts if c != usual and key(c) not in (*_NOTHING, "0") and not passed(c)}


def _plainly(distinct: Sequence[str], words: Words) -> Sequence[str]:
    """Without a pathogen's name, and with yes and no for a word and its negation.

    In most languages that is the same word after a short one: 'confirmed' and 'not confirmed'.
    """
    pair = sorted({plain(cell) for cell in distinct if key(cell) not in _NOTHING}, key=len)
    if (
        len(pair) == 2
        and pair[0].isalpha()
        and pair[1].endswith(pair[0])
        and _NEGATION.fullmatch(pair[1].removesuffix(pair[0]))
        and not any(words.is_value(cell) or passed(cell) is not None for cell in pair)
    ):
        return [{pair[0]: "yes", pair[1]: "no"}.get(plain(cell), cell) for cell in distinct]
    return bare_verdicts(distinct)


def _remark(cell: str, words: Words) -> Word | None:
    """What a part of a sentence says, as in 'not tested - tube lost' or 'positive, see log'."""
    if " " not in cell:  # One 'FAIL' among the numbers or names of another kind of column.
        fails = cell.isalpha() and words.word_in(cell) is Word.FAILED and passed(cell) is False
        return Word.FAILED if fails else None
    for clause in _CLAUSES.split(cell[:200]):
        clause = clause.strip()
        word = words.word_in(clause) if len(clause) > 2 and _flag(clause) is None else None
        if word in (Word.POSITIVE, Word.FAILED) and key(clause) != "reference":
            return word
    return None


def _flag(cell: str) -> bool | None:
    return _FLAGS.get(plain(cell), yes_or_no(cell))


def _is_verdict(cell: str, words: Words) -> bool:
    """Whether it is a word that only a test's result would be."""
    if words.own_word(cell) or (cell.startswith(">") and _CTS[0] < (number(cell[1:]) or 0) < 51):
        return True
    said = words.word_in(cell) in (Word.POSITIVE, Word.NEGATIVE, Word.UNDETERMINED)
    return said and _flag(cell) is None and bool(key(cell))


def _validity(cell: str, words: Words) -> bool | None:
    if words.word_in(cell) is Word.FAILED and key(cell) not in ("reference", "?"):
        return False
    # In a sentence, a repeat is as often a reason for the test as its outcome.
    return passed(_AGAIN.sub("", cell) if cell.count(" ") > 2 else cell)
