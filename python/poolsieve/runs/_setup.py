"""What belongs to the whole lab: its procedures, and the files that they name."""

from __future__ import annotations

import dataclasses
import getpass
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poolsieve._errors import NamedPath, StrPath, file_error, listed, quoted
from poolsieve.assay import Assay
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.layout import Layout, well_list
from poolsieve.runs._store._files import Files, Upload, checksum
from poolsieve.runs._store._history import History

FIRST = "lab"  # The key of the first procedure. A procedure's settings are in KEY.toml.
# What a new lab is offered. A kit states its LOD as counting does.
_SUGGESTED = Settings(
    assay=Assay(detection="poisson"),
    prevalence=0.01,
    readout="ct",
    confirm=True,
    plate_size=96,
    robot="sheet",
    volume=10,
)


class Setup:
    def __init__(self, folder: StrPath, *, who: str | None = None) -> None:
        self.folder = Path(folder).expanduser().resolve()
        if self.folder.exists() and not self.folder.is_dir():
            raise file_error(folder, "is a file; name a folder for the runs")
        (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        self.who, self._history = person(who), History(self.folder)

    @property
    def procedures(self) -> list[Procedure]:
        """Those that are set up, oldest first."""
        every = [Procedure(self, key, name) for key, name in self._names().items()]
        return [each for each in every if not each._is_new]

    @property
    def is_set_up(self) -> bool:
        return bool(self.procedures)

    def procedure(self, name: str | None = None) -> Procedure:
        """The procedure with this name or key; by default, the first."""
        names = self._names()
        for key, own in names.items():
            if name in (None, "", key) or own.casefold() == str(name).casefold():
                return Procedure(self, key, own)
        known = listed(map(quoted, names.values()))
        raise ValueError(f"There is no procedure {quoted(str(name))}. The lab has {known}.")

    def add_procedure(self, name: str, settings: Settings | None = None) -> Procedure:
        """Set up one more procedure. Without `settings`, it starts as a new lab's does."""
        with self._history.writing():
            key = f"{FIRST}-{len(self._names()) + 1}" if self.procedures else FIRST
            new = Procedure(self, key, "")
            new.save(name=name, **vars(settings or _SUGGESTED))
        return new

    def _names(self) -> dict[str, str]:
        return {FIRST: "Standard", **self._recorded("procedures")}

    def _recorded(self, field: str) -> dict[str, Any]:
        events = self._history.events("")
        return {k: value for event in events for k, value in event.data.get(field, {}).items()}

    def _record(self, kind: str, what: str, **data: Any) -> None:
        self._history.append("", self.who, kind, what, "", data)

    def _files(self) -> Files:
        return Files(self.folder, "", self._recorded("files"))

    def _keep(self, upload: Upload) -> str:
        """Store a file that belongs to no run, such as a layout or a dilution series."""
        with self._history.writing():
            files = self._files()
            files.repair(upload.data)
            file = files.keep(upload)
            if files.new:
                self._record("upload", f"Added {files.kept[file].name}", files=files.new)
        return file

    def _upload(self, file: str) -> NamedPath | None:
        files = self._files()
        return files.named(file) if file.startswith("uploads/") and file in files.kept else None


class Procedure:
    """One way of testing, with its own assay, targets, instrument and pipetting.

    Attributes:
        key: Stays the same when it is renamed.
        path: Its settings file, which the command line reads too.
    """

    def __init__(self, setup: Setup, key: str, name: str) -> None:
        self._setup, self.key, self.name, self.path = setup, key, name, setup.folder / f"{key}.toml"

    @property
    def settings(self) -> Settings:
        """Until the first procedure is saved, it has those that a new lab is offered."""
        return _SUGGESTED if self._is_new else Settings.read(self.path)

    def save(self, *, name: str | None = None, **changes: Any) -> None:
        """Change its name or some of its settings. The earlier file is kept."""
        with self._setup._history.writing():
            own_name = self.name if name is None else self._checked_name(name)
            old = self._editable()[0]
            new = dataclasses.replace(old, **changes)
            controls = new.controls, new.negative_controls, new.positive_controls
            wells = [well for each in controls for well in well_list(each)]
            Layout.for_pools(1, plate_size=new.plate_size or 96, controls=wells)
            if changes.get("layout"):
                Log().design(changes["layout"])
            if changes.get("loads"):
                Log().loads(changes["loads"], new.assay)
            files = self._setup._files()
            what = f"Added the procedure {own_name}"
            if self.path.is_file():
                files.add(f"earlier/{self.path.name}", self.path.read_bytes())
                what = f"Changed the procedure {own_name}: {differences(old, new) or 'no setting'}"
            self._setup._record("setup", what, files=files.new, procedures={self.key: own_name})
            new.write(self.path)
        self.name = own_name

    def __repr__(self) -> str:
        return f"Procedure({self.name!r})"

    @property
    def _is_new(self) -> bool:
        return not (self.path.is_file() or self.key in self._setup._recorded("procedures"))

    @property
    def _checksum(self) -> str:
        """Empty until it is saved."""
        return checksum(self.path.read_bytes()) if self.path.is_file() else ""

    def _editable(self) -> tuple[Settings, Exception | None]:
        """If the file cannot be read, a fresh start and the reason."""
        try:
            return self.settings, None
        except (ValueError, FileNotFoundError) as error:
            return _SUGGESTED, error

    def _save_if_unchanged(self, seen: str, **changes: Any) -> None:
        with self._setup._history.writing():
            if seen != self._checksum:
                raise ValueError(
                    "The lab's setup has changed since that page was opened, perhaps in another "
                    "tab. Open the setup again to see the change."
                )
            self.save(**changes)

    def _checked_name(self, name: str) -> str:
        name = " ".join(name.split())[:60]
        others = [each for each in self._setup.procedures if each.key != self.key]
        if not name or any(name.casefold() in (each.key, each.name.casefold()) for each in others):
            raise ValueError("Give the procedure a name that no other procedure has.")
        return name


def differences(old: Settings, new: Settings) -> str:
    def flat(settings: Settings) -> dict[str, Any]:
        return vars(settings) | vars(settings.assay or Assay()) | {"assay": None}

    before, after = flat(old), flat(new)
    changed = [name for name in after if before[name] != after[name]]
    return ", ".join(f"{n} from {as_words(before[n])} to {as_words(after[n])}" for n in changed)


def as_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name} = {as_words(each)}" for name, each in value.items())
    if isinstance(value, tuple | list):
        return " ".join(map(as_words, value))
    return "not set" if value is None else str(getattr(value, "name", value))


def person(name: str | None) -> str:
    """A name for the history; by default, the system's user."""
    if own := " ".join((name or "").split())[:80]:
        return own
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown user"
