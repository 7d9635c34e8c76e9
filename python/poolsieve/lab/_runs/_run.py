"""One run: its record, and the only way to change it."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from poolsieve._errors import InputError, NamedPath, file_error
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.designs._file import fingerprint
from poolsieve.io.runs._folder import Folder
from poolsieve.io.runs._record import Asked, Inputs, Record, Stage, read_record, write_record
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings

DESIGN = "design.json"


class StaleError(ValueError):
    """A change that was asked for on an old view of the run."""

    def __init__(self) -> None:
        super().__init__(
            "This run had changed since that page was opened, perhaps in another tab, so nothing "
            "was done. This is how it stands now."
        )


class Run:
    """The run as it stood when this was made. Make one for each request."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self.id = folder, folder.root.name
        self.record: Record = read_record(folder)

    @property
    def inputs(self) -> Inputs:
        return self.record.inputs

    @cached_property
    def settings(self) -> Settings:
        return Settings.read(self.folder.path(self.inputs.settings))

    @cached_property
    def design(self) -> Design:
        """Refuses a file that was put in the place of the run's own."""
        design = Log().design(self.folder.path(DESIGN))
        if fingerprint(design) != self.record.design:
            raise file_error(
                self.folder.path(DESIGN),
                f"is not this run's design, which has the fingerprint {self.record.design}; "
                "restore it from a backup",
            )
        return design

    def paths(self, files: Iterable[str]) -> list[NamedPath]:
        return [self.folder.named(file) for file in files]

    @contextlib.contextmanager
    def changing(self, revision: int | None) -> Iterator[None]:
        """Hold the run for a change that was asked for at `revision`, or at any for None."""
        with self.folder.locked():
            self.record = read_record(self.folder)
            self._forget()
            self.check(revision)
            yield

    def check(self, revision: int | None) -> None:
        if revision not in (None, self.record.revision):
            raise StaleError

    def commit(self, **changes: Any) -> None:
        """Inside `changing`. Any open question goes, since it was about the run as it was."""
        changes = {"asked": None, "revision": self.record.revision + 1, **changes}
        record = dataclasses.replace(self.record, **changes)
        write_record(self.folder, record)
        self.record = record
        self._forget()

    def ask(self, stage: Stage, error: InputError, inputs: Inputs) -> None:
        assert error.option is not None
        asked = Asked(
            stage=stage,
            problem=error.problem,
            option=error.option,
            choices=list(error.choices),
            inputs=inputs,
        )
        self.commit(asked=asked)

    def question(self, *stages: Stage) -> Asked:
        if self.record.asked is None or self.record.asked.stage not in stages:
            raise StaleError
        return self.record.asked

    def _forget(self) -> None:
        for name in ("settings", "design"):
            vars(self).pop(name, None)


def keep_settings(folder: Folder, settings: Settings) -> str:
    """The run's file with these settings. One that a report has used is never changed."""
    settings.write(folder.path("settings.new"))
    try:
        return folder.add("settings.toml", folder.read("settings.new"))
    finally:
        folder.path("settings.new").unlink()


def rename(run: Run, name: str, revision: int) -> None:
    with run.changing(revision):
        run.commit(name=name.strip()[:100] or run.record.name, asked=run.record.asked)


def drop_question(run: Run, revision: int) -> None:
    with run.changing(revision):
        run.commit()


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def stored(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [dataclasses.asdict(finding) for finding in findings]


def restored(findings: Iterable[Mapping[str, Any]]) -> list[Finding]:
    return [Finding(**each) for each in findings]
