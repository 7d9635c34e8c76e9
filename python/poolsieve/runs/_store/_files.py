"""The files of a run, or of the lab. Each is checked against its checksum whenever it is used."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from poolsieve._errors import NamedPath, StrPath, check_version, file_error, quoted
from poolsieve._write import write_atomically
from poolsieve.runs._store._events import DamageError

FORMAT_VERSION = 2
_OURS = re.compile(r"(?:[A-Za-z0-9][\w.-]*/)*[A-Za-z0-9][\w.-]*", re.ASCII)
_ENDING = re.compile(r"(.*?)(\.[A-Za-z0-9]{1,8})?", re.DOTALL)


class Upload(NamedTuple):
    """A file as a person gave it. Its name is only text."""

    name: str
    data: bytes


Given = StrPath | Upload | Iterable[StrPath | Upload]


class Kept(NamedTuple):
    """`name` is what a person calls the file. `sha256` is empty if it was never seen whole."""

    name: str
    sha256: str


def as_uploads(given: Given) -> list[Upload]:
    files: Any = [given] if isinstance(given, str | os.PathLike | Upload) else list(given)
    if not files:
        raise ValueError("Choose a file first.")
    return [
        each if isinstance(each, Upload) else Upload(Path(each).name, Path(each).read_bytes())
        for each in files
    ]


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Files:
    """Files are named from the folder, with '/', so that the folder can be moved.

    `kept` has the files that the history names, and those that its next event will name (`new`).
    Add files only while the history is held for writing.
    """

    def __init__(self, root: Path, run: str, kept: Mapping[str, Any]) -> None:
        self.root, self._run = root, run
        self.kept = {file: Kept(*each) for file, each in kept.items() if each}
        self.new: dict[str, Kept] = {}
        self._written: list[Path] = []

    def path(self, file: str) -> Path:
        if not _OURS.fullmatch(file):
            raise file_error(self.root, f"cannot hold a file named {file!r:.60}")
        return self.root / file

    def read(self, file: str) -> bytes:
        name, sha256 = self.kept[file]
        try:
            data = self.path(file).read_bytes()
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            fault = "is missing"
        else:
            if checksum(data) == sha256:
                return data
            fault = "has changed since it was saved" if data else "is empty"
            fault = fault if sha256 else "was already damaged when its history began"
        place = f"runs/{self._run}/{file}" if self._run else file
        given = "" if name == file else f" (given as {quoted(name)})"
        raise DamageError(f"The file {place}{given} {fault}.", self._run, file)

    def named(self, file: str) -> NamedPath:
        """For the readers, whose messages then call an upload by its own name."""
        self.read(file)
        return NamedPath(self.path(file), self.kept[file].name)

    def read_json(self, file: str) -> dict[str, Any]:
        content: dict[str, Any] = json.loads(self.read(file).decode("utf-8-sig"))
        check_version(self.path(file), content.pop("format_version", None), FORMAT_VERSION)
        return content

    def damage(self, files: Iterable[str] | None = None) -> list[DamageError]:
        found = []
        for file in self.kept if files is None else files:
            try:
                self.read(file)
            except DamageError as error:
                found.append(error)
        return found

    def add(self, file: str, data: str | bytes, name: str = "") -> str:
        """Keep `data` under this name, or under a numbered one if that holds something else."""
        data = data.encode() if isinstance(data, str) else data
        (stem, _, ending), number, sha256 = file.rpartition("."), 1, checksum(data)
        while self._checksum_at(file) not in (None, sha256):
            number += 1
            file = f"{stem}-{number}.{ending}"
        if file not in self.kept:
            self.kept[file] = self.new[file] = Kept(name or file, sha256)
        if self.damage([file]):
            self._written += [self.path(file)] * (file in self.new)
            self.write(file, data)
        return file

    def add_json(self, file: str, content: Mapping[str, Any]) -> str:
        text = json.dumps({"format_version": FORMAT_VERSION, **content}, indent=1)
        return self.add(file, text + "\n")

    def keep(self, upload: Upload) -> str:
        """Store an upload unchanged, and give its file.

        The file has a number, and the letters and digits of the name: a design's fingerprint or a
        maker's ending in those must still reach the readers.
        """
        name = re.split(r"[/\\]", upload.name)[-1][-200:] or "file"
        known = {file: each for file, each in self.kept.items() if file.startswith("uploads/")}
        parts = _ENDING.fullmatch(name)
        assert parts is not None
        words = "_".join(re.findall("[A-Za-z0-9-]+", parts[1]))
        file = f"uploads/{len(known) + 1:03d}_{words[-100:] or 'file'}{parts[2] or '.dat'}"
        same = Kept(name, checksum(upload.data))
        return self.add(next((f for f in known if known[f] == same), file), upload.data, name)

    def repair(self, data: bytes) -> list[str]:
        """Put back each damaged file whose true content this is. The damaged one is kept."""
        sha256 = checksum(data)
        own = [file for file, each in self.kept.items() if each.sha256 == sha256]
        files = [error.file for error in self.damage(own)]
        for file in files:
            set_aside(self.root, self.path(file))
            self.write(file, data)
        return files

    def write(self, file: str, data: str | bytes) -> None:
        """With no checksum, and over any file of that name."""
        path = self.path(file)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)

    def undo(self) -> None:
        """Remove the files of a change that failed."""
        for path in self._written:
            with contextlib.suppress(OSError):
                path.unlink(missing_ok=True)
                path.parent.rmdir()

    def _checksum_at(self, file: str) -> str | None:
        if file in self.kept:
            return self.kept[file].sha256
        return checksum(self.path(file).read_bytes()) if self.path(file).exists() else None


def set_aside(root: Path, path: Path) -> None:
    """Move a damaged file, if it is there, to the folder `damaged`."""
    if path.exists():
        (folder := root / "damaged").mkdir(exist_ok=True)
        path.replace(folder / f"{len(list(folder.iterdir())) + 1:03d}_{path.name}")
