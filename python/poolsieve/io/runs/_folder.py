"""A folder that several threads and processes share, and in which files are only added."""

from __future__ import annotations

import contextlib
import hashlib
import json
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from poolsieve._errors import NamedPath, check_version, file_error
from poolsieve._write import write_atomically

FORMAT_VERSION = 1
_UPLOADS = "uploads/index.json"
_OURS = re.compile(r"(?:[A-Za-z0-9][\w.-]*/)*[A-Za-z0-9][\w.-]*", re.ASCII)
_ENDING = re.compile(r"(.*?)(\.[A-Za-z0-9]{1,8})?", re.DOTALL)
_LOCKS: dict[Path, threading.Lock] = {}
_REPLACING = threading.Lock()  # Windows cannot replace a file while it is being read.


class Upload(NamedTuple):
    """A file as a person gave it. Its name is only text."""

    name: str
    data: bytes


class Kept(NamedTuple):
    """What is known of an upload."""

    name: str
    sha256: str


class Folder:
    """Files are named from the folder, with '/', so that it can be moved."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def path(self, file: str) -> Path:
        if not _OURS.fullmatch(file):
            raise file_error(self.root, f"cannot hold a file named {file!r:.60}")
        return self.root / file

    def named(self, file: str) -> NamedPath:
        """For the readers, whose messages then call an upload by its own name."""
        kept = self.uploads().get(file)
        return NamedPath(self.path(file), kept.name if kept else file)

    def has(self, file: str) -> bool:
        return self.path(file).is_file()

    def read(self, file: str) -> bytes:
        with _REPLACING:
            return self.path(file).read_bytes()

    def write(self, file: str, data: str | bytes) -> None:
        path = self.path(file)
        path.parent.mkdir(parents=True, exist_ok=True)
        with _REPLACING:
            write_atomically(path, data)

    def add(self, file: str, data: bytes) -> str:
        """Keep `data` under this name, or a numbered one if that holds something else."""
        stem, _, ending = file.rpartition(".")
        number = 1
        while self.has(file):
            if self.read(file) == data:
                return file
            number += 1
            file = f"{stem}-{number}.{ending}"
        self.write(file, data)
        return file

    def read_json(self, file: str) -> dict[str, Any]:
        try:
            content = json.loads(self.read(file).decode("utf-8-sig"))
        except (ValueError, RecursionError) as error:
            raise file_error(self.path(file), f"is damaged ({error})") from None
        if not isinstance(content, dict):
            raise file_error(self.path(file), "is damaged (it holds no object)")
        check_version(self.path(file), content.pop("format_version", None), FORMAT_VERSION)
        return content

    def write_json(self, file: str, content: Mapping[str, Any]) -> None:
        text = json.dumps({"format_version": FORMAT_VERSION, **content}, indent=1)
        self.write(file, text + "\n")

    def uploads(self) -> dict[str, Kept]:
        """By file, oldest first."""
        if not self.has(_UPLOADS):
            return {}
        try:
            return {file: Kept(**each) for file, each in self.read_json(_UPLOADS)["files"].items()}
        except (KeyError, TypeError, AttributeError):
            raise file_error(self.path(_UPLOADS), "is damaged") from None

    def keep(self, upload: Upload) -> str:
        """Store an upload unchanged, and give its file. Call it inside `locked`.

        The file has a number, and the letters and digits of the name: a design's fingerprint or a
        maker's ending in those must still reach the readers.
        """
        name = re.split(r"[/\\]", upload.name)[-1][-200:] or "file"
        new, known = Kept(name, hashlib.sha256(upload.data).hexdigest()), self.uploads()
        if same := [file for file, each in known.items() if each == new and self.has(file)]:
            return same[0]
        parts = _ENDING.fullmatch(name)
        assert parts is not None
        words = "_".join(re.findall("[A-Za-z0-9-]+", parts[1]))
        file = f"uploads/{len(known) + 1:03d}_{words[-100:] or 'file'}{parts[2] or '.dat'}"
        file = self.add(file, upload.data)
        files = {file: each._asdict() for file, each in {**known, file: new}.items()}
        self.write_json(_UPLOADS, {"files": files})
        return file

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """One change at a time. The system frees the lock of a process that is killed."""
        self.root.mkdir(parents=True, exist_ok=True)
        with (
            _LOCKS.setdefault(self.root, threading.Lock()),
            (self.root / ".lock").open("ab") as stream,
        ):
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(stream.fileno(), msvcrt.LK_LOCK, 1)
                try:
                    yield
                finally:
                    msvcrt.locking(stream.fileno(), msvcrt.LK_UNLCK, 1)
            else:
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX)
                yield
