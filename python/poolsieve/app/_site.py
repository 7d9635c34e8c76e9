"""The Flask application: its pages, its templates, and what it says when something fails."""

from __future__ import annotations

import mimetypes
import re
import secrets
from datetime import datetime
from typing import Any

from flask import Flask, abort, g, render_template, request
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from markupsafe import Markup
from werkzeug.exceptions import HTTPException

from poolsieve import __version__
from poolsieve._errors import naming
from poolsieve.app import (
    _figures,
    _home,
    _lims,
    _planning,
    _pooling,
    _record,
    _release,
    _results,
    _retests,
    _setup,
    _studies,
)
from poolsieve.app._fields import label
from poolsieve.app._guards import MOST_BYTES, same
from poolsieve.app._jobs import Jobs
from poolsieve.app._requests import workspace as own_workspace
from poolsieve.app._wording import problem, sentence
from poolsieve.io._templates import _visible
from poolsieve.report._calls import probability_text
from poolsieve.runs import DamageError, Workspace
from poolsieve.runs._plan import has_newer_settings

_BARCODE = re.compile(r"(?=.*\d)(?=.*\w-\w).{,40}")
_UNBROKEN = Markup('<span class="nowrap">%s</span>')
_REFUSALS = {
    403: "That form did not come from this start of poolsieve. Open the page again.",
    404: "There is no such page.",
    413: f"That is too large. Files can be up to {MOST_BYTES >> 20} MB in all.",
    500: "poolsieve met a fault of its own. Your runs are safe. Its window has the details.",
}


def make_site(workspace: Workspace) -> Flask:
    # On Windows the registry may say otherwise, and a browser then refuses the files.
    for kind, ending in ("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg"):
        mimetypes.add_type(kind, ending)
    site, token = Flask("poolsieve.app"), secrets.token_hex(16)
    site.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_MEMORY_SIZE=MOST_BYTES)
    site.extensions["poolsieve"] = workspace, Jobs()
    site.jinja_options = {
        "loader": ChoiceLoader([PackageLoader("poolsieve.app"), PackageLoader("poolsieve.report")]),
        "autoescape": True,
        "finalize": _visible,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    site.jinja_env.globals.update(
        token=token,
        version=__version__,
        most_bytes=MOST_BYTES,
        has_newer_settings=has_newer_settings,
    )
    site.jinja_env.filters.update(
        sentence=sentence,
        problem=problem,
        unbroken=_unbroken,
        number="{:,}".format,
        when=_when,
        counted=_counted,
        probability=probability_text,
    )
    for part in (
        _figures,
        _home,
        _lims,
        _setup,
        _planning,
        _pooling,
        _results,
        _retests,
        _release,
        _record,
        _studies,
    ):
        site.register_blueprint(part.pages)

    @site.before_request
    def check_token() -> None:
        if request.method == "POST" and not same(request.form.get("token", ""), token):
            abort(403)

    @site.context_processor
    def shared() -> dict[str, Any]:
        run = g.get("run")
        return {"workspace": own_workspace(), "run": run, "state": run and run._state}

    def with_labels(*arguments: Any, answer: Any = site.wsgi_app) -> Any:
        with naming(label):
            return answer(*arguments)

    site.wsgi_app = with_labels  # type: ignore[method-assign,assignment]
    site.register_error_handler(HTTPException, _refused)
    site.register_error_handler(DamageError, _record.damaged)
    for failure in (ValueError, OSError, MemoryError):
        site.register_error_handler(failure, _failed)
    return site


def _refused(error: HTTPException) -> Any:
    code = error.code or 500
    return _error_page(_REFUSALS.get(code, "That request was not understood."), code)


def _failed(error: Exception) -> Any:
    return _error_page(problem(error), 400)


def _error_page(text: str, code: int) -> Any:
    g.error = text
    return render_template("error.html.jinja"), code


def _when(moment: str) -> str:
    try:
        return datetime.fromisoformat(moment).strftime("%d %b %Y, %H:%M").lstrip("0")
    except ValueError:
        return moment


def _unbroken(sentence: object) -> Markup:
    """A browser would break a barcode at its hyphens."""
    words = str(_visible(str(sentence))).split(" ")
    return Markup(" ").join(
        _UNBROKEN % word if _BARCODE.fullmatch(word) else word for word in words
    )


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
