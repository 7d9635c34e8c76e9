"""A run's state. It is never stored: it follows from the run's events.

An event's data has the fields that it changes. A field that a later release adds needs only a
default, and one that this release does not know is passed over.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from poolsieve.runs._store._events import Event

Stage = Literal["samples", "results", "retests"]
_T = TypeVar("_T")
# An event adds to these fields, to the given depth. It replaces any other field.
_MERGED = {"inputs": 1, "files": 1, "released": 1, "acknowledged": 1, "pooling": 3}
_EXTENDED = ("reports", "releases", "amendments")
_LAST: dict[tuple[int, str], State] = {}


@dataclass(frozen=True, kw_only=True)
class Round:
    """A round after the first. `host` is the run whose plate it shares, if any."""

    design: str
    exports: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    put_in: list[list[str]] = field(default_factory=list)
    left_out: list[list[str]] = field(default_factory=list)
    host: str = ""


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """All that the calls follow from. Files are named as the run's folder names them.

    Attributes:
        setup: The checksum of the procedure's settings when the run last took them.
        exports, options, put_in, left_out: Those of the first round.
        guests: The designs of other runs' rounds that share the first round's last plate.
        retest_options: How to read each file of retests.
        accept: The reason for each stop that was accepted, by its code.
        lots: The kit's lot for each file of results.
    """

    settings: str = ""
    setup: str = ""
    sheets: list[str] = field(default_factory=list)
    sheet_options: dict[str, Any] = field(default_factory=dict)
    exports: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    put_in: list[list[str]] = field(default_factory=list)
    left_out: list[list[str]] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    guests: list[str] = field(default_factory=list)
    retests: list[str] = field(default_factory=list)
    retest_options: dict[str, dict[str, Any]] = field(default_factory=dict)
    excluded: dict[str, str] = field(default_factory=dict)
    accept: dict[str, str] = field(default_factory=dict)
    lots: dict[str, str] = field(default_factory=dict)

    @property
    def result_files(self) -> list[str]:
        later = [file for each in self.rounds for file in each.exports]
        return [*self.exports, *later, *self.retests]


@dataclass(frozen=True)
class Change:
    """What an event is to say. `about` has the samples that it concerns, unless it concerns all."""

    kind: str
    what: str
    why: str = ""
    about: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Question:
    """A change that waits for an answer. Until then the run's own inputs stand."""

    stage: Stage
    problem: str
    option: str
    choices: list[str]
    inputs: Inputs
    change: Change


@dataclass(frozen=True, kw_only=True)
class Report:
    """One decoding. `totals` counts the samples by call, and `tests` the wells that were read.

    `corrected` has the sample, pathogen and earlier call of each result that was not negative, and
    that changed by a correction instead of a new test.
    """

    number: int
    written: str
    reason: str
    totals: dict[str, int]
    who: str = ""
    tests: int = 0
    positive_pools: int | None = None  # Only of plain pools, which name nobody by themselves.
    stops: list[str] = field(default_factory=list)
    controls: list[dict[str, Any]] = field(default_factory=list)
    corrected: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Release:
    """Samples that were released together.

    Attributes:
        report: The number of the report that they are from.
        samples: Their number.
        file: That report, with the release at its top.
        results: The fields of each `Result`, so that the history itself holds what was released.
    """

    number: int
    report: int
    when: str
    who: str
    samples: int
    comment: str = ""
    file: str = ""
    results: list[list[Any]] = field(default_factory=list, repr=False)


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """`changed` has a sample, a pathogen, the released result and the new one on each row."""

    report: int
    when: str
    who: str
    what: str
    why: str
    changed: list[list[str]]


@dataclass(frozen=True, kw_only=True)
class Pooling:
    """How far one round's pools are made.

    Attributes:
        step, scanned: The steps of the guide that are done, and whether the next tube was checked.
        pooled: True for a sample that went into its pools, and False if that is in doubt.
    """

    step: int = 0
    scanned: bool = False
    pooled: dict[str, bool] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class State:
    """A run, as its history leaves it.

    Attributes:
        procedure: The key of the procedure that it follows.
        revision: Rises with each change, so that one made on an old view can be refused.
        design: The fingerprint of the first round's design, once there is one.
        accepted: When the design became final. No worklist is made before.
        pooling: By the number of the round, as text.
        released: The release that holds each sample's result. 0 if an amendment withdrew it.
        acknowledged: The reviewer's reason for each finding, by its code and message.
        voided: The reason, if the run was voided.
    """

    name: str = ""
    created: str = ""
    procedure: str = ""
    example: bool = False
    revision: int = 0
    inputs: Inputs = field(default_factory=Inputs)
    files: dict[str, list[str] | None] = field(default_factory=dict)
    sample_ids: list[str] = field(default_factory=list)
    design: str = ""
    design_file: str = ""
    plan_file: str = ""
    accepted: str = ""
    pooling: dict[str, Pooling] = field(default_factory=dict)
    question: Question | None = None
    reports: list[Report] = field(default_factory=list)
    acknowledged: dict[str, str] = field(default_factory=dict)
    releases: list[Release] = field(default_factory=list)
    released: dict[str, int] = field(default_factory=dict)
    amendments: list[Amendment] = field(default_factory=list)
    voided: str = ""

    @property
    def samples(self) -> int:
        return len(self.sample_ids)

    @property
    def unreleased(self) -> int:
        return self.samples - sum(map(bool, self.released.values()))


def state_of(events: Sequence[Event]) -> State:
    """The guide asks for the same state several times at each scan, so the last one is kept."""
    key = len(events), events[-1].hash if events else ""
    if (state := _LAST.get(key)) is None:
        _LAST.clear()
        state = _LAST[key] = _replayed(events)
    return state


def _replayed(events: Iterable[Event]) -> State:
    raw: dict[str, Any] = {"inputs": {}, "pooling": {}, **{name: [] for name in _EXTENDED}}
    for event in events:
        for name, value in event.data.items():
            if name in _EXTENDED:
                raw[name] += value
            else:
                _merge(raw, name, value, _MERGED.get(name, 0))
    if question := raw.get("question"):
        parts = {
            "inputs": inputs_of(question["inputs"]),
            "change": _made(Change, question["change"]),
        }
        raw["question"] = _made(Question, question | parts)
    for name, kind in zip(_EXTENDED, (Report, Release, Amendment), strict=True):
        raw[name] = [_made(kind, each) for each in raw[name]]
    raw["pooling"] = {number: _made(Pooling, each) for number, each in raw["pooling"].items()}
    return _made(State, raw | {"inputs": inputs_of(raw["inputs"])})


def inputs_of(raw: Mapping[str, Any]) -> Inputs:
    return _made(Inputs, {**raw, "rounds": [_made(Round, each) for each in raw.get("rounds", ())]})


def as_data(value: Any) -> Any:
    """With records as plain dictionaries, as an event holds them."""
    if isinstance(value, list):
        return [as_data(each) for each in value]
    is_record = dataclasses.is_dataclass(value) and not isinstance(value, type)
    return dataclasses.asdict(value) if is_record else value


def _merge(into: dict[str, Any], name: str, value: Any, depth: int) -> None:
    if depth and isinstance(value, dict):
        own = into.setdefault(name, {})
        for key, each in value.items():
            _merge(own, key, each, depth - 1)
    else:
        into[name] = value


def _made(kind: type[_T], raw: Mapping[str, Any]) -> _T:
    return kind(**{name: raw[name] for name in kind.__annotations__ if name in raw})
