"""The lab's folder: starting, opening and listing its runs."""

from __future__ import annotations

import contextlib
import copy
import dataclasses
import os
import re
import shutil
from datetime import date
from itertools import count
from typing import Any

from poolsieve._errors import StrPath, quoted
from poolsieve.lab._settings import Settings
from poolsieve.runs import _example, _migration, _samples
from poolsieve.runs._lims import LimsFormat, lims_format
from poolsieve.runs._run import QuestionError, Run
from poolsieve.runs._setup import Setup, person
from poolsieve.runs._state import Change, Inputs
from poolsieve.runs._store import _index
from poolsieve.runs._store._events import DamageError, now
from poolsieve.runs._store._files import Given, as_uploads
from poolsieve.runs._summary import ALL, WAITING, Summary, summaries

_RUN_ID = re.compile(r"[A-Za-z0-9][\w-]{0,80}", re.ASCII)


class UnknownRunError(ValueError):
    pass


class Workspace(Setup):
    """A lab's folder. It is made if it does not exist, and one of release 0.2.0 gets a history.

    Attributes:
        who: The name on each event; by default, the system's user. It is a record, not a login.
    """

    def __init__(self, folder: StrPath, *, who: str | None = None) -> None:
        super().__init__(folder, who=who)
        self._unopened: dict[str, Exception] = {}
        with contextlib.suppress(DamageError):  # Each use says so, until it is repaired.
            self._migrate()

    @property
    def lims_format(self) -> LimsFormat:
        """That of every run's LIMS file. Setting it is an event in the history."""
        return lims_format(self)

    @lims_format.setter
    def lims_format(self, new: LimsFormat) -> None:
        self._record("lims", "Set the format of the LIMS file", lims=dataclasses.asdict(new))

    def as_user(self, who: str | None) -> Workspace:
        """The same folder, with another name on its events."""
        other = copy.copy(self)
        other.who = person(who)
        return other

    def run(self, run_id: str) -> Run:
        """Open a run by its id."""
        if _RUN_ID.fullmatch(run_id):
            if (run := Run(self, run_id)).events:
                return run
            if _migration.migrate(run):
                self._unopened.pop(run_id, None)
                return run
        raise UnknownRunError(f"There is no run {quoted(run_id)} in {self.folder}.")

    def runs(self, *, waiting: bool = False, skip: int = 0, limit: int = 50) -> list[Summary]:
        """The newest runs first; with `waiting`, only those that are not released or voided."""
        return summaries(self._history, WAITING if waiting else ALL, skip=skip, limit=limit)

    def start(self, sheets: Given, *, name: str = "", procedure: str | None = None) -> Run:
        """A new run of the samples in a sheet, or in a file for each rack.

        Raises:
            QuestionError: The run exists, as its `run`, and waits for an answer.
        """
        if not self.is_set_up:
            raise ValueError("Set up the lab before the first run.")
        if not procedure and len(self.procedures) > 1:
            raise ValueError("Choose the procedure of this run.")
        own, uploads = self.procedure(procedure), as_uploads(sheets)
        run = self._new_run()
        try:
            with run._changing(checked=False):
                self._begin(run, name, own.settings, own._checksum, procedure=own.key)
                _samples.give_samples(run, uploads)
        except (ValueError, OSError) as error:
            if not isinstance(error, QuestionError):
                shutil.rmtree(run.folder, ignore_errors=True)
            raise
        return run

    def _start_example(self) -> Run:
        """A run on simulated samples, with settings of its own."""
        run = self._new_run()
        with run._changing(checked=False):
            settings, sheet = _example.begin()
            self._begin(run, "Example day", settings, "", example=True)
            _samples.give_samples(run, sheet)
        return run

    def _new_run(self) -> Run:
        """Named by the day and a number. It is no run until it has an event."""
        for number in count(1):
            run_id = f"{date.today()}_{number:03d}"
            if not (self.folder / "runs" / run_id).exists() and not self._history.events(run_id):
                with contextlib.suppress(FileExistsError):
                    (self.folder / "runs" / run_id).mkdir(parents=True)
                    break
        return Run(self, run_id)

    def _begin(self, run: Run, name: str, settings: Settings, setup: str, **more: Any) -> None:
        day, _, number = run.id.partition("_")
        name = name.strip()[:100] or f"Run {int(number)} of {day}"
        inputs = Inputs(settings=run._keep_settings(settings), setup=setup)
        change = Change("started", f"Started the run {name}")
        run._commit(change, name=name, created=now(), inputs=inputs, **more)

    def _migrate(self) -> None:
        """A run that cannot be opened hides no other."""
        known = set(_index.run_ids(self._history))
        _migration.migrate_uploads(self)
        self._unopened.clear()
        for run_id in sorted(set(os.listdir(self.folder / "runs")) - known):  # noqa: PTH208
            try:
                self.run(run_id)
            except UnknownRunError:
                continue
            except (ValueError, OSError) as error:
                self._unopened[run_id] = error
