"""Each sample's chance of being positive before the test."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, listed, named, quoted, warn
from poolsieve._text import number
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.samples._exclusions import unknown_sample
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._headings import headings
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._refusals import no_table
from poolsieve.io.tables._rows import report_outside
from poolsieve.io.tables._source import open_source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import Vocabulary

_COLUMNS = Vocabulary(
    headings("sample", prior="prior priorprobability probability prevalence risk"),
    enough=lambda meanings: len(meanings) == 2,
)


def read_priors(
    path: StrPath, design: Design, *, default: float | None = None
) -> NDArray[np.float64]:
    """One prior for each sample, from `sample,prior` rows; `default` is for samples with none."""
    source = open_source(path)
    table = find_table(source, _COLUMNS)
    if table is None:
        raise no_table(source, "the header sample,prior; add it")
    ids, priors = IdFinder(design.sample_ids), np.full(design.n_samples, np.nan)
    rows = zip(table.column("sample"), table.column("prior"), strict=True)
    for row, (name, cell) in enumerate(rows):
        sample, prior = ids.find(name), _chance(cell)
        if sample is None and (name or cell):
            raise unknown_sample(path, name, table.lines[row])
        if sample is None or not cell:
            continue
        if prior is None:
            raise table.error(
                row, f"{quoted(cell)} is not a chance above 0 and under 1; write as 0.05 or 5%"
            )
        if not np.isnan(priors[sample]):
            raise table.error(row, f"gives {quoted(name)} a second prior; keep one")
        priors[sample] = prior
    report_outside(source, table, lambda cells: any(map(ids.resembles, cells)))
    _report_other_priors(table)
    unlisted = np.flatnonzero(np.isnan(priors))
    if len(unlisted) == design.n_samples:
        raise file_error(path, "has no value under prior; fill them in")
    if default is not None:
        priors[unlisted] = default
    elif unlisted.size:
        names = listed(design.sample_ids[sample] for sample in unlisted)
        raise file_error(path, f"has no prior for {names}")._settled_by(
            "prevalence", f"add them, or give theirs as {named('prevalence')}"
        )
    return priors


def _chance(cell: str) -> float | None:
    value = number(cell.removesuffix("%").strip()) or 0
    value /= 100 if cell.endswith("%") else 1
    return value if 0 < value < 1 else None


def _report_other_priors(table: Table) -> None:
    for place in table.free_places():
        cells = set(table.cells(place)) - {""}
        if cells and all(map(_chance, cells)) and table.cells(place) != table.column("prior"):
            message = (
                f"In {table.path}, the column {quoted(table.header[place])} was not used. It seems "
                f"to hold chances, and differs from {quoted(table.heading('prior'))}."
            )
            warn(Finding("unused-column", "check", message))
