"""The lab's folder: its settings, and a folder for each run."""

from __future__ import annotations

import re
import shutil
from datetime import date
from itertools import count
from pathlib import Path

from poolsieve._errors import StrPath, file_error
from poolsieve.io.runs._folder import Folder
from poolsieve.io.runs._record import FILE

SETTINGS = "lab.toml"
_RUN = re.compile(r"[A-Za-z0-9][\w-]{0,80}", re.ASCII)


class Shelf(Folder):
    def __init__(self, root: StrPath) -> None:
        super().__init__(Path(root).expanduser().resolve())
        if self.root.exists() and not self.root.is_dir():
            raise file_error(root, "is a file; name a folder for the runs")
        (self.root / "runs").mkdir(parents=True, exist_ok=True)

    def run_ids(self) -> list[str]:
        """The newest first."""
        names = (path.parent.name for path in self.root.glob(f"runs/*/{FILE}"))
        return sorted(filter(_RUN.fullmatch, names), reverse=True)

    def run(self, run_id: str) -> Folder | None:
        known = _RUN.fullmatch(run_id) and self.has(f"runs/{run_id}/{FILE}")
        return Folder(self.root / "runs" / run_id) if known else None

    def new_run(self) -> Folder:
        """Named by the day and a number. It is no run until it has a record."""
        for number in count(1):
            path = self.root / "runs" / f"{date.today()}_{number:03d}"
            try:
                path.mkdir(parents=True)
            except FileExistsError:
                continue
            break
        return Folder(path)

    def discard(self, run: Folder) -> None:
        """Remove a new run whose first file could not be read."""
        shutil.rmtree(run.root, ignore_errors=True)
