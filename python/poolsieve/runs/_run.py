"""One run: its state, and the only way to change it."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from poolsieve._errors import InputError, NamedPath
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.runs._setup import Setup
from poolsieve.runs._state import Change, Inputs, Question, Stage, State, as_data, state_of
from poolsieve.runs._store import _index
from poolsieve.runs._store._events import DamageError, Event
from poolsieve.runs._store._files import Files, Given, as_uploads
from poolsieve.runs._summary import Summary, keys_of, summary_of

REPORT_FILES = ("report.html", "calls.csv", "calls.json", "shown.json")


class StaleError(ValueError):
    """A change that was asked for on an old view of the run."""

    def __init__(self) -> None:
        super().__init__(
            "This run has changed since you opened it, perhaps in another tab, so nothing was done."
        )


class QuestionError(InputError):
    """The change waits for an answer. Give `option` to `answer`, or call `drop_question`."""

    run: Run


class Run:
    """A run as it stood when it was opened, or last changed through this object.

    A change is refused if somebody else has changed the run since.

    Attributes:
        id: The name of its folder, such as "2026-03-02_001".
        events: Its history, oldest first.
    """

    events: list[Event]
    _state: State
    _files: Files

    def __init__(self, setup: Setup, run_id: str) -> None:
        self.id, self._setup, self._history = run_id, setup, setup._history
        self._is_changing = False
        self._load()
        self._seen = self._state.revision

    @property
    def folder(self) -> Path:
        return self._setup.folder / "runs" / self.id

    @property
    def summary(self) -> Summary:
        return summary_of(self.id, self._state)

    @property
    def design(self) -> Design:
        """That of the first round."""
        if not self._state.design:
            raise ValueError("This run has no plan yet.")
        return self._design(self._state.design_file)

    @property
    def settings(self) -> Settings:
        """The run's own copy of its procedure's settings."""
        return Settings.read(self._files.named(self._inputs.settings))

    @property
    def result_files(self) -> list[str]:
        """The exports and retests that count now, named from the run's folder."""
        return self._inputs.result_files

    @property
    def question(self) -> QuestionError | None:
        """What a change waits for, as it was raised."""
        if (asked := self._state.question) is None:
            return None
        error = QuestionError(asked.problem)
        error.option, error.choices, error.run = asked.option, tuple(asked.choices), self
        return error

    def __repr__(self) -> str:
        return f"Run({self.id!r}, name={self._state.name!r})"

    @property
    def _inputs(self) -> Inputs:
        return self._state.inputs

    def _design(self, file: str) -> Design:
        if file not in self._designs:
            self._designs[file] = Log().design(self._files.named(file))
        return self._designs[file]

    def _paths(self, files: Iterable[str]) -> list[NamedPath]:
        return [self._files.named(file) for file in files]

    def _damage(self) -> list[DamageError]:
        """Of the files that the present calls rest on. Any other is checked when it is read."""
        state, inputs = self._state, self._inputs
        files = [inputs.settings, state.design_file, *(each.design for each in inputs.rounds)]
        files += inputs.guests
        files += [report_file(each.number, n) for each in state.reports[-1:] for n in REPORT_FILES]
        return self._files.damage(filter(None, [*files, *inputs.result_files]))

    def _check_files(self) -> None:
        for error in self._damage():
            raise error

    @contextlib.contextmanager
    def _changing(self, *, checked: bool = True, any_revision: bool = False) -> Iterator[None]:
        """Hold the folder for one change, which is saved whole or not at all.

        Unless `checked` is off, a voided or damaged run is refused.
        """
        if self._is_changing:
            yield
            return
        try:
            with self._history.writing():
                self._load()
                self._is_changing, self._asked, self._is_answer = True, False, False
                is_current = self._seen == self._state.revision
                if not (is_current or any_revision):
                    raise StaleError
                if checked and self._state.voided:
                    raise ValueError("This run is voided, so it cannot change.")
                if checked:
                    self._check_files()
                try:
                    yield
                except Exception:
                    self._files.undo()
                    raise
        except Exception:
            with contextlib.suppress(ValueError, OSError):
                self._load()
            raise
        finally:
            self._is_changing = False
        self._seen = self._state.revision if is_current else self._seen
        if self._asked and (question := self.question):
            raise question

    def _commit(self, change: Change, **fields: Any) -> None:
        """Inside `_changing`. Any open question goes, since it was about the run as it was."""
        if self._state.question and "question" not in fields:
            fields["question"] = None
            if not self._is_answer:
                self._drop_question()
        self._note(change, revision=self._state.revision + 1, **fields)

    def _drop_question(self) -> None:
        what = self._question().change.what
        asked = [event.data.get("about", []) for event in self.events if event.kind == "question"]
        change = Change("cancelled", f"Cancelled: {what}", about=asked[-1] if asked else [])
        self._commit(change, question=None)

    def _check_current(self) -> None:
        if self._seen != self._state.revision:
            raise StaleError

    def _check_no_question(self) -> None:
        if asked := self._state.question:
            raise ValueError(
                f"Another change waits for an answer ({asked.change.what}). Answer or cancel it "
                "first."
            )

    def _note(self, change: Change, **fields: Any) -> None:
        """As `_commit`, for an event that makes no other page out of date."""
        data = {name: as_data(value) for name, value in fields.items()}
        if "inputs" in data:
            old = as_data(self._inputs)
            data["inputs"] = {k: value for k, value in data["inputs"].items() if value != old[k]}
        if self._files.new:
            data["files"], self._files.new = {**data.get("files", {}), **self._files.new}, {}
        if change.about:
            data["about"] = change.about
        who, old_keys = self._setup.who, keys_of(self._state) if self.events else set()
        event = self._history.append(self.id, who, change.kind, change.what, change.why, data)
        self.events.append(event)
        self._state = state_of(self.events)
        summary, keys = self.summary._asdict(), keys_of(self._state)
        _index.update(self._history, self.id, len(self.events), summary, old_keys, keys)

    def _ask(
        self,
        stage: Stage,
        doubt: InputError,
        inputs: Inputs,
        change: Change,
        about: Iterable[str] = (),
    ) -> None:
        """Keep the change until it is answered. `_changing` then raises QuestionError."""
        assert doubt.option is not None
        question = Question(
            stage=stage,
            problem=doubt.problem,
            option=doubt.option,
            choices=list(doubt.choices),
            inputs=inputs,
            change=change,
        )
        if self._state.question and not self._is_answer:
            self._drop_question()
        asked = Change("question", f"Was asked: {doubt.problem}", about=[*about])
        self._commit(asked, question=question)
        self._asked = True

    def _question(self) -> Question:
        if self._state.question is None:
            raise ValueError("This run has no open question.")
        return self._state.question

    def _keep_settings(self, settings: Settings) -> str:
        """The run's file with these settings. One that a report has used is never changed."""
        self.folder.mkdir(exist_ok=True)
        settings.write(path := self._files.path("settings.new"))
        try:
            return self._files.add("settings.toml", path.read_bytes())
        finally:
            path.unlink()

    def _load(self) -> None:
        self.events = self._history.events(self.id)
        self._state = state_of(self.events)
        self._files = Files(self.folder, self.id, self._state.files)
        self._designs: dict[str, Design] = {}


def doubt(problem: str, option: str, choices: Iterable[str] = ()) -> InputError:
    error = InputError(problem)
    error.option, error.choices = option, tuple(choices)
    return error


def rename(run: Run, name: str) -> None:
    """Give the run another name."""
    with run._changing():
        new = name.strip()[:100] or run._state.name
        change = Change("renamed", f"Renamed the run from {run._state.name} to {new}")
        run._commit(change, name=new, question=run._state.question)


def drop_question(run: Run) -> None:
    """Give up the change that waits for an answer."""
    with run._changing():
        run._drop_question()


def repair(run: Run, files: Given) -> list[str]:
    """Put back the damaged files of which these are good copies, and give their names."""
    with run._changing(checked=False, any_revision=True):
        repaired = [file for each in as_uploads(files) for file in run._files.repair(each.data)]
        if repaired:
            run._note(Change("repaired", f"Restored {', '.join(repaired)} from a good copy"))
    return repaired


def report_file(number: int, name: str) -> str:
    return f"reports/{number:03d}/{name}"


def stored(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [dataclasses.asdict(finding) for finding in findings]


def restored(findings: Iterable[Mapping[str, Any]]) -> list[Finding]:
    return [Finding(**each) for each in findings]
