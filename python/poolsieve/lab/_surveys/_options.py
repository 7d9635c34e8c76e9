"""The options that estimating and planning share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from poolsieve._detection import Floats
from poolsieve._errors import named
from poolsieve.assay import Assay
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.options._option import Group
from poolsieve.options._studies import checked

_G = TypeVar("_G", bound=Group)


def checked_group(group: type[_G], arguments: Mapping[str, Any]) -> _G:
    """From a step's `locals()`. One name becomes a list of names, and "2%" a share."""
    return group(**checked(group, arguments))


def assay_and_loads(
    log: Log, settings: Settings, arguments: Mapping[str, Any], *, wanted: bool = True
) -> tuple[Assay | None, Floats | None]:
    """Unless it is `wanted`, the assay of the settings is left out."""
    assay = settings.assay if wanted or arguments["assay"] is not None else None
    if assay is None and arguments["loads"] is not None:
        raise ValueError(f"{named('loads')} needs {named('assay')}, which gives the limit")
    return assay, log.loads(arguments["loads"] or settings.loads, assay) if assay else None
