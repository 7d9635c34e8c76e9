"""Which `Bayes` this is, and whether some code ran it, so that stored counts are not mixed."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# Raise this in any release whose Bayes may give another support than the last one's.
BAYES_REVISION = 3
FIRST_REVISION = 1  # What was stored without a revision.

_watched: dict[int, bool] = {}  # For each thread inside `watching`, whether Bayes ran.


def note_use() -> None:
    """`Bayes` calls this for each plate. A thread that is not watched may work for any that is."""
    thread = threading.get_ident()
    for each in [thread] if thread in _watched else list(_watched):
        _watched[each] = True


def watching(work: Callable[[], T]) -> tuple[T, bool]:
    """What `work` returns, and whether it ran `Bayes` in this process."""
    thread = threading.get_ident()
    _watched[thread] = False
    try:
        return work(), _watched.get(thread, True)
    finally:
        _watched.pop(thread, None)
