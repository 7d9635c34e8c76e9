"""The targets as a table of names, dyes and pathogens, to and from the settings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from poolsieve.lab._settings import Settings


class Target(NamedTuple):
    """In a panel, an empty `pathogen` is one named as the target."""

    name: str = ""
    dye: str = ""
    pathogen: str = ""


def targets_of(settings: Settings) -> list[Target]:
    """All but the internal control."""
    dyes = settings.dyes or {}
    owners = {each: name for name, own in (settings.pathogens or {}).items() for each in own}
    return [
        Target(name, dyes.get(name, ""), "" if owners.get(name) == name else owners.get(name, ""))
        for name in dict.fromkeys([*settings.targets, *dyes])
        if name != settings.control_target
        and (name in settings.targets or settings.panel or not settings.targets)
    ]


def target_settings(
    settings: Settings, rows: Sequence[Target], control: Target, *, panel: bool
) -> dict[str, Any]:
    """The changes to `settings`. There are none if the table is as `targets_of` gave it."""
    rows = [row for row in rows if any(row)]
    own = Target(
        settings.control_target or "", (settings.dyes or {}).get(settings.control_target or "", "")
    )
    if (rows, control, panel) == (
        targets_of(settings),
        own,
        bool(settings.panel or settings.pathogens),
    ):
        return {}
    every = [*rows, control] if any(control) else rows
    names = [row.name.casefold() for row in every]
    if "" in names:
        raise ValueError("A target has a dye or a pathogen but no name. Name it, or empty its row.")
    if len(set(names)) < len(names):
        raise ValueError("Two targets have the same name. Give each once.")
    pathogens: dict[str, list[str]] = {}
    for row in rows:
        pathogens.setdefault(row.pathogen or row.name, []).append(row.name)
    return {
        "target": None if panel else [row.name for row in rows] or None,
        "pathogens": (pathogens or None) if panel else None,
        "panel": True if panel else None,  # So that no pathogen of an export goes unread.
        "control_target": control.name or None,
        "dyes": {row.name: row.dye for row in every if row.dye} or None,
    }
