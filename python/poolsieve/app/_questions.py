"""An ambiguous file as a question with choices, and the answer as options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from poolsieve import runs
from poolsieve.app._fields import Field, _options
from poolsieve.app._requests import Actions, link, text
from poolsieve.runs._changes import AMEND, UNCONFIRMED
from poolsieve.runs._results import REUSED, target_options
from poolsieve.runs._samples import REPEATED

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
    REPEATED: "Are these the right samples?",
    AMEND: "Amend results that are released?",
    UNCONFIRMED: "Were all the samples pooled?",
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
    UNCONFIRMED: {
        "pooled": "Yes, these were pooled too",
        "not pooled": "No, report these as not tested",
    },
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year"},
}
_SWITCHES = {
    "allow_absent": "Go on without them. They count neither as positive nor as negative.",
    REUSED: "Yes, this file belongs to this run.",
    REPEATED: "Yes, these samples are tested again, or the barcodes are used again.",
}
_BUTTONS = {
    AMEND: ("Amend the results", "Leave them as they are"),
    REPEATED: ("Go on", "Do not use this file"),
    UNCONFIRMED: ("Go on", "Cancel this change"),
}
NUMBERS = {
    "ct_cutoff": Field("answer", "Ct cut-off", "number", "A later Ct is negative."),
    "lod": Field("answer", "Limit of detection", "number", "In the unit of the series."),
    AMEND: Field("answer", "Reason for the amendment", "text", "It goes on the report."),
}


class Question(NamedTuple):
    """It has `labels` to choose from, or else a `field` to fill. With `roles`, each is a target."""

    title: str
    problem: str
    labels: Sequence[str]
    field: Field | None
    roles: bool = False
    buttons: tuple[str, str] = ("Read it this way", "Do not use this file")


def question(option: str, problem: str, choices: Sequence[str]) -> Question:
    declared = _options().get(option)
    title = _TITLES.get(
        option, f"{declared.label}: which is meant?" if declared else "Which is meant?"
    )
    labels = [_CHOICES.get(option, {}).get(choice, choice) for choice in choices]
    if option in _SWITCHES:
        labels = [_SWITCHES[option]]
    own = Question(title, problem, labels, _field(option, choices))
    return own._replace(buttons=_BUTTONS.get(option, own.buttons))


def answer(option: str, choices: Sequence[str]) -> Any:
    """The value that the form chose for `option`."""
    values: list[Any] = [True] if option in _SWITCHES else list(choices)
    chosen = {str(at): value for at, value in enumerate(values)}.get(text("answer"))
    if field := _field(option, choices):
        chosen = field.read(text("answer"))
    if chosen is None:
        raise ValueError("Answer the question first.")
    return chosen


def _field(option: str, choices: Sequence[str]) -> Field | None:
    """Any option that a refusal names without choices is asked for in its own box."""
    if option in NUMBERS or choices or option in _SWITCHES or option not in _options():
        return NUMBERS.get(option)
    return Field.of(_options()[option])._replace(name="answer")


def run_question(run: runs.Run, stage: str) -> Question | None:
    if (asked := run._state.question) is None or asked.stage != stage:
        return None
    own = question(asked.option, asked.problem, asked.choices)
    if asked.option == "control_target":
        return own._replace(labels=[*own.labels, "This file has no internal control"])
    if asked.option == "target" and stage == "results":
        return own._replace(title="What is each target?", roles=True)
    return own


def question_actions(run: runs.Run) -> Actions:
    def settle() -> str | None:
        run._check_current()
        runs.answer(run, **(options := _run_answer(run)))
        return link("release.report", run) if AMEND in options else None

    return {"answer": settle, "cancel": lambda: runs.drop_question(run)}


def _run_answer(run: runs.Run) -> dict[str, Any]:
    asked = run._question()
    if asked.option == "control_target" and text("answer") == str(len(asked.choices)):
        return {asked.option: None}
    if asked.option != "target" or asked.stage != "results":
        return {asked.option: answer(asked.option, asked.choices)}
    roles = {name: text(f"role{at}") for at, name in enumerate(asked.choices)}
    several = list(roles.values()).count("pathogen") > 1
    if "" in roles.values() or (several and not text("panel")):
        raise ValueError("Say what each target is, and if they are of one pathogen or several.")
    return target_options(roles, panel=several and text("panel") == "yes")
