"""A file of retests, read for each pathogen."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_name
from poolsieve.findings._finding import Finding
from poolsieve.io.results._retests import open_retests
from poolsieve.retests import Retests
from poolsieve.rules._panel import pathogens_held
from poolsieve.rules._results import retest_results

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._inputs import Log
    from poolsieve.options._reading import ReadingOptions
    from poolsieve.rules._controls import ControlWell
    from poolsieve.rules._readings import Export


def read_retest_file(
    path: StrPath,
    design: Design,
    pathogens: Mapping[str, Sequence[str]],
    options: ReadingOptions,
    log: Log,
    seen: set[object] | None = None,
) -> dict[str, tuple[Retests, list[ControlWell]]]:
    """The retests and the controls of each pathogen that the file has. A single one is ''.

    `seen` is one set for all of a run's files, so that one test does not pass for two that agree.
    """
    log.read(path)
    options = options.for_later_files(pathogens)
    rows = open_retests(path, design, options)
    if seen is not None:
        if (identity := _identity(rows.exports[0])) in seen:
            message = (
                f"{file_name(path)} repeats the readings of an earlier file, so it was left out."
            )
            log.found(Finding("file-repeated", "check", message))
            return {}
        seen.add(identity)
    log.note(*(export.account() for export in rows.exports if export.unused or export.shared))
    with log.catching():
        held = pathogens_held(rows, pathogens, options)
    read = {name: retest_results(rows, targets, options) for name, targets in held.items()}
    for name, (retests, _) in read.items():
        log.note(f"Read {file_name(path)} as retests{name and f' for {name}'}: {_counts(retests)}.")
    return read


def _identity(export: Export) -> object:
    """No two runs have the same Cts. Without any, only the same file is known to be the same."""
    readings = export.readings
    has_ct = any(each.ct for each in readings)
    file = None if has_ct else (os.path.realpath(export.path), Path(file_name(export.path)).name)
    return file, tuple((r.name, r.well, r.target, r.ct, r.flag) for r in readings)


def _counts(retests: Retests) -> str:
    positive = sum(value > 0 for value in retests.values())
    failed = f", {len(retests.inconclusive):,} inconclusive" if retests.inconclusive else ""
    return f"{positive:,} positive, {len(retests) - positive:,} negative{failed}"
