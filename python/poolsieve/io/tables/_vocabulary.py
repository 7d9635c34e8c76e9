"""The headings that one kind of table may have, and what makes a row its header."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from poolsieve._text import key

NONE = "none"
"""In place of a heading, it says that the file has no such column."""


@dataclass(frozen=True)
class Vocabulary:
    """The headings of one kind of table.

    `headings` gives each meaning its `key`s, separated by spaces, the best first. `enough` says
    whether a row with some meanings is a header. `other` names the meaning of any other heading.
    `chosen` gives some meanings the heading that a user named, which outranks the rest, or `NONE`.
    `also_values` are headings that cells may hold too, so that they count only among other words.
    """

    headings: Mapping[str, str]
    enough: Callable[[Collection[str]], bool]
    other: Callable[[str], str | None] = lambda heading: None
    chosen: Mapping[str, str] = field(default_factory=dict)
    also_values: Collection[str] = ()

    @cached_property
    def _ranks(self) -> dict[str, tuple[str, int]]:
        return {
            word: (meaning, rank)
            for meaning, words in self.headings.items()
            if self.chosen.get(meaning) != NONE
            for rank, word in enumerate(words.split())
        } | {key(heading) or heading: (meaning, -1) for meaning, heading in self._named.items()}

    @cached_property
    def _named(self) -> dict[str, str]:
        return {meaning: heading for meaning, heading in self.chosen.items() if heading != NONE}

    def places(
        self,
        cells: Sequence[str],
        meaning_of: Callable[[str], tuple[str, int] | None] | None = None,
    ) -> tuple[dict[str, list[int]], tuple[int, int]]:
        """The best columns for each meaning, and how good a header these cells make."""
        meanings = enumerate(map(meaning_of or self.meaning, cells))
        found = sorted((meaning, place) for place, meaning in meanings if meaning)
        if self.also_values and looks_like_data(cells):
            found = [(m, place) for m, place in found if key(cells[place]) not in self.also_values]
        ranks: dict[str, int] = {}
        places: dict[str, list[int]] = {}
        for (meaning, rank), place in found:
            if ranks.setdefault(meaning, rank) == rank:
                places.setdefault(meaning, []).append(place)
        return places, (len(places), -sum(ranks.values()))

    def is_header(self, cells: Sequence[str], places: Mapping[str, list[int]]) -> bool:
        return self.enough(places) and all(
            meaning in places and key(cells[places[meaning][0]]) == key(heading)
            for meaning, heading in self._named.items()
        )

    def meaning(self, heading: str) -> tuple[str, int] | None:
        """What the heading means and its rank, where 0 is best."""
        if len(heading) > 80:
            return None
        if known := self._ranks.get(key(heading) or heading):
            return known
        meaning = self.other(heading)
        return None if meaning is None else (meaning, 0)


def looks_like_data(cells: Iterable[str]) -> bool:
    """Whether a row has a number, a date, a well or a short id, as headers seldom do."""
    return any(cell[:1].isdigit() or cell[1:].isdigit() for cell in cells)
