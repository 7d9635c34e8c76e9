"""The options of reading a study's file, and of `calibrate` and `validate`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poolsieve._errors import named
from poolsieve.options._kinds import COUNT, NAMES, NUMBER, SHARE, TEXT, VOLUME, one_of
from poolsieve.options._option import Group, arguments_for, option, option_group, options_of
from poolsieve.options._reading import Targets
from poolsieve.options._words import LabWords

_UNITS = one_of({"reaction": "Reaction", "ml": "mL of sample", "ul": "\u00b5L of sample"})
_PER = _UNITS._replace(check=lambda unit: _UNITS.check(TEXT.check(unit).lower()), parse=None)


def _column(label: str, holding: str, *, optional: bool = False) -> Any:
    none = ", or none if there is no such column" if optional else ""
    return option(TEXT, label, f"The heading of the column with {holding}{none}.")


@option_group
class StudyFile(Group, heading="Reading the file"):
    target: Sequence[str] | None = option(NAMES, "Target", "Use only this target.")
    sheet: str | None = option(TEXT, "Worksheet", "The worksheet to read.")
    target_column: str | None = _column("Column of targets", "the targets", optional=True)
    validity_column: str | None = _column(
        "Column of validity", "each test's pass or fail", optional=True
    )


@option_group
class SurveyColumns(Group, heading="Reading the file"):
    pool_size: int | None = option(
        COUNT, "Pool size", "The size of every pool, if no column has it."
    )
    size_column: str | None = _column("Column of pool sizes", "the pools' sizes", optional=True)
    result_column: str | None = _column(
        "Column of results", "the results, or the counts of positive pools"
    )
    pools_column: str | None = _column(
        "Column of pool counts", "the number of pools that each row stands for", optional=True
    )
    ct_column: str | None = _column("Column of Cts", "the pools' Cts")
    pool_id_column: str | None = _column(
        "Column of pool ids", "the id that all rows of one pool share", optional=True
    )
    date_column: str | None = _column("Column of dates", "the dates")
    date_order: str | None = option(
        one_of({"dmy": "Day, month, year", "mdy": "Month, day, year"}),
        "Order in dates",
        "Whether the day or the month comes first, if the dates do not show it.",
    )


@option_group
class PairColumns(Group, heading="Reading the file"):
    pool_size: int | None = option(
        COUNT, "Pool size", "The number of samples in each pool, if the file does not say."
    )
    alone_column: Sequence[str] | None = option(
        NAMES, "Column of results alone", "The heading of a column with the results alone."
    )
    pooled_column: Sequence[str] | None = option(
        NAMES, "Column of pooled results", "The heading of a column with the results in pools."
    )


@option_group
class PastPositives(Group):
    min_sensitivity: float | None = option(
        SHARE, "Minimum sensitivity", "The share of past positives to keep.", default=0.95
    )


@option_group
class Standards(Group, heading="The standards"):
    quantity_column: str | None = _column("Column of quantities", "the known quantities")
    ct_column: str | None = _column("Column of Cts", "the Cts")
    per: str | None = option(
        _PER,
        "Copies per",
        "What the copies are counted in: a reaction, a mL or a uL. By default the file says, or "
        "else it is a reaction.",
        metavar="reaction|ml|ul",
    )
    sample_ul: float | None = option(
        VOLUME,
        "Sample in one reaction",
        "The microlitres of sample that one reaction stands for. This gives copies/mL.",
    )
    lod: float | None = option(
        NUMBER, "Known LOD", "A known limit of detection, for a series that never reaches it."
    )


@dataclass(frozen=True, kw_only=True)  # No group: some of its fields are not options.
class StudyOptions(StudyFile, LabWords):
    """What every reader of a study takes."""

    ct_cutoff: float | None = None
    control_target: str | None = None
    explicit: frozenset[str] = frozenset()  # Which of those two were given for this file.

    @classmethod
    def of(cls, arguments: Mapping[str, Any], settings: Targets) -> StudyOptions:
        """From a step's `locals()`, and the settings that those have already overridden."""
        stored = {name: getattr(settings, name) for name in options_of(LabWords)}
        cutoff = settings.ct_cutoff
        if cutoff is not None and options_of(Targets)["ct_cutoff"].checked(cutoff) <= 0:
            raise ValueError(f"{named('ct_cutoff')} must be above 0, got {cutoff}")
        own = checked(StudyFile, arguments)
        shared: dict[str, Any] = {"ct_cutoff": cutoff, "control_target": settings.control_target}
        flat = arguments_for(arguments, Targets)
        explicit = frozenset(name for name in shared if flat.get(name) is not None)
        return cls(**(own | stored | shared), explicit=explicit)


def checked(group: type[Group], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a step's `locals()` that belong to the group, each checked."""
    options = options_of(group)
    given = arguments_for(arguments, group)
    return {name: options[name].checked(value, named(name)) for name, value in given.items()}
