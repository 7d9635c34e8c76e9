"""The page on which a lab is set up."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, request, url_for

from poolsieve.app._fields import CARDS, FIELDS
from poolsieve.app._requests import BOTH, answered, procedure, text, uploads, workspace
from poolsieve.app._targets import Target, target_settings, targets_of
from poolsieve.assay import Assay
from poolsieve.lab._settings import Settings

pages = Blueprint("setup", __name__)
_ASSAY = [each.name for each in dataclasses.fields(Assay)]
_NAMED_CONTROLS = ("negative_controls", "positive_controls")
_MINIMUM_ROWS = 2


@pages.route("/setup", methods=BOTH)
def setup() -> Any:
    return answered("setup", _values, {"save": _save, "add": _add})


def _values() -> dict[str, Any]:
    """After a refusal, what was typed is shown again."""
    own, is_retyped = procedure(), text("do") == "save"
    checksum, (settings, damage) = own._checksum, own._editable()
    saved = {**_shown(settings), "checksum": checksum, "procedure_name": own.name}
    typed = request.form.to_dict() if is_retyped else saved
    rows = _typed_targets() if is_retyped else targets_of(settings)
    rows += [Target()] * max(_MINIMUM_ROWS - len(rows), 0)
    return {
        "typed": typed,
        "cards": CARDS,
        "targets": rows,
        "lab": settings,
        "damage": damage,
        "procedure": own,
        "events": workspace()._history.events("")[:-101:-1],
    }


def _shown(settings: Settings) -> dict[str, str]:
    values = (
        dict.fromkeys(f.name for f in FIELDS) | vars(settings) | vars(settings.assay or Assay())
    )
    named = {well for name in _NAMED_CONTROLS for well in values[name] or ()}
    values["controls"] = [well for well in settings.controls or () if well not in named]
    return {field.name: field.shown(values[field.name]) for field in FIELDS} | {
        "panel": "yes" if settings.panel or settings.pathogens else "",
        "control_target": settings.control_target or "",
        "control_dye": (settings.dyes or {}).get(settings.control_target or "", ""),
    }


def _typed_targets() -> list[Target]:
    columns = (map(str.strip, request.form.getlist(name)) for name in Target._fields)
    return [Target(*row) for row in zip(*columns, strict=False)]


def _save() -> str:
    own = procedure()
    settings, _ = own._editable()
    shown = _shown(settings)
    # A field that was not touched keeps its value, which may be one that the form cannot show.
    changes = {f.name: f.read(text(f.name)) for f in FIELDS if text(f.name) != shown[f.name]}
    if typed := {name: changes.pop(name) for name in _ASSAY if name in changes}:
        changes["assay"] = _assay(settings, typed)
    wells = [f.read(text(f.name)) or [] for f in FIELDS if f.name in ("controls", *_NAMED_CONTROLS)]
    changes["controls"] = [*dict.fromkeys(well for each in wells for well in each)] or None
    control = Target(text("control_target"), text("control_dye"))
    changes |= target_settings(settings, _typed_targets(), control, panel=bool(text("panel")))
    for name in ("layout", "loads"):
        if files := uploads(name):
            changes[name] = workspace()._upload(workspace()._keep(files[0]))
        elif text(f"no_{name}"):
            changes[name] = None
    own._save_if_unchanged(text("checksum"), name=request.form.get("procedure_name"), **changes)
    if run_id := request.args.get("run"):
        return url_for("home.run", run_id=run_id)
    return url_for("home.runs", saved=1)


def _add() -> str:
    new = workspace().add_procedure(text("new_name"), procedure().settings)
    return url_for("setup.setup", procedure=new.key, added=1)


def _assay(settings: Settings, typed: Mapping[str, Any]) -> Assay:
    given = {name: getattr(Assay(), name) if v is None else v for name, v in typed.items()}
    return dataclasses.replace(settings.assay or Assay(), **given)
