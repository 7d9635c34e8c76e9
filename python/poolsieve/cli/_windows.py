"""What the shell or the system does for a command elsewhere, and Windows does not."""

from __future__ import annotations

import errno
import glob
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ON_WINDOWS = sys.platform == "win32"


def own_arguments() -> list[str]:
    """The process's arguments, with `*` and `?` expanded as a Unix shell would have.

    typer's own expansion would also rewrite ids and names that hold `$`, `%`, `~` or brackets.
    """
    if not _ON_WINDOWS:
        return sys.argv[1:]
    return [each for argument in sys.argv[1:] for each in _matches(argument) or [argument]]


def _matches(argument: str) -> list[str]:
    if argument.startswith("-") or not {"*", "?"} & set(argument):
        return []
    return sorted(glob.glob(argument.replace("[", "[[]")))  # noqa: PTH207 (it may be absolute)


@contextmanager
def writing_to_pipe() -> Iterator[None]:
    """Raise BrokenPipeError if the reader has gone, which Windows calls an invalid argument."""
    try:
        yield
    except OSError as error:
        nameless = error.errno == errno.EINVAL and error.filename is None
        if _ON_WINDOWS and nameless and stat.S_ISFIFO(os.fstat(1).st_mode):
            raise BrokenPipeError(errno.EPIPE, "the reader has gone") from error
        raise
