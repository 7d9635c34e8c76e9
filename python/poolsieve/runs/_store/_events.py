"""One entry of the history, and the hash that ties it to the entry before."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple


class DamageError(ValueError):
    """A part of the lab's folder is not as it was recorded.

    Attributes:
        run: The id of the run whose file is damaged. Empty for the history and the lab's own files.
        file: The damaged file, named from that folder. Empty for the history.
    """

    def __init__(self, message: str, run: str = "", file: str = "") -> None:
        super().__init__(message)
        self.run, self.file = run, file


class Event(NamedTuple):
    """Something that was done.

    Attributes:
        number: Its place in the whole history, from 1.
        run: The id of its run. Empty for a change to the lab's setup.
        kind: A stable word for programs, such as "release".
        what, why: Sentences for people.
        data: The changes to the run's state, and under "about" the samples that it concerns.
        previous, hash: The SHA-256 of the event before, and of this one.
    """

    number: int
    run: str
    when: str
    who: str
    kind: str
    what: str
    why: str
    data: Mapping[str, Any]
    previous: str
    hash: str = ""


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def hash_of(event: Event) -> str:
    return hashlib.sha256(compact(event[:-1]).encode()).hexdigest()


def checked_chain(events: Iterable[Event], source: str) -> Iterator[Event]:
    """The events of a whole history, up to the first that is missing or was changed."""
    previous = ""
    for number, event in enumerate(events, 1):
        if (event.number, event.previous, event.hash) != (number, previous, hash_of(event)):
            raise DamageError(f"In {source}, event {number:,} is missing or was changed.")
        previous = event.hash
        yield event


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
