"""The kinds of value that an option can have: how each is checked, typed and shown."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from poolsieve._errors import listed


class Kind(NamedTuple):
    """A kind of value.

    Attributes:
        check: Gives a value from Python or TOML as it is kept, or raises a TypeError whose text
            says what the value must be.
        word: The type of one word on the command line.
        repeats: Whether the flag can be given several times.
        parse: Makes the value from the word, or from the list of words if the flag repeats. Its
            TypeError is like that of `check`.
        show: The reverse of `parse`.
        choices: The values that are allowed, each with its label.
    """

    check: Callable[[Any], Any]
    word: type = str
    metavar: str | None = None
    repeats: bool = False
    parse: Callable[[Any], Any] | None = None
    show: Callable[[Any], Any] = str
    choices: Mapping[Any, str] = {}
    unit: str = ""


def instance_of(kind: type, wanted: str) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if not isinstance(value, kind) or value == "":
            raise TypeError(wanted)
        return value

    return check


_text = instance_of(str, "text in quotes")


def _number(value: Any) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and 0 <= value < math.inf):
        raise TypeError("a number, 0 or more" + ", without quotes" * isinstance(value, str))
    return float(value)


def _count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 0:
        raise TypeError("a whole number, 0 or more" + ", without quotes" * isinstance(value, str))
    return int(value)


def parse_share(text: str) -> float:
    """0.02 for '0.02' or '2%'."""
    number = text.strip()
    try:
        return float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
    except ValueError:
        raise TypeError("a share such as 0.02 or 2%") from None


def _share(value: Any) -> float:
    try:
        percent = isinstance(value, str) and value.endswith("%")
        if (share := _number(parse_share(value) if percent else value)) <= 1:
            return share
    except TypeError:
        pass
    raise TypeError('a share such as 0.02 or "2%"')


def _shares(value: Any) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        return {_text(name): _share(each) for name, each in value.items()}
    return _share(value)


def parse_shares(words: Sequence[str]) -> float | dict[str, float] | None:
    """One share for all pathogens, or NAME=SHARE for each."""
    parts = [word.rpartition("=") for word in words]
    named = {name.strip(): parse_share(text) for name, _, text in parts}
    if "" in named and len(named) > 1:
        raise TypeError("one share for all pathogens, or NAME=SHARE for each")
    return named.get("", named or None)


def _names(value: Any) -> tuple[str, ...]:
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if isinstance(value, Mapping) or not all(isinstance(name, str) and name for name in names):
        raise TypeError('a name or a list of names, such as ["N", "ORF1ab"]')
    return names


def _name_lists(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping) or not all(value.values()):
        raise TypeError('a table of names and their lists, such as { Flu = ["FluA", "FluB"] }')
    return {_text(name): _names(members) for name, members in value.items()}


def _parse_name_lists(words: Sequence[str]) -> dict[str, list[str]]:
    """A name alone is its own list."""
    lists: dict[str, list[str]] = {}
    for word in words:
        name, equals, listing = (part.strip() for part in word.partition("="))
        members = [member.strip() for member in listing.split(",")] if equals else [name]
        if not (name and all(members)):
            raise TypeError("a name and its list, such as Flu=FluA,FluB")
        lists.setdefault(name, []).extend(members)
    return lists


def pairs(metavar: str, example: tuple[str, str]) -> Kind:
    """A table that gives each name one text."""

    def check(value: Any) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise TypeError(f'a table such as {{ {example[0]} = "{example[1]}" }}')
        return {_text(name): _text(text) for name, text in value.items()}

    def parse(words: Sequence[str]) -> dict[str, str]:
        table: dict[str, str] = {}
        for word in words:
            name, _, text = (part.strip() for part in word.rpartition("="))
            if not (name and text):
                raise TypeError(f"{metavar}, such as {'='.join(example)}")
            if table.setdefault(name, text) != text:
                raise TypeError(f"given only once for {name}")
        return table

    return Kind(check, str, metavar, True, parse, lambda t: [f"{k}={v}" for k, v in t.items()])


def one_of(choices: Mapping[Any, str] | Iterable[Any]) -> Kind:
    """One of a few values. A mapping gives each its label for the form."""
    labels = dict(choices) if isinstance(choices, Mapping) else {c: str(c) for c in choices}
    values = list(labels)

    def check(value: Any) -> Any:
        if value not in values:
            raise TypeError(f"one of {listed(map(repr, values))}")
        return values[values.index(value)]

    return Kind(check, parse={str(value): value for value in values}.get, choices=labels)


def _path(value: Any) -> Path:
    return Path(value if isinstance(value, os.PathLike) else _text(value))


def _paths(value: Any) -> tuple[Path, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(map(_path, value if several else [value]))


def _show_lists(lists: Mapping[str, Sequence[str]]) -> list[str]:
    return [f"{name}={','.join(members)}" for name, members in lists.items()]


TEXT = Kind(_text, metavar="NAME")
SWITCH = Kind(instance_of(bool, "true or false"), bool)
NUMBER = Kind(_number, float, "NUMBER")
CT = NUMBER._replace(metavar="CT")
VOLUME = NUMBER._replace(metavar="UL", unit="\u00b5L")
COUNT = Kind(_count, int, "N")
SHARE = Kind(_share, metavar="SHARE", parse=parse_share, unit="%")
SHARES = Kind(_shares, str, "[NAME=]SHARE", True, parse_shares, unit="%")
NAMES = Kind(_names, str, "NAME", True, list, list)
WELLS = NAMES._replace(metavar="WELLS")
NAME_LISTS = Kind(_name_lists, str, "NAME=A,B", True, _parse_name_lists, _show_lists)
PATH = Kind(_path, Path, "FILE")
PATHS = Kind(_paths, Path, "FILE", True, list)
