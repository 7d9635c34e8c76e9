"""An assay's settings, from TOML."""

from __future__ import annotations

import dataclasses

from poolsieve._errors import StrPath, check_version, file_error, quoted
from poolsieve.assay import Assay
from poolsieve.io._toml import read_toml

FORMAT_VERSION = 1


def read_assay(path: StrPath) -> Assay:
    """Read `Assay`'s fields from a TOML file, at the top level or under `[assay]`."""
    settings, _ = read_toml(path, example="lod = 100")
    if isinstance(settings.get("assay"), dict):
        section = settings.pop("assay")
        if twice := sorted(settings.keys() & section.keys()):
            raise file_error(path, f"sets {twice[0]} both above and under [assay]; keep one")
        settings.update(section)
    check_version(path, settings.pop("format_version", FORMAT_VERSION), FORMAT_VERSION)
    known = [field.name for field in dataclasses.fields(Assay)]
    for key, value in settings.items():
        if key not in known:
            raise file_error(path, f"has no setting {quoted(key)}; use {', '.join(known)}")
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise file_error(path, f"{key} must be a number without quotes, got {value!r:.60}")
    try:
        return Assay(**settings)
    except (ValueError, OverflowError) as error:
        raise file_error(path, str(error)) from None
