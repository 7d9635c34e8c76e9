"""A run's retests, from a file or typed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from poolsieve._write import csv_text
from poolsieve.io.runs._folder import Upload
from poolsieve.lab._runs._results import keep, take
from poolsieve.lab._runs._run import Run, StaleError

VERDICTS = ("positive", "negative", "inconclusive")


class Typed(NamedTuple):
    """A retest as a person typed it: one of `VERDICTS`, a Ct, both or neither."""

    sample: str
    pathogen: str
    verdict: str
    ct: str


def give_retests(run: Run, files: Sequence[Upload], revision: int) -> None:
    with run.changing(revision):
        if not run.inputs.exports:
            raise ValueError("Add the results of the pools first.")
        retests = [*dict.fromkeys([*run.inputs.retests, *keep(run, files)])]
        take(run, replace(run.inputs, retests=retests), "retests", "Retests were added")


def typed_retests(rows: Iterable[Typed]) -> Upload:
    """The file of those that are filled in."""
    table: list[Sequence[str]] = []
    for sample, pathogen, verdict, text in rows:
        ct = text.strip().replace(",", ".")
        if ct and not _is_ct(ct):
            raise ValueError(f"The Ct of {sample} must be a number from 1 to 60, or left empty.")
        if ct and verdict not in ("", "positive"):
            raise ValueError(f"{sample} has a Ct but is marked {verdict}. Give only one of those.")
        if ct or verdict:
            table.append((sample, pathogen, ct, verdict))
    if not table:
        raise ValueError("No result was entered. Give one for at least one sample.")
    used = [any(column) for column in zip(*table, strict=True)]
    text = csv_text(compress(row, used) for row in [("sample", "target", "ct", "result"), *table])
    return Upload("typed-retests.csv", text.encode())


def withdraw_retests(run: Run, file: str, revision: int) -> None:
    """The file stays in the folder, and no longer counts."""
    with run.changing(revision):
        if file not in run.inputs.retests:
            raise StaleError
        inputs = replace(run.inputs, retests=[f for f in run.inputs.retests if f != file])
        take(run, inputs, None, "Retests were taken back")


def _is_ct(text: str) -> bool:
    try:
        return 1 <= float(text) <= 60
    except ValueError:
        return False
