"""The lab's folder: its settings, and starting and finding runs."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

from poolsieve._errors import NamedPath, StrPath
from poolsieve.assay import Assay
from poolsieve.io.runs._folder import Folder, Upload
from poolsieve.io.runs._record import Inputs, Record, write_record
from poolsieve.io.runs._shelf import SETTINGS, Shelf
from poolsieve.lab._inputs import Log
from poolsieve.lab._placing import pool_layout, well_list
from poolsieve.lab._runs import _example, _samples
from poolsieve.lab._runs._run import Run, keep_settings, now
from poolsieve.lab._settings import Settings

# What a lab is offered before it has saved its own. A kit states its LOD as counting does.
_SUGGESTED = Settings(
    assay=Assay(detection="poisson"),
    prevalence=0.01,
    readout="ct",
    plate_size=96,
    robot="sheet",
    volume=10,
)


class Workspace:
    def __init__(self, folder: StrPath) -> None:
        self.shelf = Shelf(folder)

    @property
    def is_set_up(self) -> bool:
        return self.shelf.has(SETTINGS)

    @property
    def settings(self) -> Settings:
        return Settings.read(self.shelf.path(SETTINGS)) if self.is_set_up else _SUGGESTED

    def settings_to_edit(self) -> tuple[Settings, ValueError | None]:
        """If the file cannot be read, a fresh start and the reason."""
        try:
            return self.settings, None
        except ValueError as error:
            return _SUGGESTED, error

    @property
    def checksum(self) -> str:
        """Of the settings file. Empty until there is one."""
        return hashlib.sha256(self.shelf.read(SETTINGS)).hexdigest() if self.is_set_up else ""

    def save_settings(self, checksum: str, **changes: Any) -> None:
        """Change the settings that had `checksum`. The earlier file is kept."""
        with self.shelf.locked():
            if checksum != self.checksum:
                raise ValueError(
                    "The lab's setup had changed since that page was opened, perhaps in another "
                    "tab, so nothing was saved. Open the setup again to see how it stands."
                )
            new = dataclasses.replace(self.settings_to_edit()[0], **changes)
            controls = new.controls, new.negative_controls, new.positive_controls
            pool_layout(1, new.plate_size, [well for each in controls for well in well_list(each)])
            if changes.get("layout"):
                Log().design(changes["layout"])
            if changes.get("loads"):
                Log().loads(changes["loads"], new.assay)
            if self.is_set_up:
                self.shelf.add("earlier/lab.toml", self.shelf.read(SETTINGS))
            new.write(self.shelf.path(SETTINGS))

    def keep(self, upload: Upload) -> str:
        """Store a file that belongs to no run, such as a layout or a dilution series."""
        with self.shelf.locked():
            return self.shelf.keep(upload)

    def upload(self, file: str) -> NamedPath | None:
        return self.shelf.named(file) if file in self.shelf.uploads() else None

    def run(self, run_id: str) -> Run | None:
        folder = self.shelf.run(run_id)
        return None if folder is None else Run(folder)

    def runs(self) -> Iterator[tuple[str, Run | Exception]]:
        """The newest first. A run that cannot be opened gives the reason, and hides no other."""
        for run_id in self.shelf.run_ids():
            try:
                if run := self.run(run_id):
                    yield run_id, run
            except (ValueError, OSError) as error:
                yield run_id, error

    def start(self, name: str, sheets: Sequence[Upload]) -> Run:
        """A new run of the samples in a sheet, or in a file for each rack."""
        if not self.is_set_up:
            raise ValueError("Set up the lab before the first run.")
        folder = self.shelf.new_run()
        try:
            run = self._begin(folder, name, self.settings, lab_settings=self.checksum)
            _samples.give_sheets(run, sheets, None)
        except ValueError:
            self.shelf.discard(folder)
            raise
        return run

    def start_example(self) -> Run:
        """A run on simulated samples, with settings of its own."""
        folder = self.shelf.new_run()
        settings, sheet = _example.begin(folder)
        run = self._begin(folder, "Example day", settings, example=True)
        _samples.give_sheets(run, [sheet], None)
        return run

    def settings_for(self, run: Run) -> tuple[Settings, str]:
        """The settings that the run would take now, and their checksum."""
        checksum = self.checksum
        if run.record.example or not checksum:
            return run.settings, run.record.lab_settings
        return self.settings, checksum

    def has_newer_settings(self, run: Run) -> bool:
        return not run.record.example and self.checksum not in ("", run.record.lab_settings)

    def user_of(self, checksums: set[str], but: Run) -> Run | None:
        """Another run whose results are a file with one of these checksums."""
        for run_id, run in self.runs():
            if isinstance(run, Run) and run_id != but.id and not run.record.example:
                try:
                    kept = run.folder.uploads()
                except ValueError:
                    continue
                if checksums & {kept[file].sha256 for file in run.inputs.exports if file in kept}:
                    return run
        return None

    def _begin(self, folder: Folder, name: str, settings: Settings, **more: Any) -> Run:
        day, _, number = folder.root.name.partition("_")
        record = Record(
            name=name.strip()[:100] or f"Run {int(number)} of {day}",
            created=now(),
            inputs=Inputs(settings=keep_settings(folder, settings)),
            **more,
        )
        write_record(folder, record)
        return Run(folder)
