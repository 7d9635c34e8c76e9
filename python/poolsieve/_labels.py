"""The labels of a series or mapping of results, and the order of a design's pools among them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from poolsieve._errors import listed
from poolsieve.design import Design

Names = tuple[str, ...]


class Labels(NamedTuple):
    """`levels` has a name for each value, in each level of an index.

    Labels that are not `required` may be anything that a table was indexed by, so if they name no
    pool, the values count in their order.
    """

    levels: tuple[Names, ...]
    required: bool

    @property
    def names(self) -> list[str]:
        """One name for each value, of all levels."""
        return [" ".join(parts) for parts in zip(*self.levels, strict=True)]

    @property
    def are_numbers(self) -> bool:
        """Whether these can be the numbers of a table's rows."""
        return all(name.isdecimal() for names in self.levels for name in names)

    @property
    def are_in_usual_order(self) -> bool:
        """Whether they are P1, P2, ... or rising numbers, and so say no more than position."""
        names, *others = self.levels
        if self.are_numbers:
            return not others and list(names) == sorted(names, key=int)
        return not others and names == tuple(f"P{i + 1}" for i in range(len(names)))

    def order_for(self, design: Design) -> list[int] | None:
        """The position of each of the design's pools, or None if these do not name its pools."""
        for names in self.levels:
            if (order := _order(names, design.pool_ids)) is not None:
                return order
        if (order := self._order_by_well(design)) is not None:
            return order
        if self.required and _are_positions(self.levels[0]):
            return _order(self.levels[0], [str(at) for at in range(len(self.levels[0]))])
        pools = set(map(_folded, design.pool_ids))
        for names in self.levels:
            if self.required or not (
                pools.isdisjoint(map(_folded, names)) or _are_positions(names)
            ):
                raise _mismatch("the results' labels", names, "the design's pools", design.pool_ids)
        return None

    def order_of(self, other: Labels, name: str) -> list[int] | None:
        """Where each of these is among the labels of the argument `name`; None for in order."""
        ours, theirs = self.names, other.names
        if ours == theirs:
            return None
        order = _order(theirs, ours)
        if order is None and (other.required or not set(ours).isdisjoint(theirs)):
            raise _mismatch(f"the labels of {name}", theirs, "those of the results", ours)
        return order

    def _order_by_well(self, design: Design) -> list[int] | None:
        if design.layout is None:
            return None
        from poolsieve.layout import _canonical_name

        wells = [well.name for well in design.layout.pool_wells]
        spelt = ([_canonical_name(name) or name for name in names] for names in self.levels)
        return next(filter(None, (_order(names, wells) for names in spelt)), None)


def split(values: Any) -> tuple[Any, Labels | None]:
    """The values of a mapping or series, and its labels. An index of 0, 1, 2, ... is none."""
    if isinstance(values, Mapping):
        return list(values.values()), Labels(_levels(values), required=True)
    index = getattr(values, "index", None)
    if not isinstance(index, Iterable):  # That of a list is a method.
        return values, None
    levels = _levels(index)
    if levels == (tuple(map(str, range(len(levels[0])))),) and not isinstance(
        next(iter(index), 0), str
    ):
        return values, None
    return values, Labels(levels, required=False)


def _levels(index: Iterable[Any]) -> tuple[Names, ...]:
    keys = list(index)
    nested = keys and all(isinstance(key, tuple) and len(key) == len(keys[0]) > 0 for key in keys)
    return tuple(
        tuple(map(_text, level)) for level in (zip(*keys, strict=True) if nested else [keys])
    )


def _text(label: object) -> str:
    """A column of whole numbers turns into floats as soon as it has an empty cell."""
    whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return f"{label:.0f}" if whole else str(label)


def _folded(name: str) -> str:
    return name.strip().casefold()


def _are_positions(names: Names) -> bool:
    """Whether these are 0 to n - 1 in any order, as the rows of a sorted table are."""
    return set(names) == set(map(str, range(len(names))))


def _order(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name is, if the two hold the same names once each, whatever their case."""
    if len(names) == len(wanted):
        for spell in (str, _folded):
            place = {spell(name): at for at, name in enumerate(names)}
            if len(place) == len(names) and place.keys() == set(map(spell, wanted)):
                return [place[spell(name)] for name in wanted]
    return None


def _mismatch(whose: str, names: Sequence[str], what: str, wanted: Sequence[str]) -> ValueError:
    given, known = Counter(map(_folded, names)), set(map(_folded, wanted))
    faults = {
        "lacking": [name for name in wanted if _folded(name) not in given],
        "unknown": [name for name in names if _folded(name) not in known],
        "repeated": [name for name in names if given[_folded(name)] > 1],
    }
    found = "; ".join(
        f"{fault}: {listed(list(dict.fromkeys(each)))}" for fault, each in faults.items() if each
    )
    return ValueError(
        f"{whose} are not {what} ({found}); give one value for each pool and mark failed pools as "
        "missing, or pass a plain array in the pools' order if the labels mean something else"
    )
