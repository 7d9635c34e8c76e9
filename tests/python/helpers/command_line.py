"""Run the command line inside the test's process."""

import contextlib
import io
from typing import NamedTuple

from poolsieve.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def run(*arguments, expect=0):
    """Run `poolsieve ARGUMENTS...` and check its exit code, unless `expect` is None."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    assert expect in (None, code), f"exit code {code}: {err.getvalue()}"
    return Ran(code, out.getvalue(), err.getvalue())
