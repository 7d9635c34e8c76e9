"""The designs and decoders of a sweep, from the ways in which a user may name them."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve import decoders, designs
from poolsieve.assay import Assay
from poolsieve.design import Design

KNOWN = "known"  # As a parameter's value: the sweep fills in the truth.
MOST_ROWS = 100_000
_NOT_KINDS = ("summary", "Summary", "Decoder")
_KNOWABLE = {"design": ("k", "assay"), "decoder": ("k", "assay", "prevalence")}


@dataclass(frozen=True)
class Choice:
    """One design or decoder: an object, or a class or function and its parameters."""

    name: str
    source: Any
    parameters: dict[str, Any]
    seeded: bool = False  # A design function to which the sweep gives the seed.

    @functools.cached_property
    def is_bayes(self) -> bool:
        return self._kind is decoders.Bayes

    @functools.cached_property
    def is_users(self) -> bool:
        """Whether this decoder is none of ours, so that only running it shows what it calls."""
        return not self._kind.__module__.startswith("poolsieve.decoders.")

    @property
    def _kind(self) -> type:
        return self.source if inspect.isclass(self.source) else type(self.source)

    def known(self, **truth: Any) -> dict[str, Any]:
        """The parameters that asked for the truth, with their values."""
        return {name: truth[name] for name, value in self.parameters.items() if is_known(value)}

    def design(self, known: Mapping[str, Any], seed: int) -> Design:
        if isinstance(self.source, Design):
            return self.source
        made = self.source(
            **{**self.parameters, **known}, **({"seed": seed} if self.seeded else {})
        )
        return made if isinstance(made, Design) else Design.from_matrix(made)

    def decoder(self, known: Mapping[str, Any]) -> Any:
        parameters = {**self.parameters, **known}
        if inspect.isclass(self.source):
            return self.source(**parameters)
        return functools.partial(self.source, **parameters) if parameters else self.source

    def columns(self) -> dict[str, Any]:
        """The settings that tell this choice from its neighbours, as plain values."""
        settings = dict(self.parameters)
        if dataclasses.is_dataclass(self.source) and not inspect.isclass(self.source):
            for field in dataclasses.fields(self.source):
                value = getattr(self.source, field.name, None)
                if field.repr and repr(value) != repr(field.default):
                    settings[field.name] = value
        return {name: _plain(value) for name, value in settings.items()}


def is_known(value: object) -> bool:
    return isinstance(value, str) and value == KNOWN


def axis(name: str, value: Any) -> list[Any]:
    """The values of one axis of the grid: those of a list, or the one value given."""
    if getattr(value, "ndim", None) == 1:  # An array, or a column of a table.
        value = value.tolist()
    if not isinstance(value, list | tuple | range | Iterator) or hasattr(value, "decode"):
        value = [value]
    values = list(itertools.islice(value, MOST_ROWS + 1))
    if not values:
        raise ValueError(f"{name} is an empty list; give at least one value")
    return [each.item() if isinstance(each, np.generic) else each for each in values]


def combinations(settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every choice of one value from each list among the settings."""
    axes = {name: axis(name, value) for name, value in settings.items()}
    check_size(math.prod(map(len, axes.values())))
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def check_size(rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(f"this sweep has over {MOST_ROWS:,} rows; split it into smaller ones")


def make_assay(value: object) -> Assay:
    """An `Assay`, or one from a mapping of its fields."""
    if isinstance(value, Assay):
        return value
    if not isinstance(value, Mapping):
        raise ValueError(f"assay must be an Assay or a table of its settings, got {value!r:.60}")
    _check_call("the assay", Assay, value)
    return Assay(**value)


def choices(role: str, entry: Any) -> list[Choice]:
    """The designs or decoders (`role`) that one entry stands for."""
    settings = dict(entry) if isinstance(entry, Mapping) else {"kind": entry}
    if "kind" not in settings:
        raise ValueError(f"a {role} needs a kind: one of {', '.join(_built_in(role))}, or your own")
    kinds, name = axis("kind", settings.pop("kind")), settings.pop("name", None)
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise ValueError(f"the name of a {role} must be text, got {name!r:.60}")
    make = _design if role == "design" else _decoder
    found = []
    for source in (_look_up(role, kind) for kind in kinds):
        for parameters in combinations(settings):
            for key in (key for key, value in parameters.items() if is_known(value)):
                if key not in _KNOWABLE[role]:
                    raise ValueError(
                        f'{key} cannot be "known"; a {role} can know {", ".join(_KNOWABLE[role])}'
                    )
            if isinstance(parameters.get("assay"), Mapping):
                parameters["assay"] = make_assay(parameters["assay"])
            found.append(make(name or _name_of(role, source), source, parameters))
    return found


def _design(name: str, source: Any, parameters: dict[str, Any]) -> Choice:
    if isinstance(source, Design):
        return _ready_made(name, source, parameters)
    if not callable(source):
        raise ValueError(
            f"a design must be a name, a Design or a function, got {type(source).__name__}; "
            "turn a matrix into one with Design.from_matrix"
        )
    accepted = inspect.signature(source).parameters
    takes_seed = "seed" in accepted or any(p.kind is p.VAR_KEYWORD for p in accepted.values())
    seeded = takes_seed and "seed" not in parameters
    parameters = _with_k(source, parameters)
    _check_call(f"the design {name}", source, {**parameters, **({"seed": 0} if seeded else {})})
    return Choice(name, source, parameters, seeded)


def _decoder(name: str, source: Any, parameters: dict[str, Any]) -> Choice:
    if hasattr(source, "decode") and not inspect.isclass(source):
        return _ready_made(name, source, parameters)
    if not callable(source):
        raise ValueError(
            "a decoder must be a name, a function of (design, results) or an object with such a "
            f"decode method, got {source!r:.60}"
        )
    parameters = _with_k(source, parameters)
    _check_call(f"the decoder {name}", source, parameters, 0 if inspect.isclass(source) else 2)
    return Choice(name, source, parameters)


def _ready_made(name: str, source: Any, parameters: dict[str, Any]) -> Choice:
    if parameters:
        raise ValueError(f"{name} is already made, so it takes no {', '.join(parameters)}")
    return Choice(name, source, {})


def _with_k(source: Callable[..., Any], parameters: dict[str, Any]) -> dict[str, Any]:
    """What cannot work without k is told it."""
    k = inspect.signature(source).parameters.get("k")
    needs_k = k is not None and k.default is k.empty and "k" not in parameters
    return {**parameters, "k": KNOWN} if needs_k else parameters


def _check_call(
    what: str, source: Callable[..., Any], parameters: Mapping[str, Any], positional: int = 0
) -> None:
    signature = inspect.signature(source)
    try:
        signature.bind_partial(*[None] * positional, **parameters)  # Names a misspelling first.
        signature.bind(*[None] * positional, **parameters)
    except TypeError as error:
        takes = ", ".join(signature.parameters) or "nothing"
        given = "it is called with (design, results) and " if positional else "it "
        raise ValueError(f"{what}: {error}; {given}takes {takes}") from None


def _built_in(role: str) -> dict[str, str]:
    """The attribute of `designs` or `decoders` for each name, such as 'max-gap'."""
    names = designs.__all__ if role == "design" else decoders.__all__
    return {_dashed(name): name for name in sorted(names) if name not in _NOT_KINDS}


def _dashed(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_ ]", "-", name.strip()).lower()


def _look_up(role: str, kind: Any) -> Any:
    if not isinstance(kind, str):
        return kind
    names = _built_in(role)
    if _dashed(kind) not in names:
        raise ValueError(f"there is no {role} {kind!r:.60}; use one of {', '.join(names)}")
    return getattr(designs if role == "design" else decoders, names[_dashed(kind)])


def _name_of(role: str, source: Any) -> str:
    if isinstance(source, Design):
        return _dashed(str(source.origin.get("kind", "design")))
    while isinstance(source, functools.partial):
        source = source.func
    named = source if hasattr(source, "__name__") else type(source)
    ours = str(getattr(named, "__module__", "")).startswith("poolsieve.")
    name = str(named.__name__)
    return _dashed(name) if ours else role if name == "<lambda>" else name


def _plain(value: object) -> object:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= 300 and " at 0x" not in text else type(value).__name__
