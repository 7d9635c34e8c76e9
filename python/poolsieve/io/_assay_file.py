"""An assay's settings, as TOML.

Format version 2 adds `detection`. A file that does not need it is written as version 1, which
every release reads; one that does makes an older release ask for an upgrade.
"""

from __future__ import annotations

import dataclasses
import textwrap
from collections.abc import Iterable, Mapping

from poolsieve._errors import StrPath, check_version, file_error, quoted
from poolsieve.assay import Assay
from poolsieve.io._toml import read_toml

FORMAT_VERSION = 2


def read_assay(path: StrPath) -> Assay:
    """Read `Assay`'s fields from a TOML file, at the top level or under `[assay]`."""
    settings, _ = read_toml(path, example="lod = 100")
    if isinstance(settings.get("assay"), dict):
        section = settings.pop("assay")
        if twice := sorted(settings.keys() & section.keys()):
            raise file_error(path, f"sets {twice[0]} both above and under [assay]; keep one")
        settings.update(section)
    if not isinstance(settings.get("format_version"), str):
        check_version(path, settings.pop("format_version", FORMAT_VERSION), FORMAT_VERSION)
    known = [field.name for field in dataclasses.fields(Assay)]
    for key, value in settings.items():
        if key not in (*known, "format_version"):
            raise file_error(path, f"has no setting {quoted(key)}; use {', '.join(known)}")
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if key != "detection" and not is_number:
            raise file_error(path, f"{key} must be a number without quotes, got {value!r:.60}")
    try:
        return Assay(**settings)
    except (ValueError, OverflowError) as error:
        raise file_error(path, str(error)) from None


def assay_text(assay: Assay, remarks: Mapping[str, str], heading: Iterable[str] = ()) -> str:
    """The file for an assay: the fields with a remark or off their default, under comments."""
    lines = [f"# {line}" for text in heading for line in textwrap.wrap(_comment(text), 98)]
    lines.append(f"format_version = {1 if assay.detection == 'threshold' else 2}")
    for field in dataclasses.fields(Assay):
        value = getattr(assay, field.name)
        if field.name in remarks or value != field.default:
            line = f"{field.name} = " + (f'"{value}"' if isinstance(value, str) else repr(value))
            remark = remarks.get(field.name)
            lines.append(f"{line:<24}  # {_comment(remark)}" if remark else line)
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """A name from a user's file must not end the comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
