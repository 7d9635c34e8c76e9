"""A sweep's trials, summed up in one record for each point of its grid."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath
from poolsieve._intervals import mean, proportion, ratio
from poolsieve._write import csv_text, write_atomically
from poolsieve.assay import Assay
from poolsieve.decoders._revision import FIRST_REVISION
from poolsieve.experiments._choices import Choice
from poolsieve.experiments._trial import (
    PLATE_FIELDS,
    Condition,
    Job,
    Measured,
    Trial,
)

Record = dict[str, Any]
RATES = ("success", "exact_recovery", "recall", "precision")
_ESTIMATES = (*RATES, "design_seconds", "decode_seconds")
MEASURED = (
    "trials",
    *(name + end for name in _ESTIMATES for end in ("", "_low", "_high")),
    "ceiling",
    "all_visible",
    "pools_used",
    "successes",
    "exact_recoveries",
    "true_positives",
    "false_positives",
    "false_negatives",
    "bayes_revision",
    "tests",
    "tests_low",
    "tests_high",
)
_ASSAY_FIELDS = tuple(field.name for field in dataclasses.fields(Assay))
_TAKEN = {"design", "decoder", "seed", *Condition._fields[:4], *_ASSAY_FIELDS, *MEASURED}


class _Point(NamedTuple):
    job: Job
    condition: Condition
    decoder: Choice
    values: dict[str, NDArray[np.float64]]  # One value a trial, for each field.
    bayes_revision: int = 0


class SweepResult(list[Record]):
    """A list of flat records, one for each design, condition and decoder, made by `sweep`.

    `pandas.DataFrame(result)` takes it as it is. A `row` is a record, or its position here.
    """

    _points: list[tuple[Record, _Point]]

    def select(self, **columns: Any) -> list[Record]:
        """The records with these values, such as `select(decoder="score", k=10)`."""
        for name in columns:
            if self and name not in self[0]:
                raise ValueError(f"there is no column {name!r}; use {', '.join(self[0])}")
        return [row for row in self if all(row[name] == columns[name] for name in columns)]

    def failures(self, row: Record | int, *, metric: str = "exact_recovery") -> list[int]:
        """The numbers of the row's trials that did not reach "exact_recovery" or "success"."""
        passed = _passed(self._point(row).values)
        if metric not in passed:
            raise ValueError(f'metric must be "exact_recovery" or "success", got {metric!r}')
        return [int(trial) for trial in np.flatnonzero(~passed[metric])]

    def replay(self, row: Record | int, trial: int) -> Trial:
        """Run one of the row's trials again from its seed, and return all of it."""
        job, condition, decoder, *_ = self._point(row)
        return job.replay(whole_number("trial", trial), condition, decoder)

    def to_csv(self, path: StrPath) -> None:
        """Write the records as CSV. What does not apply or was not measured is left empty."""
        write_atomically(path, records_csv(self))

    def _point(self, row: Record | int) -> _Point:
        if not isinstance(row, Mapping):
            if not isinstance(row, int | np.integer) or not -len(self) <= row < len(self):
                raise ValueError(f"row must be a record or from 0 to {len(self) - 1}, got {row!r}")
            row = self[row]
        for record, point in self._points:
            if record is row or record == row:
                return point
        raise ValueError("this record is not from this sweep; pass one of its own, or a position")


def summarise(jobs: Sequence[Job], measured: Sequence[Sequence[Measured]]) -> SweepResult:
    """The result of the jobs, each with its trials."""
    points = []
    for job, trials in zip(jobs, measured, strict=True):
        table, revisions = np.array([trial.rows for trial in trials]), _revisions(job, trials)
        for place, condition in enumerate(job.conditions):
            plate, rest = np.split(table[:, place].T, [len(PLATE_FIELDS)])
            tables = np.split(rest, len(job.decoders))
            for decoder, own, revision in zip(job.decoders, tables, revisions, strict=True):
                values = dict(zip(PLATE_FIELDS + job.decoder_fields, [*plate, *own], strict=True))
                points.append(_Point(job, condition, decoder, values, revision))
    # Every record has every column, with those of one part side by side.
    parts = [_parts(point) for point in points]
    names = [name for part in zip(*parts, strict=True) for each in part for name in each]
    blank = dict.fromkeys(names)
    result = SweepResult(blank | design | decoder | rest for design, decoder, rest in parts)
    result._points = list(zip(result, points, strict=True))
    return result


def records_csv(records: Sequence[Record]) -> str:
    """Records that share their columns, as CSV with a header."""
    rows = (
        [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row.values()]
        for row in records
    )
    return csv_text([list(records[0]), *rows]) if records else ""


def _revisions(job: Job, trials: Sequence[Measured]) -> list[int]:
    """For each decoder, the revision of `Bayes` that it is known to have run, or 0."""
    unmarked = tuple(FIRST_REVISION * each.is_bayes for each in job.decoders)
    found = {trial.revisions or unmarked for trial in trials}
    return [max(each) for each in zip(*found, strict=True)]


def _parts(point: _Point) -> tuple[Record, Record, Record]:
    job, condition, decoder, values, revision = point
    design: Record = {"design": job.design.name}
    design |= {name: _mean(values[name]) for name in ("samples", "pools")}
    for name, value in job.design.columns().items():
        taken = name in _TAKEN or name in condition.columns()
        design[f"design_{name}" if taken else name] = value
    reader: Record = {"decoder": decoder.name}
    reader |= {f"decoder_{name}": value for name, value in decoder.columns().items()}
    rest = {**condition.columns(), "seed": job.seed, **_measures(values)}
    detection = rest.pop("detection")  # New columns go last, where they move no other.
    rest |= {"detection": detection, "bayes_revision": revision}
    if "tests" in values:
        rest |= zip(("tests", "tests_low", "tests_high"), mean(values["tests"]), strict=True)
    return design, reader, rest


def _measures(values: Mapping[str, NDArray[np.float64]]) -> Record:
    found, called, positives = values["found"], values["called"], values["positives"]
    passed = {name: int(each.sum()) for name, each in _passed(values).items()}
    estimates = {name: proportion(count, found.size) for name, count in passed.items()}
    estimates |= {"recall": ratio(found, positives), "precision": ratio(found, called)}
    for name in ("design_seconds", "decode_seconds"):
        seconds = mean(values[name])
        estimates[name] = seconds._replace(low=max(seconds.low, 0.0))
    record: Record = {"trials": found.size}
    for name, (value, low, high) in estimates.items():
        record |= {name: value, f"{name}_low": low, f"{name}_high": high}
    return record | {
        "ceiling": float(values["ceiling"].mean()),
        "all_visible": float(values["all_visible"].mean()),
        "pools_used": _mean(values["pools"]),
        "successes": passed["success"],
        "exact_recoveries": passed["exact_recovery"],
        "true_positives": int(found.sum()),
        "false_positives": int((called - found).sum()),
        "false_negatives": int((positives - found).sum()),
    }


def _passed(values: Mapping[str, NDArray[np.float64]]) -> dict[str, NDArray[np.bool_]]:
    success = values["found"] == values["positives"]
    return {"success": success, "exact_recovery": success & (values["called"] == values["found"])}


def _mean(counts: NDArray[np.float64]) -> int | float:
    average = float(counts.mean())
    return int(average) if average.is_integer() else average
