"""The options that say what the results hold, and how to read them."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from typing import Any

from poolsieve._errors import named
from poolsieve.options._kinds import (
    CT,
    NAME_LISTS,
    NAMES,
    NUMBER,
    SWITCH,
    TEXT,
    WELLS,
    Kind,
    one_of,
)
from poolsieve.options._option import Group, option, option_group, options_of, refuse_unknown
from poolsieve.options._words import LabWords

_MATCHES = {
    "name": "Their names",
    "well": "The design's wells",
    "rows": "Order along the rows",
    "columns": "Order down the columns",
}


def _ct_range(value: Any) -> tuple[float, float]:
    try:
        words = re.split(r"\s*(?:-|to|,|:)\s*", value.strip()) if isinstance(value, str) else None
        earliest, latest = map(CT.check, map(float, words) if words else value)
        if earliest < latest:
            return earliest, latest
    except (TypeError, ValueError):
        pass
    raise TypeError("an earliest and a latest Ct, such as 25-29")


_CT_RANGE = Kind(_ct_range, metavar="CT-CT", parse=_ct_range, show=lambda v: f"{v[0]:g}-{v[1]:g}")


@option_group
class Targets(Group, heading="Targets", section="results"):
    target: Sequence[str] | None = option(
        NAMES,
        "Target",
        "The pathogen's target. Give several if one pathogen has several.",
        form=None,
        replaces=("panel", "pathogens"),
    )
    control_target: str | None = option(
        TEXT, "Internal control", "The target that should amplify in every well.", form=None
    )
    panel: bool | None = option(
        SWITCH,
        "Panel",
        "Take each target, except the internal control, as a pathogen of its own.",
        form=None,
        replaces=("target",),
    )
    pathogens: Mapping[str, Sequence[str]] | None = option(
        NAME_LISTS,
        "Pathogens",
        "A pathogen of a panel, and its targets.",
        flags=("--pathogen",),
        metavar="NAME=T1,T2",
        form=None,
        replaces=("target",),
    )
    ct_cutoff: float | None = option(
        CT,
        "Ct cut-off",
        "A later Ct is negative. The default is 40.",
        form="basic",
    )
    single_ct_cutoff: float | None = option(
        CT,
        "Ct cut-off for single samples",
        "The cut-off for samples that are tested alone, if it differs from that of pools.",
    )


@option_group
class ResultColumns(Group, heading="Reading the results", section="results"):
    match: str | None = option(
        one_of(_MATCHES),
        "Find pools by",
        "Find the pools by name, by the design's wells, or in order along rows or down columns.",
    )
    id_column: str | None = option(
        TEXT, "Column of names", "The heading of the column with the pools' names."
    )
    well_column: str | None = option(
        TEXT, "Column of wells", "The heading of the column with the wells."
    )
    target_column: str | None = option(
        TEXT, "Column of targets", "The heading of the column with the targets."
    )
    value_column: str | None = option(
        TEXT, "Column of results", "The heading of the column with the Cts or the results."
    )
    validity_column: str | None = option(
        TEXT,
        "Column of validity",
        "The heading of a column that says whether each test is valid, such as PASS or FAIL. "
        "Give none to use no such column.",
    )
    other_wells: Sequence[str] | None = option(
        NAMES,
        "Other wells",
        "The name or the place of a well that is no pool and no control, and needs no warning. "
        "A * stands for any text.",
        flags=("--other-well",),
    )


@option_group
class Controls(Group, heading="Controls", section="plates"):
    negative_controls: Sequence[str] | None = option(
        WELLS,
        "Negative control wells",
        "The wells of the negative controls, such as H11.",
        form="basic",
    )
    positive_controls: Sequence[str] | None = option(
        WELLS,
        "Positive control wells",
        "The wells of the positive controls, such as H12.",
        form="basic",
    )


@option_group
class ControlLimits(Group, heading="Controls", section="results"):
    control_ct_limit: float | None = option(
        CT,
        "Latest Ct of the internal control",
        "A well is not negative if its internal control is later than this.",
    )
    control_ct_delay: float | None = option(
        NUMBER,
        "Largest delay of the internal control",
        "A well is not negative if its internal control is more cycles than this after the "
        "plate's median.",
        default=10.0,  # A thousandfold loss. The Bayes decoder corrects for a smaller delay.
        metavar="CYCLES",
    )
    positive_control_range: Sequence[float] | None = option(
        _CT_RANGE,
        "Ct range of the positive control",
        "A positive control fails if its Ct is outside this range, such as 25-29.",
    )


@option_group
class ResultParts(Group, heading="Reading the results"):
    allow_absent: bool | None = option(
        SWITCH, "Allow absent pools", "Read the pools that are not in the results as missing."
    )
    sheet: str | None = option(TEXT, "Worksheet", "The worksheet that holds the results.")
    run: str | None = option(TEXT, "Run", "The run to read, if the file holds several.")
    retests_sheet: str | None = option(
        TEXT, "Worksheet of the retests", "The worksheet that holds the retests."
    )
    retests_run: str | None = option(
        TEXT, "Run of the retests", "The run to read, if the file of retests holds several."
    )
    retests_value_column: str | None = option(
        TEXT,
        "Column of the retests' results",
        "The heading of the results in files of retests and of later rounds.",
    )
    retests_validity_column: str | None = option(
        TEXT,
        "Column of the retests' validity",
        "The heading that says whether each test is valid in those files, or none.",
    )


_OWN_COLUMNS = ("value_column", "validity_column")
READING = (Targets, ResultColumns, Controls, ControlLimits, LabWords, ResultParts)


@option_group
class ReadingOptions(Targets, ResultColumns, Controls, ControlLimits, LabWords, ResultParts):
    """All the groups of `READING` in one, as the readers and the rules take them."""

    # The options that were given for this run. Unlike a setting, each must apply to its files.
    explicit = frozenset[str]()
    chose_results = False  # Whether `value_column` was given for these very files.
    is_later = False  # Whether they are for retests or a later round, after `for_later_files`.

    @classmethod
    def of(cls, arguments: Mapping[str, Any], settings: object = None) -> ReadingOptions:
        """From a function's `locals()`, and any settings that those have already overridden."""
        flat = {**arguments, **arguments.get("options", {})}
        values = {}
        for name, each in options_of(cls).items():
            value = getattr(settings, name, flat.get(name))
            if value is not None and not (isinstance(value, str) and not value):
                value = bool(value) if each.kind.word is bool else value
                values[name] = each.checked(value, named(name))
                if name.endswith(("cutoff", "limit", "delay")) and value <= 0:
                    raise ValueError(f"{named(name)} must be above 0, got {value!r}")
        explicit = frozenset(name for name in values if flat.get(name) is not None)
        return cls(**values).but(explicit=explicit, chose_results="value_column" in explicit)

    @classmethod
    def for_one_pathogen(cls, arguments: Mapping[str, Any]) -> ReadingOptions:
        """From the `locals()` of a reader, which takes no other keywords."""
        known = {
            name
            for name in options_of(cls)
            if not name.startswith(("panel", "pathogens", "retests_"))
        }
        refuse_unknown(arguments["options"], known)
        return cls.of(arguments)

    def but(self, **changes: Any) -> ReadingOptions:
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def for_later_files(self, pathogens: Mapping[str, Sequence[str]]) -> ReadingOptions:
        """Those of the first round need not apply to them. A pathogen may head a column there."""
        names = [name for pathogen, own in pathogens.items() for name in (*own, pathogen) if name]
        own = {o: name for o in _OWN_COLUMNS if (name := getattr(self, f"retests_{o}"))}
        explicit = self.explicit & {"sheet", "run"} | own.keys()
        later = self.but(target=names, explicit=explicit, is_later=True, **own)
        return later.but(chose_results="value_column" in own)

    def name_of(self, column_option: str) -> str:
        """The option that names this column in these files alone."""
        is_own = self.is_later and column_option in _OWN_COLUMNS
        return f"retests_{column_option}" if is_own else column_option

    def cutoff_of(self, subject: str) -> float | None:
        """For a "pool" or a "sample"."""
        return (subject == "sample" and self.single_ct_cutoff) or self.ct_cutoff

    @property
    def all_targets(self) -> tuple[str, ...]:
        """Every target that is named as a pathogen's."""
        groups = [self.target or (), *(self.pathogens or {}).values()]
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def control_wells(self, kind: str) -> list[str]:
        """The "negative" or "positive" ones. An entry may hold several, such as 'H11,H12'."""
        return re.findall(r"[^\s,;]+", " ".join(getattr(self, f"{kind}_controls") or ()))

    @property
    def columns(self) -> dict[str, str]:
        """The headings that were named, by their option."""
        options = (o for o in options_of(ResultColumns) if o.endswith("_column"))
        return {o: name for o in options if (name := getattr(self, o))}


DEFAULTS = ReadingOptions()
