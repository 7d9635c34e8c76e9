"""history.jsonl: a second copy of the events, one on each line.

It shows when the database was lost or replaced by an older one, and the database can be rebuilt
from it. An event is copied only after the database has it.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from poolsieve.runs._store._events import DamageError, Event, compact

FILE = "history.jsonl"
FORMAT_VERSION = 1


class TextCopy:
    def __init__(self, root: Path) -> None:
        self.path = root / FILE
        self.unfinished = root / ".history-not-copied"  # While it exists, the copy may be behind.

    @property
    def is_empty(self) -> bool:
        return not (self.path.is_file() and self.path.stat().st_size)

    def last(self) -> tuple[Event | None, int]:
        """The last whole event, and the place in the file at which its line ends."""
        if self.is_empty:
            return None, 0
        with self.path.open("rb") as stream:
            size, length = stream.seek(0, os.SEEK_END), 2048
            while True:
                start = stream.seek(max(size - length, 0))
                lines = stream.read(size - start).split(b"\n")
                if len(lines) > 2 or not start:
                    break
                length *= 8
        return (_parsed(lines[-2]), size - len(lines[-1])) if len(lines) > 1 else (None, 0)

    def events(self) -> Iterator[Event]:
        """A last line that was not finished is left out."""
        if not self.is_empty:
            with self.path.open("rb") as stream:
                yield from (_parsed(line) for line in stream if line.endswith(b"\n"))

    def extend(self, end: int, events: Iterable[Event]) -> None:
        """Write these after the first `end` bytes."""
        with self.path.open("ab") as stream:
            stream.truncate(end)
            for event in events:
                line = compact({"format_version": FORMAT_VERSION, **event._asdict()})
                stream.write(line.encode() + b"\n")
            stream.flush()
            os.fsync(stream.fileno())


def _parsed(line: bytes) -> Event:
    try:
        content = json.loads(line)
        event = Event(*(content[name] for name in Event._fields))
        return event._replace(number=int(event.number))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DamageError(f"{FILE} has a line that cannot be read.") from None
