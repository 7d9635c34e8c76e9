"""`read_results`: what each pool of a design read, from one file or several."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from poolsieve._checks import instance
from poolsieve._errors import StrPath, file_error
from poolsieve.design import Design
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._fingerprints import check_fingerprints
from poolsieve.io.results._matching import match_pools
from poolsieve.io.results._neighbours import Neighbours
from poolsieve.io.results._opening import open_exports
from poolsieve.io.results._roles import mark_wells, name_single_pools, report_idle_others
from poolsieve.io.tables._frames import Frame, is_frame
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._source import without_collecting
from poolsieve.options._reading import ReadingOptions
from poolsieve.results import Results
from poolsieve.rules._results import pool_results
from poolsieve.rules._rows import Rows
from poolsieve.rules._turned import suspected_turning

Given = StrPath | Frame


def read_results(
    path: Given | Iterable[Given],
    design: Design,
    target: str | Iterable[str] | None = None,
    ct_cutoff: float | None = None,
    *,
    control_target: str | None = None,
    match: Literal["name", "well", "rows", "columns"] | None = None,
    allow_absent: bool = False,
    sheet: str | None = None,
    run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
    **options: Any,
) -> Results:
    """Read an export, a typed table, a bare list or a data frame; or several, one for each plate.

    `target` names one or more targets of the pathogen, and `control_target` an internal control
    without which a well is not negative. A Ct above `ct_cutoff`, by default 40, is negative. Rows
    are matched to pools by "name" or by "well", as the file allows, unless `match` says which, or
    that the pools fill the plate in "rows" or "columns". A pool that no file has is an error, or
    missing with `allow_absent`. `sheet` chooses a worksheet and `run` a run of an RDML file; the
    `_column` options give the headings of columns that are not found by themselves. The other
    `options` are the lab's settings for controls and words, under the same names.

    Raises `InputError`, also for results that carry another design's fingerprint; whatever else a
    person should check is in the results' `findings`.
    """
    reading = ReadingOptions.for_one_pathogen(locals())
    with without_collecting():
        rows = open_pools(path, design, reading)
        turned = suspected_turning(rows, design, reading.all_targets, reading)
        return pool_results(rows, design, reading.all_targets, reading, turned).results


@without_collecting()
def open_pools(
    path: Given | Iterable[Given],
    design: Design,
    options: ReadingOptions,
    others: Sequence[Design] = (),
) -> Rows:
    """Files of results, opened and matched to the pools once, to read each pathogen from.

    `others` are the designs of other runs on the same plates.
    """
    instance("design", design, Design)
    wanted = Wanted("pool", IdFinder(design.pool_ids, pools=True))
    exports = open_exports(_distinct(path), options, wanted)
    neighbours = Neighbours(design, others)
    for export in exports:
        name_single_pools(export, design, wanted.ids)
        neighbours.leave_out(export, wanted.ids)
    check_fingerprints(exports, design, neighbours.fingerprints, mixed=options.match == "name")
    match_pools(exports, design, wanted.ids, options.match)
    for export in exports:
        neighbours.mark(export)
        mark_wells(export, options)
    report_idle_others(exports, options)
    return Rows(exports, "pool", design.pool_ids)


def _distinct(path: Any) -> list[Given]:
    alone = isinstance(path, str | os.PathLike) or is_frame(path) or not isinstance(path, Iterable)
    paths: list[Given] = [path] if alone else list(path)
    if not paths:
        raise ValueError("give at least one file of results")
    seen = set()
    for each in (each for each in paths if isinstance(each, str | os.PathLike)):
        if (real := os.path.realpath(each)) in seen:
            raise file_error(each, "is given twice; give each file once")
        seen.add(real)
    return paths
