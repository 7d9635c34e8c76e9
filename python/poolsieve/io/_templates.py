"""Filling the files in templates/, so that users' text stays text."""

from __future__ import annotations

import json
from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


def render_html(template: str, package: str = "poolsieve.io", /, **values: object) -> str:
    """A page in which every value is escaped, with its invisible characters spelt out.

    The template is in `package`'s templates/, and may extend those of io.
    """
    return _environment(package, html=True).get_template(template).render(values)


def render_python(template: str, **values: object) -> str:
    """Source code in which every value is an ASCII literal."""
    return _environment("poolsieve.io", html=False).get_template(template).render(values)


@cache
def _environment(package: str, *, html: bool) -> Environment:
    return Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("poolsieve.io")]),
        autoescape=html,
        finalize=_visible if html else _literal,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _visible(value: object) -> object:
    """Control and direction marks could hide or reorder the characters of an id."""
    text = str(value)
    if isinstance(value, Markup) or text.isprintable():
        return value
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _literal(value: object) -> str:
    plain = isinstance(value, str) and value.isascii()
    return json.dumps(value) if plain else ascii(value)  # The first has the usual double quotes.
