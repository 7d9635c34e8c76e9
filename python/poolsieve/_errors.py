"""Errors and warnings, and the pieces of their messages."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from poolsieve.findings._finding import Finding

StrPath = str | os.PathLike[str]

_COLLECTED: ContextVar[list[Finding] | None] = ContextVar("collected", default=None)


def _keyword(option: str, value: object) -> str:
    return option if value is None else f"{option}={value!r}"


Namer = Callable[[str, object], str]
_NAMER: ContextVar[Namer] = ContextVar("namer", default=_keyword)


def named(option: str, value: object = None) -> str:
    """An option, or an option with a value, as the front that is running calls it.

    That is a keyword in Python, a flag on the command line and a label in the app. Call this
    when the message is made, not when its module loads.
    """
    return _NAMER.get()(option, value)


@contextmanager
def naming(namer: Namer) -> Iterator[None]:
    """Let a front give its own names to `named`, in this thread."""
    token = _NAMER.set(namer)
    try:
        yield
    finally:
        _NAMER.reset(token)


class InputError(ValueError):
    """A file that cannot be read, or not without guessing. The message says where and why.

    Attributes:
        option: The keyword that would settle it, such as "target", or None.
        choices: The values that fit that keyword. Empty if it is free text, a number or a switch.
        problem: The message without its advice on options.
    """

    option: str | None = None
    choices: tuple[str, ...] = ()
    _problem: str | None = None

    @property
    def problem(self) -> str:
        return self._problem or str(self)

    def _settled_by(self, option: str, advice: str, choices: Iterable[str] = ()) -> InputError:
        """This error with the `advice`, which names the option, at the end of its message."""
        self.option, self.choices, self._problem = option, tuple(choices), str(self)
        self.args = (f"{self._problem}; {advice}",)
        return self


class InputWarning(UserWarning):
    """Something in a file that was read, which a person should look at; as data, its `finding`."""

    finding: Finding | None = None


class NamedPath:
    """A file that messages call by the name which a person knows, wherever it is kept."""

    def __init__(self, path: StrPath, name: str) -> None:
        self.path, self.name = path, name

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return self.name


def file_name(path: StrPath) -> str:
    """A file as a note or a finding calls it. Reports show these, so it is never a full path."""
    if isinstance(path, NamedPath):
        return path.name
    return Path(path).name if Path(path).is_absolute() else os.fspath(path)


def file_error(path: StrPath, message: str, *, line: int | None = None) -> InputError:
    """An error that starts with the file and, where there is one, the line."""
    name = path.name if isinstance(path, NamedPath) else os.fspath(path)
    where = name if line is None else f"{name}, line {line}"
    return InputError(f"{where}: {message}")


def reason_for(error: OSError) -> str:
    """Why a file could not be opened or replaced, with advice if another program may hold it."""
    reason = error.strerror or str(error)
    # Windows refuses a file that Excel has open in the same way as one that is forbidden.
    if isinstance(error, PermissionError) and "read-only" not in reason:
        return f"{reason}. If the file is open in Excel or another program, close it and try again"
    return reason


def quoted(text: str) -> str:
    """A cell as it appears in a message: quoted, escaped and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[object], limit: int = 8) -> str:
    """'a, b, c and 4 more'."""
    remaining = iter(items)
    shown = ", ".join(str(item)[:80] for item in islice(remaining, limit))
    more = sum(1 for _ in remaining)
    return f"{shown} and {more:,} more" if more else shown


def warn(finding: Finding | str) -> None:
    """Hand a finding to `collected`, or else issue it as an InputWarning, unless it is a note."""
    if isinstance(finding, str):
        finding = Finding("input-warning", "check", finding)
    if (findings := _COLLECTED.get()) is not None:
        findings.append(finding)
    elif finding.severity != "note":
        warning = InputWarning(finding.message)
        warning.finding = finding
        # Without a registry, the default filter cannot drop the message as a repeat.
        warnings.warn_explicit(warning, InputWarning, "poolsieve", 0, module="poolsieve.io")


@contextmanager
def collected() -> Iterator[list[Finding]]:
    """A list that gets this thread's findings from `warn`, in place of Python warnings."""
    findings: list[Finding] = []
    token = _COLLECTED.set(findings)
    try:
        yield findings
    finally:
        _COLLECTED.reset(token)


def check_version(path: StrPath, version: object, newest: int) -> None:
    """Refuse a stored format that this release does not know."""
    if type(version) is not int or version < 1:
        wanted = "a whole number from 1" + ", without quotes" * isinstance(version, str)
        raise file_error(path, f"format_version must be {wanted}, got {version!r:.60}")
    if version > newest:
        raise file_error(
            path,
            f"has format version {version}, newer than the version {newest} that this release "
            "reads; upgrade poolsieve",
        )
