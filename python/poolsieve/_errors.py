"""What the readers raise and warn with."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from itertools import islice

StrPath = str | os.PathLike[str]


class InputError(ValueError):
    """A file that cannot be read, or not without guessing. The message says where and why."""


class InputWarning(UserWarning):
    """Something in a file that was read, which a person should look at."""


def file_error(path: StrPath, message: str, *, line: int | None = None) -> InputError:
    """An error that starts with the file and, where there is one, the line."""
    where = os.fspath(path) if line is None else f"{os.fspath(path)}, line {line}"
    return InputError(f"{where}: {message}")


def quoted(text: str) -> str:
    """A cell as it appears in a message: quoted, escaped and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[object], limit: int = 8) -> str:
    """'a, b, c and 4 more'."""
    remaining = iter(items)
    shown = ", ".join(str(item)[:80] for item in islice(remaining, limit))
    more = sum(1 for _ in remaining)
    return f"{shown} and {more:,} more" if more else shown


def warn(message: str) -> None:
    """Issue an InputWarning, even if an earlier plate gave the same one."""
    # Without a registry, the default filter cannot drop the message as a repeat.
    warnings.warn_explicit(message, InputWarning, "poolsieve", 0, module="poolsieve.io")


def check_version(path: StrPath, version: object, newest: int) -> None:
    """Refuse a stored format that this release does not know."""
    if type(version) is not int or version < 1:
        raise file_error(path, f"format_version must be a whole number from 1, got {version!r:.60}")
    if version > newest:
        raise file_error(
            path,
            f"has format version {version}, newer than the version {newest} that this release "
            "reads; upgrade poolsieve",
        )
