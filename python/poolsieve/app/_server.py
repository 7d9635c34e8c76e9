"""Listening, on this computer only."""

from __future__ import annotations

import contextlib
import errno
import logging
import secrets
import socket
import threading
import webbrowser

from poolsieve._errors import StrPath
from poolsieve._extras import require

HOST = "127.0.0.1"
_THREADS = 8


class Server:
    """It listens from the moment that it is made, and answers once `run` is called."""

    def __init__(self, folder: StrPath, port: int = 0) -> None:
        require("flask", extra="app")
        waitress = require("waitress", extra="app")
        from poolsieve.app._guards import MOST_BYTES, Gate
        from poolsieve.app._site import make_site
        from poolsieve.runs import Workspace

        # Our own socket, since waitress's would let Windows share a port that is in use.
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            why = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error})"
            raise ValueError(f"port {port} {why}; choose another, or leave --port out") from None
        try:
            workspace = Workspace(folder)
        except BaseException:
            listener.close()
            raise
        port, key = listener.getsockname()[1], secrets.token_hex(16)
        self.folder, self.address = workspace.folder, f"http://{HOST}:{port}/{key}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._site = make_site(workspace)
        self._server = waitress.create_server(
            Gate(self._site, key, port),
            sockets=[listener],
            threads=_THREADS,
            ident="poolsieve",
            max_request_body_size=2 * MOST_BYTES,  # Up to here, the refusal is a page of ours.
        )

    def run(self, *, open_browser: bool = False) -> None:
        """Answer until Ctrl+C."""
        threading.Thread(target=self._warm_up, daemon=True).start()
        if open_browser:
            threading.Thread(target=self._open_browser, daemon=True).start()
        try:
            self._server.run()
        finally:
            self._server.close()

    def _open_browser(self) -> None:
        with contextlib.suppress(webbrowser.Error):
            webbrowser.open(self.address)

    def _warm_up(self) -> None:
        """So that the first export does not wait for imports and templates."""
        from poolsieve import lab
        from poolsieve.io._templates import _environment
        from poolsieve.report import _data, _page

        _ = lab.decode, _data, _page
        for name in ("results", "marks", "plate_map"):
            self._site.jinja_env.get_template(f"{name}.html.jinja")
        for name in ("report", "page", "plate_map"):
            _environment("poolsieve.report", html=True).get_template(f"{name}.html.jinja")
