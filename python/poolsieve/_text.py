"""What a piece of text says: its number, and its name as a heading or a word."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_PUNCTUATION = re.compile(r"[\s_\-.()\[\]/:#*'\"]+")
# ABI spells Ct with a Cyrillic letter. The pairs are that letter after a wrong code page.
_CT_SPELLINGS = re.compile("[c\u0441](?:\u0442|\u00f2|\\?|\u00f1\u201a|\ufffd)(?![a-z])|\u0441t")


class Memo(dict[str, _T]):
    """`memo[cell]` is `function(cell)`, worked out once: big tables repeat their cells."""

    def __init__(self, function: Callable[[str], _T]) -> None:
        self._function = function

    def __missing__(self, cell: str) -> _T:
        value = self[cell] = self._function(cell)
        return value


def plain(cell: str) -> str:
    """Lower case, with ASCII for typographic dashes and full-width characters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    return cell.casefold()


def key(cell: str) -> str:
    """A heading or a word without case, spaces and punctuation: 'ct' for 'C(t)'."""
    if cell.isascii() and cell.isalnum():
        return cell.lower()
    return _CT_SPELLINGS.sub("ct", _PUNCTUATION.sub("", plain(cell)))


def spaced(heading: str) -> str:
    """'num mosquitos' for 'NumMosquitos' and 'num_mosquitos'."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading)
    return " ".join(re.sub(r"[_.()\[\],-]", " ", plain(apart)).split())


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def number(cell: str) -> float | None:
    """The finite number in the cell, with a decimal point or a decimal comma; otherwise None."""
    text = plain(cell)
    if len(text) > 64 or not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def whole(cell: str) -> int | None:
    """12 for '12' or '12.0'; None for anything but a whole number from 0."""
    value = number(cell)
    return int(value) if value is not None and value >= 0 and value.is_integer() else None
