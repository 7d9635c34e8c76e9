"""A survey with its groups' estimates: what every table starts from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from poolsieve._errors import InputError, listed, named, quoted
from poolsieve._text import plain
from poolsieve.estimation._nesting import Levels
from poolsieve.estimation._pools import Indices, Pools, codes
from poolsieve.estimation._prevalence import PrevalenceEstimate
from poolsieve.io.studies._groups import Group
from poolsieve.io.studies._survey import Survey
from poolsieve.lab._study import flat

Record = dict[str, Any]


class Table(NamedTuple):
    """`plot` makes its picture, if it has one."""

    heading: str
    lead: str
    records: list[Record]
    plot: Callable[[], str] | None = None


class Cell(NamedTuple):
    """A group with tested pools. `rows` are those pools' rows in the survey."""

    group: Group
    rows: Indices
    pools: Pools
    rate: PrevalenceEstimate


class Analysis(NamedTuple):
    """`independent` says that the estimates rest only on counts of independent pools."""

    survey: Survey
    cells: list[Cell]
    clusters: Levels
    scale: float
    independent: bool

    @property
    def unit(self) -> str:
        return "share positive" if self.scale == 1 else f"positives per {self.scale:,.10g}"

    @property
    def level(self) -> float:
        return self.cells[0].rate.level

    def scaled(self, values: Iterable[float]) -> tuple[float, ...]:
        return tuple(each * self.scale for each in values)

    def values(self, group: Group, without: str | None = None) -> dict[str, str]:
        pairs = zip(self.survey.by, group.values, strict=True)
        return {name: value for name, value in pairs if name != without}

    def across(self, column: str | None) -> dict[tuple[str, ...], list[Cell]]:
        """The cells that differ only in this column, by their other values."""
        found: dict[tuple[str, ...], list[Cell]] = {}
        for cell in self.cells:
            found.setdefault(tuple(self.values(cell.group, column).values()), []).append(cell)
        return found

    def series(self, values: dict[str, str]) -> str:
        """What a plot calls a group, apart from its time."""
        return ", ".join(v or "(empty)" for name, v in values.items() if name != self.survey.time)


def record(values: dict[str, str], figures: Record) -> Record:
    """A group's values and then its figures, with None for those that are not finite."""
    figures = flat(figures)
    names = (f"{name} (group)" if name in figures else name for name in values)
    return dict(zip(names, values.values(), strict=True)) | figures


def limits(values: Sequence[float], name: str = "estimate") -> Record:
    return dict(zip((name, "lower", "upper"), values, strict=True))


def cluster_levels(survey: Survey, names: Sequence[str]) -> Levels:
    levels = {}
    for column in (survey.column(name, "cluster") for name in names):
        if empty := np.count_nonzero((np.array(column.labels) == "") & (survey.pools > 0)):
            raise InputError(
                f"{quoted(column.name)} is empty in {empty:,} of the rows; with "
                f"{named('cluster')}, each pool needs its cluster"
            )
        levels[column.name] = codes(column.labels)
    return levels


def chosen_reference(labels: Iterable[str], references: Sequence[str]) -> str | None:
    wanted = set(map(plain, references))
    return next((label for label in labels if plain(label) in wanted), None)


def require_references(labels: Sequence[str], references: Sequence[str]) -> None:
    for each in references:
        if chosen_reference(labels, [each]) is None:
            known = f"; choose from {listed(map(quoted, labels))}" if labels else ""
            raise InputError(
                f"{named('reference', each)} is not a value of {named('compare')} or of a "
                f"category{known}"
            )
