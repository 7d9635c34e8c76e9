"""What the outcomes of `calibrate`, `validate` and `prevalence` share."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolsieve._errors import StrPath, listed
from poolsieve._write import csv_text
from poolsieve.lab._outcome import Outcome
from poolsieve.report._study import Section

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Study(Outcome):
    def records(self) -> list[dict[str, Any]]:
        """The figures as flat rows, which pandas and polars take. None was not measured."""
        raise NotImplementedError

    def html(self) -> str:
        """The page to print."""
        raise NotImplementedError

    def csv(self) -> str:
        records = self.records()
        return csv_text([records[0], *(record.values() for record in records)])

    def json(self) -> str:
        findings = [
            {
                name: getattr(each, name)
                for name in ("code", "severity", "message", "pools", "samples")
            }
            for each in self.findings
        ]
        content = {"format_version": FORMAT_VERSION, **self._content(), "findings": findings}
        return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"

    def write(self, path: StrPath) -> None:
        """Save what the path's ending asks for."""
        writers = self._writers()
        if (ending := Path(path).suffix.lower()) not in writers:
            raise ValueError(f"{path}: end its name with one of {listed(writers)}")
        self._write(path, writers[ending]())

    def _writers(self) -> dict[str, Callable[[], str]]:
        return {".html": self.html, ".csv": self.csv, ".json": self.json}

    def _content(self) -> dict[str, Any]:
        raise NotImplementedError

    def _sections(self, *, charts: bool) -> list[Section]:
        raise NotImplementedError


def flat(values: Mapping[str, Any]) -> dict[str, Any]:
    """With an estimate as `name`, `name_lower` and `name_upper`, and None for NaN."""
    record = {}
    for name, value in values.items():
        parts = (
            zip(("", "_lower", "_upper"), value, strict=True)
            if isinstance(value, tuple)
            else [("", value)]
        )
        for ending, each in parts:
            record[name + ending] = (
                None if isinstance(each, float) and not math.isfinite(each) else each
            )
    return record


def positive_number(name: str, value: float | None) -> float | None:
    from poolsieve._checks import real_number

    if value is not None and real_number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, got {value}")
    return None if value is None else float(value)
