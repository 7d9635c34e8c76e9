"""What every page does with a request."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import unquote

from flask import Response, abort, current_app, g, redirect, render_template, request, send_file
from flask import url_for as _url_for

from poolsieve import runs
from poolsieve.app._guards import PRINTED_POLICY
from poolsieve.app._jobs import Jobs
from poolsieve.app._wording import problem
from poolsieve.runs._setup import Procedure
from poolsieve.runs._store._files import Upload
from poolsieve.runs._workspace import UnknownRunError

BOTH = ["GET", "POST"]
WHO = "poolsieve-who"  # The cookie with the name of the person at this browser.
Actions = Mapping[str, Callable[[], object]]


def workspace() -> runs.Workspace:
    own: runs.Workspace = current_app.extensions["poolsieve"][0]
    return own.as_user(unquote(request.cookies.get(WHO, "")))


def procedure() -> Procedure:
    """The one that the address names, or else the first."""
    return workspace().procedure(request.args.get("procedure"))


def jobs() -> Jobs:
    own: Jobs = current_app.extensions["poolsieve"][1]
    return own


def open_run(run_id: str, *, checked: bool = True) -> runs.Run:
    """A form changes the run only as its page showed it. A damaged run is not shown."""
    try:
        run = g.run = workspace().run(run_id)
    except UnknownRunError:
        abort(404)
    if request.method == "POST":
        run._seen = whole("revision")
    if checked and (damage := run._damage()):
        if request.method == "POST" and (files := uploads()) and runs.repair(run, files):
            abort(redirect(link("home.run", run), 303))
        raise damage[0]
    return run


def link(page: str, run: runs.Run, **more: Any) -> str:
    return _url_for(page, run_id=run.id, **more)


def answered(template: str, values: Callable[[], Mapping[str, Any]], actions: Actions) -> Any:
    """Show a page, or do what its form names as `do`.

    An action that gives an address goes there, one that raises a question goes to that, and any
    other comes back to the page. One that fails shows the page with the reason.
    """
    status = 200
    if request.method == "POST":
        action = actions.get(request.form.get("do", "")) or abort(400)
        try:
            to = action()
        except runs.QuestionError as asked:
            return redirect(link("home.run", asked.run), 303)
        except runs.DamageError:
            raise
        except (ValueError, OSError, MemoryError) as error:
            g.error, status = problem(error), 409 if isinstance(error, runs.StaleError) else 400
        else:
            return redirect(to if isinstance(to, str) else request.script_root + request.path, 303)
    return render_template(f"{template}.html.jinja", **values()), status


def text(name: str) -> str:
    return request.form.get(name, "").strip()


def whole(name: str) -> int:
    """A number that the page itself put in the form."""
    value = request.form.get(name, type=int)
    return abort(400) if value is None else value


def place_in_list() -> int:
    return min(max(request.args.get("from", 0, type=int), 0), 10**9)


def uploads(name: str = "files") -> list[Upload]:
    files = request.files.getlist(name)
    return [Upload(file.filename, file.read()) for file in files if file.filename]


def sent(name: str, data: bytes, *, show: bool = False) -> Response:
    """A file to save or, if it is a page of ours, to `show`."""
    kind = "text/html" if show else "application/octet-stream"
    response = send_file(io.BytesIO(data), kind, as_attachment=not show, download_name=name)
    response.headers.update(
        {"Content-Security-Policy": PRINTED_POLICY, "Cache-Control": "no-store"}
    )
    return response
