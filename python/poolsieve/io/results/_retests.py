"""The results of samples that were tested again, each alone."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from poolsieve._checks import instance
from poolsieve._errors import StrPath, file_error, quoted, warn
from poolsieve.design import Design
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._matching import check_wells
from poolsieve.io.results._neighbours import Neighbours
from poolsieve.io.results._opening import open_exports
from poolsieve.io.results._roles import mark_wells
from poolsieve.io.tables._ids import IdFinder
from poolsieve.options._reading import ReadingOptions
from poolsieve.retests import Retests
from poolsieve.rules._results import retest_results
from poolsieve.rules._rows import Rows


def read_retests(
    path: StrPath,
    design: Design,
    *,
    target: str | Iterable[str] | None = None,
    ct_cutoff: float | None = None,
    control_target: str | None = None,
    sheet: str | None = None,
    run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
    **options: Any,
) -> Retests:
    """Read retests for `decode(..., retests=)`: by sample index, a Ct, NaN for none, or a verdict.

    The file is `sample,ct` or `sample,result` rows, or an export whose wells are named as the
    samples. The options are `read_results`'s; a file that names no targets ignores those two. A
    retest that failed, is empty or is marked as missing goes into `inconclusive`. Each of the
    `findings` is also an `InputWarning`.
    """
    reading = ReadingOptions.for_one_pathogen(locals())
    retests, _ = retest_results(open_retests(path, design, reading), reading.all_targets, reading)
    for finding in retests.findings:
        warn(finding)
    return retests


def open_retests(path: StrPath, design: Design, options: ReadingOptions) -> Rows:
    """A file of retests, opened and matched to the samples once, to read each pathogen from."""
    instance("design", design, Design)
    wanted = Wanted("sample", IdFinder(design.sample_ids))
    [export] = open_exports([path], options, wanted)
    if export.in_order:
        raise file_error(path, "does not say which samples were retested; write sample,ct rows")
    Neighbours(design).leave_out(export, wanted.ids)
    export.indices = wanted.ids.find_all([reading.name for reading in export.readings])
    strays = [
        reading
        for reading, index in zip(export.readings, export.indices, strict=True)
        if index is None and reading.name and not (reading.control or reading.empty)
    ]
    if strays and export.typed:
        problem = f"the design has no sample {quoted(strays[0].name)}; correct the id"
        raise export.error(strays[0], problem)
    if all(index is None for index in export.indices):
        raise file_error(path, f"names no sample such as {quoted(design.sample_ids[0])}; name them")
    for reading in export.readings:
        if reading.empty and (export.typed or export.bare):  # It may not have been run yet.
            reading.flag = reading.flag or "empty"
    mark_wells(export, options)
    check_wells(export)
    return Rows([export], "sample", design.sample_ids)
