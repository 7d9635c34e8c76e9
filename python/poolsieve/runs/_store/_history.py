"""history.sqlite: the events of the whole lab, to which one can only add.

Its write lock is the lock of the whole folder. The system frees it when a process is killed.
"""

from __future__ import annotations

import contextlib
import errno
import json
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from poolsieve._errors import check_version
from poolsieve.runs._store import _copy
from poolsieve.runs._store._events import DamageError, Event, compact, hash_of, now

FILE = "history.sqlite"
FORMAT_VERSION = 1
_WAIT_SECONDS = 60
_BATCH = 2000  # A long read would keep every writer waiting.
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END"
# The tables `runs` and `keys` follow from the events. They make lists and searches quick.
_SCHEMA = (
    "CREATE TABLE events (number INTEGER PRIMARY KEY, run TEXT, time TEXT, who TEXT, kind TEXT,"
    " what TEXT, why TEXT, data TEXT, previous TEXT, hash TEXT)",
    "CREATE INDEX events_of_run ON events (run)",
    f"CREATE TRIGGER no_update BEFORE UPDATE ON events {_REFUSE}",
    f"CREATE TRIGGER no_delete BEFORE DELETE ON events {_REFUSE}",
    "CREATE TABLE runs (id TEXT PRIMARY KEY, events INTEGER, summary TEXT)",
    "CREATE TABLE keys (kind TEXT, key TEXT, run TEXT, PRIMARY KEY (kind, key, run)) WITHOUT ROWID",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


class History:
    def __init__(self, root: Path) -> None:
        self.root, self.path, self.copy = root, root / FILE, _copy.TextCopy(root)
        self._thread = threading.local()
        # The rows and events of the run that was read last. The guide reads it at every scan.
        self._checked: tuple[list[Any], list[Event]] = [], []

    @contextlib.contextmanager
    def reading(self, *, checked: bool = True) -> Iterator[sqlite3.Connection]:
        """The database, which does not change meanwhile."""
        if (own := getattr(self._thread, "database", None)) is not None:
            yield own
            return
        with self._transaction("BEGIN", checked=checked) as database:
            yield database

    @contextlib.contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All that is added inside, to any runs, is saved together or not at all."""
        if (own := getattr(self._thread, "database", None)) is not None:
            yield own
            return
        with self._transaction("BEGIN IMMEDIATE") as database:
            yield database
            if changed := database.total_changes:
                self.copy.unfinished.touch()
        if changed:
            # The change is saved. If it cannot be copied now, the next change copies both.
            with contextlib.suppress(OSError, DamageError), self._transaction("BEGIN IMMEDIATE"):
                last, end = self.copy.last()
                self.copy.extend(end, self.all_events(after=last.number if last else 0))
                self.copy.unfinished.unlink(missing_ok=True)

    @contextlib.contextmanager
    def rebuilding(self) -> Iterator[sqlite3.Connection]:
        """For a repair: as `writing`, but the database may be new, and is not checked."""
        with self._transaction("BEGIN IMMEDIATE", checked=False) as database:
            if not _version(database):
                _create(database)
            yield database

    def append(
        self, run: str, who: str, kind: str, what: str, why: str, data: Mapping[str, Any]
    ) -> Event:
        with self.writing() as database:
            number, previous = self.last()
            who, what, why = (text.encode(errors="replace").decode() for text in (who, what, why))
            plain = json.loads(compact(data))
            event = Event(number + 1, run, now(), who, kind, what, why, plain, previous)
            event = event._replace(hash=hash_of(event))
            insert(database, event)
        return event

    def last(self) -> tuple[int, str]:
        """The number and the hash of the newest event."""
        query = "SELECT number, hash FROM events ORDER BY number DESC LIMIT 1"
        with self.reading(checked=False) as database:
            return database.execute(query).fetchone() or (0, "")

    def events(self, run: str) -> list[Event]:
        """Those of one run, each checked against its hash."""
        query = "SELECT * FROM events WHERE run = ? ORDER BY number"
        with self.reading() as database:
            rows = database.execute(query, [run]).fetchall()
            counted = database.execute("SELECT events FROM runs WHERE id = ?", [run]).fetchone()
        known_rows, known = self._checked
        known = known if rows[: len(known_rows)] == known_rows else []
        new = [_event(row) for row in rows[len(known) :]]
        is_counted = not run or len(rows) == (counted[0] if counted else 0)
        if not is_counted or any(event.hash != hash_of(event) for event in new):
            whose = f"the run {run}" if run else "the lab's setup"
            raise DamageError(f"In {FILE}, an event of {whose} is missing or was changed.")
        if run and rows:
            self._checked = rows, known + new
        return known + new

    def all_events(self, *, after: int = 0) -> Iterator[Event]:
        query = "SELECT * FROM events WHERE number > ? ORDER BY number LIMIT ?"
        while True:
            with self.reading(checked=False) as database:
                rows = database.execute(query, [after, _BATCH]).fetchall()
            if not rows:
                return
            yield from map(_event, rows)
            after = rows[-1][0]

    @contextlib.contextmanager
    def _transaction(self, begin: str, *, checked: bool = True) -> Iterator[sqlite3.Connection]:
        copied = None
        with contextlib.suppress(DamageError):  # The database does not need its copy.
            copied = self.copy.last()[0]  # Read first: it is never ahead of the database.
        try:
            connection = sqlite3.connect(self.path, timeout=_WAIT_SECONDS, isolation_level=None)
            with contextlib.closing(connection) as database:
                if checked:
                    self._prepare(database)
                database.execute(begin)
                if checked and copied:
                    _check_has(database, copied)
                self._thread.database = database
                try:
                    yield database
                finally:
                    self._thread.database = None
                database.execute("COMMIT")
        except sqlite3.Error as error:
            raise self._explained(error) from error

    def _prepare(self, database: sqlite3.Connection) -> None:
        has_events = not self.copy.is_empty
        if not _version(database):
            if has_events:
                raise DamageError(f"{FILE} is missing or empty.")
            database.execute("BEGIN IMMEDIATE")
            if not _version(database):  # Another process may have been first.
                _create(database)
            database.execute("COMMIT")
        check_version(self.path, _version(database), FORMAT_VERSION)

    def _explained(self, error: sqlite3.Error) -> Exception:
        if isinstance(error, sqlite3.OperationalError) and "no such" not in str(error):
            return OSError(errno.EIO, str(error), str(self.path))  # Full, locked or read-only.
        return DamageError(f"{FILE} is damaged ({error}).")


def insert(database: sqlite3.Connection, event: Event) -> None:
    row = (*event[:7], compact(event.data), *event[8:])
    database.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)


def _event(row: Sequence[Any]) -> Event:
    try:
        return Event._make([*row[:7], json.loads(row[7]), *row[8:]])
    except (ValueError, TypeError):
        raise DamageError(f"In {FILE}, event {row[0]} cannot be read.") from None


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _create(database: sqlite3.Connection) -> None:
    for statement in _SCHEMA:
        database.execute(statement)


def _check_has(database: sqlite3.Connection, copied: Event) -> None:
    row = database.execute("SELECT hash FROM events WHERE number = ?", [copied.number]).fetchone()
    if row is None:
        raise DamageError(f"{FILE} is older than {_copy.FILE}: it lacks the newest events.")
    if row[0] != copied.hash:
        raise DamageError(f"{FILE} and {_copy.FILE} differ in event {copied.number:,}.")
