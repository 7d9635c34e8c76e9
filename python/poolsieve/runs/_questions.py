"""Answering the question for which a change waits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from poolsieve.runs import _samples
from poolsieve.runs._changes import AMEND, UNCONFIRMED, not_recorded, take, with_round
from poolsieve.runs._pooling import note_pooling
from poolsieve.runs._results import REUSED
from poolsieve.runs._run import Run
from poolsieve.runs._setup import as_words
from poolsieve.runs._state import Inputs, Question


def answer(run: Run, **options: Any) -> None:
    """Answer a QuestionError with its `option`. The change then goes on, and may ask again.

    Most options are those of the readers. The others are `repeated=True` for barcodes of another
    run, `reused=True` for another run's export, `unticked="pooled"` or `"not pooled"`, and
    `reason="..."` for an amendment.
    """
    with run._changing():
        question, run._is_answer = run._question(), True
        if question.stage == "samples":
            return _samples.answer(run, options)
        inputs, change, amend = question.inputs, question.change, ""
        value = options.get(question.option)
        if question.option == AMEND:
            if not (amend := str(value or "").strip()[:500]):
                raise ValueError("Give the reason for the amendment.")
        elif question.option == REUSED:
            if not value:
                raise ValueError("Answer the question first.")
            change = replace(
                change, why="Confirmed that it belongs here, though another run has it"
            )
        elif question.option == UNCONFIRMED:
            inputs = _with_pooling(run, inputs, value)
        else:
            inputs = _with_options(run, question, options)
            said = (
                f"Answered {name}: {as_words(value)}" for name, value in options.items() if value
            )
            change = replace(change, why="; ".join(filter(None, [change.why, *said])))
        return take(run, inputs, change, question.stage, amend=amend)


def _with_pooling(run: Run, inputs: Inputs, answer: object) -> Inputs:
    number, left = not_recorded(run, inputs)
    if answer == "pooled":
        note_pooling(run, "Said to be pooled, without the guide", dict.fromkeys(left, True), number)
        return inputs
    if answer != "not pooled":
        raise ValueError("Say whether the samples were pooled or not pooled.")
    if number < 2:
        return replace(inputs, excluded=inputs.excluded | dict.fromkeys(left, "not pooled"))
    own = inputs.rounds[number - 2]  # Their earlier results stand.
    design = run._design(own.design)
    missed = [
        [n, design.pool_ids[i]] for n in left for i in design.pools_of(design._sample_places[n])
    ]
    return with_round(inputs, number, left_out=[*own.left_out, *missed])


def _with_options(run: Run, question: Question, options: Mapping[str, Any]) -> Inputs:
    """An answer holds only for the files that the question was about."""
    inputs = question.inputs
    if question.stage == "results":
        return replace(inputs, options={**inputs.options, **options})
    # An empty value clears the lab's setting for these files.
    own = {k.removeprefix("retests_"): "" if v is None else v for k, v in options.items()}
    for number, (old, asked) in enumerate(zip(run._inputs.rounds, inputs.rounds, strict=False), 2):
        if old.exports != asked.exports:
            return with_round(inputs, number, options=asked.options | own)
    new = [file for file in inputs.retests if file not in run._inputs.retests]
    answered = {file: inputs.retest_options.get(file, {}) | own for file in new}
    return replace(inputs, retest_options=inputs.retest_options | answered)
