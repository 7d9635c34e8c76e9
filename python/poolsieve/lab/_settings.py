"""A lab's usual options, for every step."""

from __future__ import annotations

import copy
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from poolsieve._errors import StrPath, file_error, listed
from poolsieve.assay import Assay

_Check = Callable[[Any], Any]  # Gives the value as it is kept, or raises what it must be.


def _kind(kind: type, wanted: str) -> _Check:
    def check(value: Any) -> Any:
        if not isinstance(value, kind) or value == "":
            raise TypeError(wanted)
        return value

    return check


_text, _flag = _kind(str, "text in quotes"), _kind(bool, "true or false")


def _number(value: Any) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and 0 <= value < math.inf):
        raise TypeError("a number from 0, without quotes")
    return float(value)


def _count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 0:
        raise TypeError("a whole number, without quotes")
    return int(value)


def _share(value: Any) -> float:
    try:
        percent = isinstance(value, str) and value.endswith("%")
        if (share := _number(float(value[:-1]) / 100 if percent else value)) <= 1:
            return share
    except (TypeError, ValueError):
        pass
    raise TypeError('a share such as 0.02 or "2%"')


def _shares(value: Any) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        return {_text(name): _share(each) for name, each in value.items()}
    return _share(value)


def _names(value: Any) -> tuple[str, ...]:
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if isinstance(value, Mapping) or not all(isinstance(name, str) and name for name in names):
        raise TypeError('a name or a list of names, such as ["N", "ORF1ab"]')
    return names


def _groups(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping) or not all(value.values()):
        raise TypeError('a table of each pathogen\'s targets, such as { Flu = ["FluA", "FluB"] }')
    return {_text(name): _names(targets) for name, targets in value.items()}


def _dyes(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise TypeError('a table of each target\'s dye, such as { N = "FAM", RP = "VIC" }')
    return {_text(target): _text(dye) for target, dye in value.items()}


def _path(value: Any) -> Path:
    return Path(value if isinstance(value, os.PathLike) else _text(value))


def _one_of(*choices: object) -> _Check:
    def check(value: Any) -> Any:
        if value not in choices:
            raise TypeError(f"one of {listed(map(repr, choices))}")
        return choices[choices.index(value)]

    return check


def _in(section: str, check: _Check) -> Any:
    return field(default=None, metadata={"section": section, "check": check})


# ruff: noqa: RUF009 (each call gives a dataclass field)
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Settings:
    """What a lab would otherwise type every day. Each field is the option of the same name.

    None leaves an option at its default. Change one with `dataclasses.replace`. A step takes
    these as `settings=`, ignores those that do not apply, and lets its arguments override them.
    """

    assay: Assay | None = _in("assay", _kind(Assay, "an Assay"))

    target: Sequence[str] | None = _in("results", _names)
    control_target: str | None = _in("results", _text)
    panel: bool | None = _in("results", _flag)
    pathogens: Mapping[str, Sequence[str]] | None = _in("results", _groups)
    ct_cutoff: float | None = _in("results", _number)
    match: str | None = _in("results", _one_of("name", "well", "rows", "columns"))
    id_column: str | None = _in("results", _text)
    well_column: str | None = _in("results", _text)
    target_column: str | None = _in("results", _text)
    value_column: str | None = _in("results", _text)

    positive_threshold: float | None = _in("calls", _share)
    retest_threshold: float | None = _in("calls", _share)

    sample_id_column: str | None = _in("samples", _text)
    sample_well_column: str | None = _in("samples", _text)
    sample_plate_column: str | None = _in("samples", _text)

    layout: Path | None = _in("plates", _path)
    plate_size: int | None = _in("plates", _one_of(96, 384))
    controls: Sequence[str] | None = _in("plates", _names)
    instrument: str | None = _in("plates", _text)
    dyes: Mapping[str, str] | None = _in("plates", _dyes)
    negative_controls: Sequence[str] | None = _in("plates", _names)
    positive_controls: Sequence[str] | None = _in("plates", _names)
    passive_reference: str | None = _in("plates", _text)
    plate_type: str | None = _in("plates", _one_of("white", "clear"))
    protocol: str | None = _in("plates", _text)

    prevalence: float | Mapping[str, float] | None = _in("plan", _shares)
    loads: Path | None = _in("plan", _path)
    readout: str | None = _in("plan", _one_of("binary", "ct"))
    max_pools: int | None = _in("plan", _count)
    min_sensitivity: float | None = _in("plan", _share)
    max_pool_size: int | None = _in("plan", _count)
    max_weight: int | None = _in("plan", _count)

    robot: str | None = _in("worklist", _one_of("csv", "tecan", "ot2", "flex", "sheet"))
    volume: float | None = _in("worklist", _number)
    pool_volume: float | None = _in("worklist", _number)
    min_volume: float | None = _in("worklist", _number)
    well_capacity: float | None = _in("worklist", _number)
    sample_volume: float | None = _in("worklist", _number)
    dead_volume: float | None = _in("worklist", _number)
    sample_order: str | None = _in("worklist", _one_of("rows", "columns"))
    rack_shape: str | None = _in("worklist", _text)
    tip_per: str | None = _in("worklist", _one_of("transfer", "sample"))
    mix: int | None = _in("worklist", _count)
    liquid_class: str | None = _in("worklist", _text)
    tip_capacity: float | None = _in("worklist", _number)
    pipette: str | None = _in("worklist", _text)
    mount: str | None = _in("worklist", _one_of("left", "right"))
    sample_labware: str | None = _in("worklist", _text)
    pool_labware: str | None = _in("worklist", _text)
    mix_pipette: str | None = _in("worklist", _text)

    def __post_init__(self) -> None:
        for name, value in self._given().items():
            object.__setattr__(self, name, _checked(name, value))
        for name, rivals in _RIVALS.items():
            for rival in rivals:
                if getattr(self, name) and getattr(self, rival):
                    raise ValueError(f"{name} and {rival} are both set; keep one")

    @classmethod
    def read(cls, path: StrPath) -> Settings:
        """Read a settings file. The paths in it start from its own folder."""
        from poolsieve.io._settings_file import read_settings

        values = read_settings(path, _SECTIONS)
        try:
            for name in values.keys() & _PATHS:
                values[name] = Path(path).parent / _checked(name, values[name])
            return cls(**values)
        except ValueError as error:
            raise file_error(path, str(error)) from None

    def write(self, path: StrPath) -> None:
        """Save the fields that are set, as TOML."""
        from poolsieve.io._settings_file import write_settings

        write_settings(path, self._given(), _SECTIONS)

    @property
    def targets(self) -> tuple[str, ...]:
        """Every target that is named as a pathogen's."""
        groups = [self.target or (), *(self.pathogens or {}).values()]
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def _overridden(self, arguments: Mapping[str, Any]) -> Settings:
        """With the arguments that are not None; '' clears. The step that uses a value checks it."""
        given = {name: value for name, value in arguments.items() if value is not None}
        if unknown := given.keys() - _SECTIONS.keys():
            raise TypeError(f"there is no setting {min(unknown)!r}")
        new = copy.copy(self)
        for name in given:
            no_panel = name == "panel" and not given[name]
            vars(new).update(dict.fromkeys(["pathogens"] if no_panel else _RIVALS.get(name, ())))
        for name, value in given.items():
            if isinstance(value, str | list) and value in ("", [""]):
                vars(new)[name] = None
                continue
            plain = _FIELDS[name].metadata["check"] not in (_names, _groups, _dyes, _path)
            vars(new)[name] = value if plain and name != "assay" else _checked(name, value)
        return new

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Settings) else NotImplemented

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{k}={v!r}' for k, v in self._given().items())})"


_FIELDS = {each.name: each for each in fields(Settings)}
_SECTIONS = {name: each.metadata["section"] for name, each in _FIELDS.items()}
_PATHS = {name for name, each in _FIELDS.items() if each.metadata["check"] is _path}
# Two ways to say one thing: an argument for either drops the setting for the other.
_RIVALS = {
    "volume": ("pool_volume",),
    "pool_volume": ("volume",),
    "target": ("panel", "pathogens"),
    "panel": ("target",),
    "pathogens": ("target",),
}


def _checked(name: str, value: object) -> Any:
    try:
        return _FIELDS[name].metadata["check"](value)
    except (TypeError, OverflowError) as error:
        wanted = error if isinstance(error, TypeError) else "a smaller number"
        raise ValueError(f"{name} must be {wanted}; got {value!r:.60}") from None
