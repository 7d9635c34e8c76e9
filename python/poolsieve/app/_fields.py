"""Options as a form shows them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

from poolsieve.lab._settings import GROUPS
from poolsieve.options._assay import AssayFields
from poolsieve.options._kinds import VOLUME, Kind
from poolsieve.options._option import Group, Option, all_groups, options_of
from poolsieve.options._pipetting import ROBOTS as ROBOTS

FieldKind = Literal["text", "number", "whole", "percent", "wells", "choice", "list"]
_BY_TYPE: dict[type, FieldKind] = {int: "whole", float: "number", bool: "choice"}
_SECTIONS = {
    "assay": "The assay",
    "results": "Reading results",
    "samples": "Reading sample sheets",
    "plates": "Plates and controls",
    "worklist": "Pipetting",
    "plan": "Planning",
}


class Field(NamedTuple):
    """One box of a form. Empty leaves its option at the default."""

    name: str
    label: str
    kind: FieldKind
    help: str = ""
    choices: Mapping[Any, str] = {}
    unit: str = ""
    words: Kind | None = None  # Of a list: how its entries become the value.

    @classmethod
    def of(cls, option: Option) -> Field:
        kind, help_text = option.kind, option.help
        shown = _BY_TYPE.get(kind.word, "text")
        choices = {True: "Yes", False: "No"} if kind.word is bool else kind.choices
        if choices:
            shown = "choice"
        elif kind.unit == "%":
            shown = "percent"
        elif kind.metavar == "WELLS":
            shown = "wells"
        elif kind.parse:
            shown = "list"
            help_text += " Put a semicolon between several." * kind.repeats
        if default := option.shown_default:
            help_text += f" The default is {choices[option.default] if choices else default}."
        return cls(option.name, option.label, shown, help_text, choices, kind.unit, kind)

    def shown(self, value: Any) -> str:
        if value is not None and self.kind == "list" and self.words:
            words = self.words.show(value)
            return "; ".join(words) if self.words.repeats else str(words)
        if value is None or isinstance(value, Mapping):
            return ""
        if self.kind in ("number", "percent"):
            return f"{value * (100 if self.kind == 'percent' else 1):.12g}"
        return ", ".join(value) if self.kind == "wells" else str(value)

    def read(self, typed: str) -> Any:
        if not (typed := typed.strip()):
            return None
        if self.kind == "text":
            return typed
        if self.kind == "wells":
            return typed.upper().replace(",", " ").replace(";", " ").split() or None
        if self.kind == "list":
            return self._list(typed)
        if self.kind == "choice":
            for value in self.choices:
                if str(value) == typed:
                    return value
            raise ValueError(f"Choose \u201c{self.label}\u201d from its list.")
        return self._number(typed.removesuffix(self.unit or "%").strip())

    def _list(self, typed: str) -> Any:
        assert self.words
        assert self.words.parse
        # A comma also parts the entries, unless it parts the members of one.
        entries = re.split(";" if "=" in typed else "[;,]", typed)
        try:
            words = [self.words.word(entry.strip()) for entry in entries if entry.strip()]
            return self.words.parse(words if self.words.repeats else typed) or None
        except (TypeError, ValueError) as error:
            wanted = error if isinstance(error, TypeError) else "a list of numbers"
            raise ValueError(f"\u201c{self.label}\u201d must be {wanted}.") from None

    def _number(self, typed: str) -> float:
        whole, comma, rest = typed.partition(",")
        if comma and (len(rest) != 3 or whole == "0"):  # '1,000' could be either of two numbers.
            typed = f"{whole}.{rest}"
        try:
            number = int(typed) if self.kind == "whole" else float(typed)
        except ValueError:
            number = -1
        if not 0 <= number < (100.000001 if self.kind == "percent" else math.inf):
            wanted = {"whole": "a whole number, such as 48", "percent": "a percentage, such as 1.5"}
            what = wanted.get(self.kind, "a number, such as 250 or 2.5")
            raise ValueError(f"\u201c{self.label}\u201d must be {what}.")
        return number / 100 if self.kind == "percent" else number


class Card(NamedTuple):
    """One section of the settings. `more` are seldom needed, and folded away."""

    title: str
    fields: list[Field]
    more: list[Field]


def _cards() -> dict[str, Card]:
    cards: dict[str, Card] = {}
    groups: list[type[Group]] = [AssayFields, *GROUPS]
    for group in groups:
        section = group._section or "assay"
        for each in options_of(group).values():
            if each.form:
                card = cards.setdefault(
                    section, Card(_SECTIONS.get(section, group._heading), [], [])
                )
                (card.fields if each.form == "basic" else card.more).append(Field.of(each))
    return cards


@cache
def _options() -> dict[str, Option]:
    return {n: each for group in all_groups()[::-1] for n, each in options_of(group).items()}


def label(name: str, value: object) -> str:
    """What the app's messages call an option."""
    option = _options().get(name)
    text = f"\u201c{option.label if option else name.replace('_', ' ').capitalize()}\u201d"
    if value is None or value is True:
        return text
    if option and isinstance(value, str | int):
        value = option.kind.choices.get(value, "No" if value is False else value)
    return f"{text} set to \u201c{value}\u201d"


UL = VOLUME.unit
CARDS = _cards()
FIELDS = [field for card in CARDS.values() for field in (*card.fields, *card.more)]
