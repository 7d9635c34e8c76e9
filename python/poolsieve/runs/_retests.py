"""A run's retests, from a file or typed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from poolsieve._write import csv_text
from poolsieve.rules._cutoff import or_default
from poolsieve.runs._changes import take
from poolsieve.runs._results import keep, with_lot
from poolsieve.runs._run import Run
from poolsieve.runs._store._files import Given, Upload

VERDICTS = ("positive", "negative", "inconclusive")


class Typed(NamedTuple):
    """A retest as a person typed it: one of `VERDICTS`, a Ct, both or neither."""

    sample: str
    pathogen: str
    verdict: str
    ct: str


def add_retests(run: Run, files: Given, *, lot: str = "", **options: Any) -> None:
    """Add results of samples that were tested alone. `options` say how to read these files."""
    with run._changing():
        old = run._inputs
        if not old.exports:
            raise ValueError("Add the results of the pools first.")
        new = keep(run, files)
        inputs = replace(
            old,
            retests=[*dict.fromkeys([*old.retests, *new])],
            retest_options=old.retest_options | dict.fromkeys(new, options),
        )
        take(run, *with_lot(run, inputs, new, lot, "retests", "Added the retests"), "retests")


def typed_in_a_box(name: str, pathogen: str, text: str) -> Typed:
    """A result from one box: a Ct, or the start of one of `VERDICTS`."""
    word = {"-": "n", "+": "p", "?": "i"}.get(text := text.strip().lower(), text)
    if verdict := next((each for each in VERDICTS if word and each.startswith(word)), ""):
        return Typed(name, pathogen, verdict, "")
    if text and not _is_ct(text.replace(",", ".")):
        raise ValueError(f"The result of {name} must be a Ct from 1 to 60, or N, P or I.")
    return Typed(name, pathogen, "", text)


def typed_retests(rows: Iterable[Typed], cutoff: float | None, subject: str = "sample") -> Upload:
    """The file of those that are filled in. They are of samples, or of a round's pools."""
    table: list[Sequence[str]] = []
    for sample, pathogen, verdict, text in rows:
        ct = text.strip().replace(",", ".")
        if ct and not _is_ct(ct):
            raise ValueError(f"The Ct of {sample} must be a number from 1 to 60, or left empty.")
        if ct and verdict not in ("", "positive"):
            raise ValueError(f"{sample} has a Ct but is marked {verdict}. Give only one of those.")
        if ct and verdict and float(ct) >= (limit := or_default(cutoff)):
            raise ValueError(
                f"{sample} is marked positive, but its Ct is not below the cut-off of {limit:g}. "
                "Give only one of those."
            )
        if ct or verdict:
            table.append((sample, pathogen, ct, verdict))
    if not table:
        raise ValueError("No result was entered. Give one for at least one sample.")
    used = [any(column) for column in zip(*table, strict=True)]
    text = csv_text(compress(row, used) for row in [(subject, "target", "ct", "result"), *table])
    return Upload(
        "typed-retests.csv" if subject == "sample" else "typed-results.csv", text.encode()
    )


def _is_ct(text: str) -> bool:
    try:
        return 1 <= float(text) <= 60
    except ValueError:
        return False
