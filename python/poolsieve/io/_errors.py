"""What the readers raise and warn with."""

from __future__ import annotations

import os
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
