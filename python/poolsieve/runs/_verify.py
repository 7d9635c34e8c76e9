"""Checking a whole folder, and repairing its history from the copy that is whole."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator

from poolsieve._progress import Progress
from poolsieve.runs._run import Run
from poolsieve.runs._store import _copy, _history, _index
from poolsieve.runs._store._events import DamageError, Event, checked_chain
from poolsieve.runs._store._files import set_aside
from poolsieve.runs._store._history import History
from poolsieve.runs._summary import keys_of
from poolsieve.runs._workspace import Workspace


def verify(workspace: Workspace, *, progress: Progress | None = None) -> list[DamageError]:
    """All damage in a lab's folder: to its history, and to every file that the history names."""
    history, found = workspace._history, list[DamageError]()

    @contextlib.contextmanager
    def noting() -> Iterator[None]:
        try:
            yield
        except DamageError as error:
            found.append(error)

    run_ids: set[str] = set()
    with noting():
        with history.reading() as database:
            if (said := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise DamageError(f"{_history.FILE} is damaged ({said}).")
            count = _last_stored(history)
        may_be_behind = history.copy.unfinished.exists()
        run_ids = {event.run for event in checked_chain(history.all_events(), _history.FILE)}
    if found:
        return found
    with noting():
        if _shared_length(history) < count and not may_be_behind:
            raise DamageError(f"{_copy.FILE} is missing, cut short or older than {_history.FILE}.")
    found += workspace._files().damage()
    for each in workspace.procedures:
        if error := each._editable()[1]:
            found.append(
                DamageError(
                    f"The procedure {each.name} cannot be read: {error}", "", each.path.name
                )
            )
    workspace._migrate()
    found += [
        DamageError(str(error), run_id, "run.json") for run_id, error in workspace._unopened.items()
    ]
    every = sorted({*run_ids, *_index.run_ids(history)} - {""})
    for done, run_id in enumerate(every, 1):
        with noting():
            with history.reading():
                run = Run(workspace, run_id)
                is_listed = _index.holds(
                    history, run_id, run.summary._asdict(), keys_of(run._state)
                )
            found += run._files.damage()
            if not is_listed:
                raise DamageError(f"In {_history.FILE}, the search list of {run_id} is wrong.")
        if progress:
            progress(done, len(every))
    return found


def repair_history(workspace: Workspace) -> None:
    """Make history.sqlite and history.jsonl whole again from whichever of them still is.

    The damaged one goes to the folder `damaged`. If neither has every event, this is refused.
    """
    history = workspace._history
    (own, own_whole), (copied, copy_whole) = map(_intact, (history.all_events, history.copy.events))
    if _shared_length(history, min(own, copied)) < min(own, copied):
        raise DamageError("The two copies of the history differ. Restore both from a backup.")
    if own_whole and own >= copied and own >= _last_copied(history):
        if not copy_whole or copied < own:
            with history.rebuilding():
                set_aside(workspace.folder, history.copy.path)
                history.copy.extend(0, history.all_events())
        source = history.copy.path.name
    elif copy_whole and copied and copied >= max(own, _last_stored(history)):
        source = history.path.name
    else:
        raise DamageError("Neither copy of the history is whole. Restore them from a backup.")
    # The database is always made again, since its lists may be damaged too.
    for path in history.path.with_name(f"{_history.FILE}-journal"), history.path:
        set_aside(workspace.folder, path)
    with history.rebuilding() as database:
        for event in history.copy.events():
            _history.insert(database, event)
        counts = database.execute("SELECT run, count(*) FROM events WHERE run != '' GROUP BY run")
        for run_id, count in counts.fetchall():
            _index.update(history, run_id, count, {}, set(), set())
            run = Run(workspace, run_id)
            _index.update(history, run_id, count, run.summary._asdict(), set(), keys_of(run._state))
    workspace._record("repaired", f"Made {source} again from the other copy of the history")
    workspace._migrate()


def _intact(events: Callable[[], Iterable[Event]]) -> tuple[int, bool]:
    """How many events are intact from the start, and whether that is all of them."""
    count = 0
    try:
        for event in checked_chain(events(), ""):
            count = event.number
    except DamageError:
        return count, False
    return count, True


def _shared_length(history: History, limit: int | None = None) -> int:
    """For how many events the two copies agree. Without a `limit`, a difference is an error."""
    count = 0
    if limit != 0:
        for own, copied in zip(history.all_events(), history.copy.events(), strict=False):
            if own != copied:
                if limit is None:
                    raise DamageError(
                        f"In {_copy.FILE}, event {own.number:,} is missing or changed."
                    )
                break
            if (count := count + 1) == limit:
                break
    return count


def _last_copied(history: History) -> int:
    with contextlib.suppress(DamageError):
        return last.number if (last := history.copy.last()[0]) else 0
    return 0


def _last_stored(history: History) -> int:
    with contextlib.suppress(DamageError):
        return history.last()[0]
    return 0
