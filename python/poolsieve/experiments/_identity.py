"""What a sweep's results depend on, as JSON that is the same in every process.

A user's function is known by its bytecode, its defaults and the values that it refers to. Lists,
dicts and other mutable objects among those may be settings, or only caches and counters, so they
are kept apart, as the sweep's *state*.
"""

from __future__ import annotations

import dataclasses
import enum
import functools
import hashlib
import inspect
import json
import os
import types
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from poolsieve.assay import Assay
from poolsieve.decoders._bayes import Bayes
from poolsieve.design import Design
from poolsieve.experiments._choices import Choice
from poolsieve.experiments._trial import Condition, Job

_DEEPEST = 12
_FIXED = (
    *(int, float, str, bytes, tuple, frozenset, range, enum.Enum, os.PathLike),
    *(np.generic, np.ndarray, Design),
)
# A later field of these counts only where it is set, so that it leaves older stores valid.
_FIRST_FIELDS = {
    Assay: (
        *("lod", "load_mean", "load_sd", "volume_sd", "volume_max", "false_positive"),
        *("false_negative", "ct_at_lod", "ct_slope", "ct_sd"),
    ),
    Bayes: ("assay", "prevalence", "seed", "positive_threshold", "retest_threshold"),
}


def settings_of(jobs: Sequence[Job]) -> tuple[dict[str, Any], str]:
    """The settings of the jobs of one sweep, and a digest of their state."""
    return _Describer(with_state=False).jobs(jobs), _digest(_Describer(with_state=True).jobs(jobs))


def _digest(content: Any) -> str:
    data = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def _fields(value: Any) -> dict[str, Any]:
    unset = {
        field.name
        for kind, first in _FIRST_FIELDS.items()
        if isinstance(value, kind)
        for field in dataclasses.fields(kind)
        if field.name not in first and getattr(value, field.name) == field.default
    }
    names = (field.name for field in dataclasses.fields(value) if field.init)
    return {name: getattr(value, name) for name in names if name not in unset}


def _condition(condition: Condition) -> dict[str, Any]:
    settings = {**condition._asdict(), "assay": _fields(condition.assay)}
    if condition.rounds is None:
        del settings["rounds"]  # As in the stores from before there were rounds.
    return settings


def _name(thing: Any) -> str:
    return str(getattr(thing, "__name__", type(thing).__name__))


def _is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("poolsieve.")


def _code_objects(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _code_objects(constant)


class _Describer:
    def __init__(self, *, with_state: bool) -> None:
        self.with_state = with_state
        self.open: list[int] = []  # What is being described, so that a cycle ends.
        self.sources: dict[int, Any] = {}

    def jobs(self, jobs: Sequence[Job]) -> dict[str, Any]:
        first = jobs[0]
        return {
            "seed": first.seed,
            "fresh_design": first.fresh_design,
            "load_distribution": self.value(first.loads),
            "conditions": list(map(_condition, first.conditions)),
            "designs": [
                {**self.choice(job.design), "decoders": [self.choice(d) for d in job.decoders]}
                for job in jobs
            ],
        }

    def choice(self, choice: Choice) -> dict[str, Any]:
        if id(choice.source) not in self.sources:
            self.sources[id(choice.source)] = self.value(choice.source)
        return {"kind": self.sources[id(choice.source)], "with": self.value(choice.parameters)}

    def value(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | str):
            return value
        if isinstance(value, float):
            return float(value) if np.isfinite(value) else str(value)
        if isinstance(value, np.generic) and not isinstance(value.item(), np.generic):
            return self.value(value.item())
        if isinstance(value, bytes | complex | range | enum.Enum | os.PathLike):
            return repr(value)
        if id(value) in self.open or len(self.open) > _DEEPEST:
            return _name(value)
        self.open.append(id(value))
        try:
            return self.compound(value)
        finally:
            self.open.pop()

    def compound(self, value: Any) -> Any:
        if isinstance(value, Design):
            pairs = [self.value(np.asarray(each, dtype="<i8")) for each in value.memberships()]
            return _digest([value.n_samples, value.n_pools, pairs])
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return _digest([value.shape, value.dtype.str, _digest(value.tobytes())])
        if isinstance(value, Mapping):
            return {json.dumps(self.value(key)).strip('"'): self.value(value[key]) for key in value}
        if isinstance(value, list | tuple | np.ndarray):
            return [self.value(each) for each in value]
        if isinstance(value, set | frozenset):
            return sorted(_digest(self.value(each)) for each in value)
        if isinstance(value, functools.partial):
            return self.value([value.func, value.args, value.keywords])
        if inspect.ismethod(value):
            return self.value([value.__func__, value.__self__])
        if inspect.isfunction(value) or inspect.isclass(value):
            return _name(value) if _is_ours(value) else f"{_name(value)}, code {self.code(value)}"
        if inspect.ismodule(value) or inspect.isroutine(value):
            return _name(value)
        return self.instance(value)

    def instance(self, value: Any) -> Any:
        if dataclasses.is_dataclass(value):
            content = {name: self.value(each) for name, each in _fields(value).items()}
        else:
            slots = [name for name in getattr(value, "__slots__", ()) if hasattr(value, name)]
            names = [*getattr(value, "__dict__", ()), *slots]
            content = {name: self.held(getattr(value, name)) for name in names}
        return {"class": self.value(type(value)), **content}

    def held(self, value: Any) -> Any:
        """A value that code refers to, as opposed to one that the sweep was given."""
        fixed = (
            isinstance(value, _FIXED)
            or callable(value)
            or hasattr(value, "decode")
            or (dataclasses.is_dataclass(value) and type(value).__hash__ is not None)
        )
        plain = isinstance(value, list | dict | set)
        return self.value(value) if fixed or (plain and self.with_state) else _name(value)

    def code(self, owner: Any) -> str:
        if inspect.isclass(owner):
            bases = [base for base in owner.__mro__ if base.__module__ == owner.__module__]
            members = [(key, member) for base in bases for key, member in vars(base).items()]
            wanted = ("__init__", "__post_init__", "__call__")
            return _digest(
                [
                    [key, self.held(getattr(member, "__func__", member))]
                    for key, member in members
                    if key in wanted or not key.startswith("__")
                ]
            )
        parts = [self.value([owner.__defaults__, owner.__kwdefaults__])]
        for code in _code_objects(owner.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, types.CodeType)]
            parts.append([_digest(code.co_code), code.co_names, self.value(constants)])
            used = [owner.__globals__[name] for name in code.co_names if name in owner.__globals__]
            parts.extend(self.referred(each, owner) for each in used)
        for cell in owner.__closure__ or ():
            try:
                parts.append(self.held(cell.cell_contents))
            except ValueError:  # The variable has no value yet.
                parts.append(None)
        return _digest(parts)

    def referred(self, value: Any, function: Any) -> Any:
        """A global. Code from other modules counts as a library, and is known by name."""
        is_code = inspect.isfunction(value) or inspect.isclass(value)
        if is_code and value.__module__ != function.__module__:
            return _name(value)
        return self.held(value)
