"""run.json: which of a run's files count, and what the bench has said.

Every other file of a run is written first and this one last, so a kill loses at most the change
that was under way.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Literal

from poolsieve._errors import file_error
from poolsieve.io.runs._folder import Folder

FILE = "run.json"
_CALLS = ("positive", "retest", "negative", "not tested")
Stage = Literal["samples", "results", "retests"]


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The files, as the folder names them, and the options with which the steps read them."""

    settings: str
    sheets: list[str] = field(default_factory=list)
    sheet_options: dict[str, Any] = field(default_factory=dict)
    exports: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    retests: list[str] = field(default_factory=list)
    excluded: dict[str, str] = field(default_factory=dict)
    put_in: list[list[str]] = field(default_factory=list)
    left_out: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Asked:
    """Inputs that wait for an answer. Until then the run's own stand."""

    stage: Stage
    problem: str
    option: str
    choices: list[str]
    inputs: Inputs


@dataclass(frozen=True, kw_only=True)
class Report:
    """One decoding. `totals` counts the samples by call."""

    number: int
    written: str
    reason: str
    totals: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Record:
    """A run.

    Attributes:
        revision: Rises with each change, so that one made on an old view can be refused.
        lab_settings: The checksum of the lab's settings when the run last took them.
        samples: Their number.
        design: The fingerprint of design.json, once there is one.
        accepted: When the design became final. No worklist is made before.
    """

    name: str
    created: str
    inputs: Inputs
    example: bool = False
    revision: int = 0
    lab_settings: str = ""
    samples: int = 0
    design: str = ""
    accepted: str = ""
    asked: Asked | None = None
    reports: list[Report] = field(default_factory=list)


def read_record(folder: Folder) -> Record:
    content = folder.read_json(FILE)
    try:
        content["inputs"] = _checked(Inputs, content["inputs"])
        content["reports"] = [_checked(Report, each) for each in content["reports"]]
        if asked := content["asked"]:
            inputs = _checked(Inputs, asked["inputs"])
            content["asked"] = _checked(Asked, {**asked, "inputs": inputs})
        record: Record = _checked(Record, content)
        if any(type(each.totals[call]) is not int for each in record.reports for call in _CALLS):
            raise TypeError("a total is not a number")
    except (KeyError, TypeError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise file_error(folder.path(FILE), f"is damaged ({fault})") from None
    return record


def write_record(folder: Folder, record: Record) -> None:
    folder.write_json(FILE, dataclasses.asdict(record))


def _checked(kind: Any, content: dict[str, Any]) -> Any:
    """A field that is absent takes no default: that could undo an exclusion or an acceptance."""
    plain = {"str": str, "int": int, "bool": bool, "list": list, "dict": dict}
    for each in dataclasses.fields(kind):
        if not isinstance(content[each.name], plain.get(str(each.type).split("[")[0], object)):
            raise TypeError(f"{each.name} is not {each.type}")
    return kind(**content)
