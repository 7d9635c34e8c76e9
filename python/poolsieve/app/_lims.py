"""The page on which the format of the LIMS file is set."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, request, url_for

from poolsieve import runs
from poolsieve.app._fields import Field
from poolsieve.app._requests import BOTH, answered, text, workspace
from poolsieve.runs._lims import COLUMNS, DATES, SEPARATORS, WORDS

pages = Blueprint("lims", __name__)
_PLACE = Field("place", "Position", "number")
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "separator": ("Separator", SEPARATORS),
    "decimal_comma": ("Decimals", {False: "31.50", True: "31,50"}),
    "dates": ("Dates", DATES),
    "header": ("First row", {True: "Headings", False: "No headings"}),
}


@pages.route("/setup/lims", methods=BOTH)
def form() -> Any:
    def values() -> dict[str, Any]:
        typed = request.form or _shown(workspace().lims_format)
        return {"typed": typed, "columns": COLUMNS, "words": WORDS, "choices": _CHOICES}

    return answered("lims", values, {"save": _save})


def _shown(own: runs.LimsFormat) -> dict[str, str]:
    typed = {f"word-{word}": value for word, value in own.words.items()}
    for place, (name, heading) in enumerate(own.columns.items(), 1):
        typed |= {f"place-{name}": str(place), f"heading-{name}": heading}
    for name, (_, choices) in _CHOICES.items():
        if getattr(own, name) in choices:
            typed[name] = str([*choices].index(getattr(own, name)))
    return typed


def _save() -> str:
    places = {n: place for n in COLUMNS if (place := _PLACE.read(text(f"place-{n}"))) is not None}
    if len({*places.values()}) < len(places):
        raise ValueError("Two columns have the same position. Give each its own.")
    chosen = {}
    for name, (_, choices) in _CHOICES.items():
        numbered = {str(at): each for at, each in enumerate(choices)}
        chosen[name] = numbered[text(name)] if text(name) in numbered else abort(400)
    own = runs.LimsFormat(
        columns={n: text(f"heading-{n}") or n for n in sorted(places, key=places.__getitem__)},
        words={word: text(f"word-{word}") for word in WORDS if text(f"word-{word}")},
        **chosen,
    )
    workspace().lims_format = own
    return url_for("lims.form", saved=1)
