"""The options that say what the results hold, and how to read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from poolsieve.options._kinds import CT, NAME_LISTS, NAMES, SWITCH, TEXT, WELLS, one_of
from poolsieve.options._option import Group, option

_MATCHES = {
    "name": "Their names",
    "well": "The design's wells",
    "rows": "Order along the rows",
    "columns": "Order down the columns",
}


@dataclass(frozen=True, kw_only=True)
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
        "A later Ct is negative. By default, a Ct of 40 or more is negative.",
        form="basic",
    )


@dataclass(frozen=True, kw_only=True)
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


@dataclass(frozen=True, kw_only=True)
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


@dataclass(frozen=True, kw_only=True)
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
