"""An ambiguous file as a question with choices, and the answer as options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from poolsieve.app._fields import Field
from poolsieve.app._requests import text
from poolsieve.io.runs._record import Asked
from poolsieve.lab._runs._results import REUSED, UNTICKED, target_options

_COLUMN = "Which column has {}?"
_TITLES = {
    "sheet": "Which sheet should be read?",
    "run": "Which run in the file is this one?",
    "target": "Which target should be read?",
    "control_target": "Which target is the internal control?",
    "match": "How are the wells matched to the pools?",
    "allow_absent": "Some pools have no result",
    "ct_cutoff": "What is the assay's Ct cut-off?",
    "lod": "What is the assay's limit of detection?",
    "date_order": "How are the dates written?",
    "by": "What should the pools be grouped by?",
    REUSED: "Is this the right day's file?",
    UNTICKED: "Were all the samples pooled?",
    "id_column": _COLUMN.format("the names or barcodes"),
    "well_column": _COLUMN.format("the wells"),
    "plate_column": _COLUMN.format("the racks"),
    "target_column": _COLUMN.format("the targets"),
    "value_column": _COLUMN.format("the Cts or results"),
    "quantity_column": _COLUMN.format("the concentrations"),
    "size_column": _COLUMN.format("the size of each pool"),
    "result_column": _COLUMN.format("the results"),
    "pools_column": _COLUMN.format("the number of pools"),
    "date_column": _COLUMN.format("the dates"),
    "ct_column": _COLUMN.format("the Cts"),
}
_CHOICES = {
    "match": {
        "name": "By the pools' names in the file",
        "well": "By the wells, as in the plate setup",
        "rows": "The pools went in order along the rows (A1, A2, ...)",
        "columns": "The pools went in order down the columns (A1, B1, ...)",
    },
    UNTICKED: {
        "pooled": "Yes, these were pooled too, without the guide",
        "not pooled": "No, report these as not tested",
    },
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year"},
}
_SWITCHES = {
    "allow_absent": "Go on without them. They count neither as positive nor as negative.",
    REUSED: "Yes, this file belongs to this run.",
}
NUMBERS = {
    "ct_cutoff": Field("answer", "Ct cut-off", "number", "A later Ct is negative."),
    "lod": Field("answer", "Limit of detection", "number", "In the unit of the series."),
}


class Question(NamedTuple):
    """It has `labels` to choose from, or else a `field` to fill. With `roles`, each is a target."""

    title: str
    problem: str
    labels: Sequence[str]
    field: Field | None
    roles: bool = False


def question(option: str, problem: str, choices: Sequence[str]) -> Question:
    labels = [_CHOICES.get(option, {}).get(choice, choice) for choice in choices]
    if option in _SWITCHES:
        labels = [_SWITCHES[option]]
    return Question(_TITLES.get(option, "Which is meant?"), problem, labels, NUMBERS.get(option))


def run_question(asked: Asked | None, *stages: str) -> Question | None:
    if asked is None or asked.stage not in stages:
        return None
    own = question(asked.option, asked.problem, asked.choices)
    if asked.option == "control_target":
        return own._replace(labels=[*own.labels, "This file has no internal control"])
    if asked.option == "target":
        return own._replace(title="What is each target?", roles=True)
    return own


def answer(option: str, choices: Sequence[str]) -> Any:
    """The value that the form chose for `option`."""
    values: list[Any] = [True] if option in _SWITCHES else list(choices)
    chosen = {str(at): value for at, value in enumerate(values)}.get(text("answer"))
    if option in NUMBERS:
        chosen = NUMBERS[option].read(text("answer"))
    if chosen is None:
        raise ValueError("Answer the question first.")
    return chosen


def run_answer(asked: Asked) -> dict[str, Any]:
    if asked.option == "control_target" and text("answer") == str(len(asked.choices)):
        return {asked.option: None}
    if asked.option != "target":
        return {asked.option: answer(asked.option, asked.choices)}
    roles = {name: text(f"role{at}") for at, name in enumerate(asked.choices)}
    several = list(roles.values()).count("pathogen") > 1
    if "" in roles.values() or (several and not text("panel")):
        raise ValueError("Say what each target is, and if they are of one pathogen or several.")
    return target_options(roles, panel=several and text("panel") == "yes")
