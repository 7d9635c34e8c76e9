"""A design's fingerprint where it travels with a run: in file names, preambles and pools' names."""

from __future__ import annotations

import re

_FINGERPRINT = r"[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}"
_MARKED = re.compile(rf"(.+)_({_FINGERPRINT})", re.IGNORECASE | re.DOTALL)


def marked(pool_id: str, fingerprint: str) -> str:
    """A pool's name in a plate setup: 'P12_3f2a-91c0-77de'."""
    return f"{pool_id}_{fingerprint}"


def unmarked(name: str) -> tuple[str, str | None]:
    """The pool's id in such a name, and the fingerprint if it carries one."""
    match = _MARKED.fullmatch(name)
    return (match[1], match[2].lower()) if match else (name, None)
