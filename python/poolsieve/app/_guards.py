"""Who gets in: only a page of ours, in a browser that was given the key."""

from __future__ import annotations

import hmac
from collections.abc import Callable, Iterable
from typing import Any

from werkzeug.wrappers import Response

from poolsieve.io.tables._bytes import TABLE_LIMITS

MOST_BYTES = TABLE_LIMITS.megabytes << 20
_CLOSED = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
_POLICY = (
    f"{_CLOSED}; form-action 'self'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'"
)
# For reports and sheets, which carry their own styles and have no script.
PRINTED_POLICY = f"{_CLOSED}; form-action 'none'; style-src 'unsafe-inline'; img-src data:"
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>poolsieve</title>
<main><h1>This address does not open poolsieve</h1>
<p>poolsieve makes a new address each time that it starts. Use the tab that it opened last, or
the whole address shown in its window. Your runs are safe.</p></main></html>"""

_Application = Callable[[Any, Any], Iterable[bytes]]


class Gate:
    """Lets a request through to the site if it is addressed to us under /KEY/.

    The key is in the path and not in a cookie, which a browser would send to every other port of
    this computer, and with requests that other sites make.
    """

    def __init__(self, site: _Application, key: str, port: int) -> None:
        self._site, self._key = site, key
        endings = [f":{port}", *[""] * (port == 80)]
        self._hosts = {name + end for name in ("127.0.0.1", "localhost") for end in endings}

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *more: Any) -> Any:
            own = {name.lower() for name, _ in headers}
            added = [each for each in _HEADERS.items() if each[0].lower() not in own]
            return start_response(status, headers + added, *more)

        key, _, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (same(key, self._key) and self._is_ours(environ)):
            return Response(_REFUSAL, 403, mimetype="text/html")(environ, start)
        return self._site({**environ, "SCRIPT_NAME": f"/{key}", "PATH_INFO": f"/{path}"}, start)

    def _is_ours(self, environ: dict[str, Any]) -> bool:
        host = environ.get("HTTP_HOST", "").lower()
        if host not in self._hosts or environ.get("HTTP_ORIGIN") not in (None, f"http://{host}"):
            return False
        reads = environ["REQUEST_METHOD"] in ("GET", "HEAD")
        return reads or environ.get("HTTP_SEC_FETCH_SITE") in (None, "same-origin")


def same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
