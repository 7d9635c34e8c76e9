"""Refusals as sentences."""

from __future__ import annotations

from poolsieve._errors import InputError, reason_for


def problem(error: Exception) -> str:
    """Why something was not done."""
    if isinstance(error, MemoryError):
        return "This needs more memory than the computer has."
    if isinstance(error, OSError) and error.filename:
        return sentence(f"{error.filename}: {reason_for(error)}")
    return sentence(error.problem if isinstance(error, InputError) else str(error))


def sentence(message: str) -> str:
    """With a full stop, and a capital unless it starts with a name."""
    first = message.partition(" ")[0]
    if first.isalpha() and first.islower():
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."
