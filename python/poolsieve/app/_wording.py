"""Refusals and notes for a person who has no flags. Findings name none, and are shown as worded."""

from __future__ import annotations

import re

from poolsieve._errors import InputError
from poolsieve.app._fields import LABELS

_FLAG = r"(?<![^\s(])--[a-z][a-z-]+"
_TERMINAL = re.compile(rf"{_FLAG}|`poolsieve |\(\w+=\w*(?: in Python)?\)")
_NAME = re.compile(rf"{_FLAG}|(?<![^\s(])[a-z]+(?:_[a-z]+)+\b")


def problem(error: Exception) -> str:
    """Why something was not done."""
    if isinstance(error, MemoryError):
        return "This needs more memory than the computer has."
    if isinstance(error, OSError) and error.filename:
        return plain(f"{error.filename}: {error.strerror}")
    return plain(error.problem if isinstance(error, InputError) else str(error))


def plain(message: str) -> str:
    """With options by their labels in the lab's setup.

    A clause that tells of an option which the app does not have is left out.
    """
    message = _NAME.sub(_label, message)
    if _TERMINAL.search(message):
        parts = re.split(r"(?=; | \()|(?<=\.)(?= [A-Z])", message)
        kept = "".join(part for part in parts if not _TERMINAL.search(part))
        message = kept.lstrip("; ") or "This cannot be done with the lab's present setup"
    first = message.partition(" ")[0]
    if first.isalpha() and first.islower():
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."


def _label(match: re.Match[str]) -> str:
    label = LABELS.get(match[0].lstrip("-").replace("-", "_"))
    return f"\u201c{label}\u201d" if label else match[0]
