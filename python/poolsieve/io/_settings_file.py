"""The lab's settings file: TOML, with the options in sections."""

from __future__ import annotations

import dataclasses
import difflib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from poolsieve._errors import StrPath, check_version, file_error, quoted
from poolsieve._write import write_atomically
from poolsieve.assay import Assay
from poolsieve.io._toml import read_toml

FORMAT_VERSION = 1
_ASSAY = [each.name for each in dataclasses.fields(Assay)]


def read_settings(path: StrPath, sections: Mapping[str, str]) -> dict[str, Any]:
    """The file's values by name, with the assay as one. `sections` has every name's section.

    No two sections share a name, so a line that is typed under the wrong heading still counts.
    """
    content, guessed = read_toml(path, example='control_target = "MS2"')
    check_version(path, content.pop("format_version", FORMAT_VERSION), FORMAT_VERSION)
    if guessed and not str(content).isascii():
        raise file_error(path, "is not Unicode, so its names may be misread; save it as UTF-8")
    known = [*(name for name in sections if name != "assay"), *_ASSAY]
    values: dict[str, Any] = {}
    for key, value in _entries(content, set(sections.values())):
        name = key.replace("-", "_")
        if name not in known:
            close = difflib.get_close_matches(
                name.lower(), {*known, *sections.values()} - {name}, 1
            )
            fix = f"did you mean {close[0]}?" if close else "see the manual's list of settings"
            raise file_error(path, f"has no setting {quoted(key)}; {fix}")
        if name in values:
            raise file_error(path, f"sets {name} twice; keep one")
        values[name] = value
    if assay := {name: values.pop(name) for name in _ASSAY if name in values}:
        try:
            values["assay"] = Assay(**assay)
        except (ValueError, OverflowError) as error:
            raise file_error(path, str(error)) from None
    return values


def _entries(content: dict[str, Any], headings: set[str]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if key in headings and isinstance(value, dict):
            yield from value.items()
        else:
            yield key, value


def write_settings(path: StrPath, values: Mapping[str, Any], sections: Mapping[str, str]) -> None:
    """A file in the settings' own folder is named from there, so that the folder can be moved."""
    import tomli_w

    folder = Path(os.path.abspath(path)).parent  # noqa: PTH100 (links stay as they are)
    content: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, value in values.items():
        if isinstance(value, Assay):
            content[name] = dataclasses.asdict(value)
            continue
        if isinstance(value, Path):
            whole = Path(os.path.abspath(value))  # noqa: PTH100
            value = (whole.relative_to(folder) if folder in whole.parents else whole).as_posix()
        content.setdefault(sections[name], {})[name] = value
    write_atomically(path, tomli_w.dumps(content))
