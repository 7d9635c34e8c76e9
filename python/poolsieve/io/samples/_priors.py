"""Each sample's chance of being positive before the test."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, listed, quoted
from poolsieve.design import Design
from poolsieve.io.tables._cells import number
from poolsieve.io.tables._ids import SAMPLE_HEADINGS, IdFinder
from poolsieve.io.tables._source import open_source
from poolsieve.io.tables._table import Vocabulary, find_table, no_table

_VOCABULARY = Vocabulary(
    {"sample": SAMPLE_HEADINGS, "prior": "prior priorprobability probability prevalence risk"},
    enough=lambda meanings: len(meanings) == 2,
)


def read_priors(
    path: StrPath, design: Design, *, default: float | None = None
) -> NDArray[np.float64]:
    """One prior for each sample, from `sample,prior` rows; `default` is for samples with none."""
    source = open_source(path)
    table = find_table(source, _VOCABULARY)
    if table is None:
        raise no_table(source, "the header sample,prior; add it")
    ids, priors = IdFinder(design.sample_ids), np.full(design.n_samples, np.nan)
    rows = zip(table.column("sample"), table.column("prior"), strict=True)
    for row, (name, cell) in enumerate(rows):
        if not cell:
            continue
        sample, prior = ids.find(name), number(cell.removesuffix("%").strip())
        if prior is not None and cell.endswith("%"):
            prior /= 100
        if not name:
            raise table.error(row, f"has {quoted(cell)} but no sample; add its id")
        if sample is None:
            raise table.error(row, f"the design has no sample {quoted(name)}; correct the id")
        if prior is None or not 0 < prior < 1:
            raise table.error(
                row, f"{quoted(cell)} is not a chance above 0 and under 1; write as 0.05 or 5%"
            )
        if not np.isnan(priors[sample]):
            raise table.error(row, f"gives {quoted(name)} a second prior; keep one")
        priors[sample] = prior
    unlisted = np.flatnonzero(np.isnan(priors))
    if len(unlisted) == design.n_samples:
        raise file_error(path, "has no value under prior; fill them in")
    if default is not None:
        priors[unlisted] = default
    elif unlisted.size:
        names = listed(design.sample_ids[sample] for sample in unlisted)
        raise file_error(path, f"has no prior for {names}")._settled_by(
            "prevalence", "add them, or give theirs as --prevalence"
        )
    return priors
