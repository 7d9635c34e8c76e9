"""A design's fingerprint, and how it travels with a run in the pools' names."""

from __future__ import annotations

import re

from poolsieve.design import Design

_FINGERPRINT = r"[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}"
_MARKED = re.compile(rf"(.+)_({_FINGERPRINT})", re.IGNORECASE | re.DOTALL)


def fingerprint(design: Design) -> str:
    """A short code, such as '3f2a-91c0-77de', for the ids and who is in which pool."""
    return design._code()


def marked(pool_id: str, fingerprint: str) -> str:
    """A pool's name in a plate setup: 'P12_3f2a-91c0-77de'."""
    return f"{pool_id}_{fingerprint}"


def unmarked(name: str) -> tuple[str, str | None]:
    """The pool's id in such a name, and the fingerprint if it carries one."""
    match = _MARKED.fullmatch(name)
    return (match[1], match[2].lower()) if match else (name, None)
