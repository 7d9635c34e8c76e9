"""A lab's own options for every day, for every step."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poolsieve._errors import StrPath, file_error, named
from poolsieve.assay import Assay
from poolsieve.options import (
    _decoding,
    _pipetting,
    _planning,
    _plates,
    _reading,
    _rounds,
    _samples,
    _words,
)
from poolsieve.options._kinds import Kind, instance_of
from poolsieve.options._option import Group, given, option, option_group, options_of


@option_group
class _Assay(Group, section="assay"):
    assay: Assay | None = option(
        Kind(instance_of(Assay, "an Assay")), "Assay", "The assay.", form=None
    )


@option_group
class Settings(
    _Assay,
    _reading.Targets,
    _reading.ResultColumns,
    _words.LabWords,
    _reading.Controls,
    _reading.ControlLimits,
    _decoding.CallRules,
    _rounds.RoundRules,
    _samples.SheetColumns,
    _plates.Plates,
    _plates.Procedure,
    _plates.Instrument,
    _planning.Expectations,
    _planning.Limits,
    _pipetting.Pipette,
    _pipetting.Transfers,
    _pipetting.Robots,
):
    """What a lab would otherwise type every day. Each field is the option of the same name.

    None leaves an option at its default. Change one with `dataclasses.replace`. A step takes
    these as `settings=`, ignores those that do not apply, and lets its arguments override them.
    """

    def __post_init__(self) -> None:
        values = given(self)
        for name, value in values.items():
            object.__setattr__(self, name, OPTIONS[name].checked(value))
            for other in OPTIONS[name].replaces:
                if value and values.get(other):
                    raise ValueError(f"{named(name)} and {named(other)} are both set; keep one")

    @classmethod
    def read(cls, path: StrPath) -> Settings:
        """Read a settings file. The paths in it start from its own folder."""
        from poolsieve.io._settings_file import read_settings

        values = read_settings(path, SECTIONS)
        try:
            for name, value in values.items():
                if OPTIONS[name].kind.word is Path:
                    values[name] = Path(path).parent / OPTIONS[name].checked(value)
            return cls(**values)
        except ValueError as error:
            raise file_error(path, str(error)) from None

    def write(self, path: StrPath) -> None:
        """Save the fields that are set, as TOML."""
        from poolsieve.io._settings_file import write_settings

        values = given(self)
        write_settings(path, {name: values[name] for name in SECTIONS if name in values}, SECTIONS)

    @property
    def targets(self) -> tuple[str, ...]:
        """Every target that is named as a pathogen's."""
        groups = [self.target or (), *(self.pathogens or {}).values()]
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def _overridden(self, arguments: Mapping[str, Any]) -> Settings:
        """With the arguments that are not None; '' clears. The step checks a single value."""
        values = {name: value for name, value in arguments.items() if value is not None}
        if unknown := values.keys() - OPTIONS.keys():
            raise TypeError(f"there is no setting {min(unknown)!r}")
        new = copy.copy(self)
        for name, value in values.items():
            no_panel = name == "panel" and not value
            vars(new).update(dict.fromkeys(["pathogens"] if no_panel else OPTIONS[name].replaces))
        for name, value in values.items():
            kind = OPTIONS[name].kind
            if isinstance(value, str | list) and value in ("", [""]):
                value = None
            elif name == "assay" or kind.word is Path or (kind.repeats and kind.unit != "%"):
                value = OPTIONS[name].checked(value, named(name))
            vars(new)[name] = value
        return new


OPTIONS = options_of(Settings)
GROUPS: tuple[type[Group], ...] = Settings.__bases__
SECTIONS = {name: str(group._section) for group in GROUPS for name in options_of(group)}
