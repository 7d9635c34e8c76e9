"""The file that keeps a sweep's finished trials, so that it can be stopped and resumed.

It is JSON Lines: a header with the settings, then a line for each finished batch. Lines are only
appended, each with a checksum, so a kill costs at most the batches that were running. A line
says which revision of `Bayes` each decoder of each trial ran, unless it is from the first release.
"""

from __future__ import annotations

import json
import os
import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import poolsieve
from poolsieve._errors import StrPath, check_version, file_error
from poolsieve._parallel import Batch
from poolsieve._write import write_atomically
from poolsieve.experiments._identity import settings_of
from poolsieve.experiments._trial import Job, Measured

FORMAT = "poolsieve-sweep"
FORMAT_VERSION = 1
_LONGEST_HEADER = 256 * 2**20


class Store:
    """The stored trials of these jobs. A file of other settings is refused and left as it is."""

    def __init__(self, path: StrPath, jobs: Sequence[Job]) -> None:
        self.path, self._jobs = Path(path), jobs
        settings, state = settings_of(jobs)
        self.is_new = not self.path.exists() or self.path.stat().st_size == 0
        header = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "versions": f"poolsieve {poolsieve.__version__} and NumPy {np.__version__}",
            "state": state,
            "settings": settings,
        }
        if self.is_new:
            write_atomically(self.path, json.dumps(header) + "\n")
        else:
            self._check(_read_header(self.path), json.loads(json.dumps(header)))

    def read(self) -> list[Batch[Measured]]:
        """All that is stored. Damaged lines are passed over, so their trials run again."""
        batches, damaged = [], []
        with self.path.open("rb") as stream:
            stream.readline()
            for number, line in enumerate(stream, start=2):
                try:
                    batches.append(self._parse(line))
                except (ValueError, TypeError, LookupError, RecursionError):
                    # A line that a kill cut short is no news.
                    if line.rstrip().endswith(b"}"):
                        damaged.append(number)
        if damaged:
            warnings.warn(
                f"{self.path}, line {damaged[0]}: is damaged ({len(damaged)} in all), so its "
                "trials are not taken from it",
                RuntimeWarning,
                stacklevel=2,
            )
        return batches

    def add(self, batch: Batch[Measured]) -> None:
        revisions = [each.revisions or () for each in batch.results]
        content = {"design": batch.job, "trials": batch.trials, "bayes": revisions}
        # The first release would add whatever is under "rows" to the counts of its own Bayes.
        key = "revised_rows" if any(map(any, revisions)) else "rows"
        content[key] = [each.rows.tolist() for each in batch.results]
        line = json.dumps({**content, "crc": _checksum(content)}, separators=(",", ":"))
        with self.path.open("a+b") as stream:
            stream.seek(-1, os.SEEK_END)
            start = b"" if stream.read(1) == b"\n" else b"\n"  # End a line that was cut short.
            stream.write(start + line.encode() + b"\n")

    def _parse(self, line: bytes) -> Batch[Measured]:
        content = dict(json.loads(line))
        if content.pop("crc") != _checksum(content):
            raise ValueError("wrong checksum")
        job, trials = content["design"], content["trials"]
        rows = np.array(content.get("revised_rows") or content["rows"], dtype=np.float64)
        revisions = map(tuple, content["bayes"]) if "bayes" in content else [None] * len(trials)
        pairs = zip(rows.reshape(len(trials), *self._jobs[job].shape), revisions, strict=True)
        return Batch(job, trials, [Measured(*pair) for pair in pairs])

    def _check(self, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
        if difference := _difference(stored.get("settings"), wanted["settings"], ""):
            raise file_error(
                self.path,
                f"holds trials of another sweep ({difference}); restore that setting, name "
                "another store, or delete this one",
            )
        doubts = {
            "versions": f"it was started by {stored.get('versions')!s:.80}",
            "state": "a list or dict that your decoder or design refers to has changed",
        }
        for key, doubt in doubts.items():
            if stored.get(key) != wanted[key]:
                warnings.warn(
                    f"{self.path}: {doubt}; if that changes the results, delete the file",
                    RuntimeWarning,
                    stacklevel=2,
                )


def discard(path: StrPath) -> None:
    """Delete a store, and refuse any other file."""
    if Path(path).exists() and Path(path).stat().st_size:
        _read_header(Path(path))
        Path(path).unlink()


def _read_header(path: Path) -> dict[str, Any]:
    with path.open("rb") as stream:
        line = stream.readline(_LONGEST_HEADER)
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise file_error(path, "is not a sweep's store, or its first line is damaged; name another")
    check_version(path, header.get("format_version"), FORMAT_VERSION)
    return header


def _checksum(content: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def _difference(stored: Any, wanted: Any, where: str) -> str | None:
    """The first place at which two JSON values differ, in words."""
    if stored == wanted:
        return None
    if isinstance(stored, dict) and isinstance(wanted, dict):
        keys = [*wanted, *stored]
        places = [(stored.get(key), wanted.get(key), f"{where}.{key}") for key in keys]
    elif isinstance(stored, list) and isinstance(wanted, list):
        if len(stored) != len(wanted):
            return f"the number of {where[1:]} was {len(stored)} and is now {len(wanted)}"
        places = [(old, wanted[i], f"{where}[{i}]") for i, old in enumerate(stored)]
    else:
        return f"{where[1:] or 'settings'} was {stored!r:.80} and is now {wanted!r:.80}"
    found = next(filter(None, (_difference(*place) for place in places)), None)
    return found or f"{where[1:]} has other keys"
