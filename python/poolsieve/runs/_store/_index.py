"""The tables that make lists and searches quick, however many runs there are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from poolsieve.runs._store._events import compact
from poolsieve.runs._store._history import History

Key = tuple[str, str]  # Its kind, such as "sample", and its value.


def update(
    history: History,
    run: str,
    events: int,
    summary: Mapping[str, Any],
    old: Set[Key],
    new: Set[Key],
) -> None:
    with history.writing() as database:
        database.execute("REPLACE INTO runs VALUES (?, ?, ?)", [run, events, compact(summary)])
        for statement, keys in (
            ("DELETE FROM keys WHERE kind = ? AND key = ? AND run = ?", old - new),
            ("REPLACE INTO keys VALUES (?, ?, ?)", new - old),
        ):
            database.executemany(statement, [(*key, run) for key in keys])


def run_ids(history: History) -> list[str]:
    with history.reading() as database:
        return [run for (run,) in database.execute("SELECT id FROM runs")]


def newest_runs_with(
    history: History, kind: str, values: Iterable[str], *, among: Key, but: str
) -> dict[str, str]:
    """For each value that any has, the newest of the runs that have the key `among` too."""
    query = (
        "SELECT a.run FROM keys a CROSS JOIN keys b ON b.run = a.run WHERE a.kind = ? AND a.key = ?"
        " AND b.kind = ? AND b.key = ? AND a.run != ? ORDER BY a.run DESC LIMIT 1"
    )
    with history.reading() as database:
        rows = {
            each: database.execute(query, [kind, each, *among, but]).fetchone() for each in values
        }
    return {value: row[0] for value, row in rows.items() if row}


def summaries(
    history: History, key: Key, *, skip: int = 0, limit: int = -1, since: str = ""
) -> list[str]:
    """As JSON, those of the runs that have `key`, newest first. An id starts with its date."""
    query = (
        "SELECT summary FROM keys JOIN runs ON id = run WHERE kind = ? AND key = ? AND run >= ?"
        " ORDER BY run DESC LIMIT ? OFFSET ?"
    )
    with history.reading() as database:
        return [row[0] for row in database.execute(query, [*key, since, limit, skip])]


def holds(history: History, run: str, summary: Mapping[str, Any], keys: Set[Key]) -> bool:
    """Whether the tables have this summary and these keys for the run."""
    query = "SELECT 1 FROM keys WHERE kind = ? AND key = ? AND run = ?"
    with history.reading() as database:
        row = database.execute("SELECT summary FROM runs WHERE id = ?", [run]).fetchone()
        return row == (compact(summary),) and all(
            database.execute(query, [*key, run]).fetchone() for key in keys
        )
