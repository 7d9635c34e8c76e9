"""The results of samples that were tested again, each alone."""

from __future__ import annotations

import math
from collections.abc import Iterable

from poolsieve._errors import StrPath, file_error, listed, quoted, warn
from poolsieve.design import Design
from poolsieve.io.results._columns import Wanted
from poolsieve.io.results._matching import Matched
from poolsieve.io.results._outcomes import combine
from poolsieve.io.results._qpcr import open_results
from poolsieve.io.results._reader import checked_cutoff, lack_of_values
from poolsieve.io.tables._cells import Memo
from poolsieve.io.tables._ids import IdFinder


def read_retests(
    path: StrPath,
    design: Design,
    *,
    target: str | Iterable[str] | None = None,
    ct_cutoff: float | None = None,
    control_target: str | None = None,
    sheet: str | None = None,
) -> dict[int, float | bool]:
    """Read retests for `decode(..., retests=)`: by sample index, a Ct, NaN for none, or a verdict.

    The file is `sample,ct` or `sample,result` rows, or an export whose wells are named as the
    samples. The options are `read_results`'s; a file that names no targets ignores those two. A
    retest that failed is left out, with an `InputWarning`.
    """
    wanted = Wanted.checked("sample", IdFinder(design.sample_ids), target, control_target)
    export = open_results(path, wanted, sheet)
    if export.in_order:
        raise file_error(path, "does not say which samples were retested; write sample,ct rows")
    found = Memo(wanted.ids.find)
    matched = Matched(export, [found[reading.name] for reading in export.readings], "by name")
    strays = [
        reading
        for reading in export.readings
        if found[reading.name] is None and reading.name and not (reading.control or reading.empty)
    ]
    if strays and export.typed:
        raise export.error(
            strays[0], f"the design has no sample {quoted(strays[0].name)}; correct the id"
        )
    if all(index is None for index in matched.indices):
        raise file_error(path, f"names no sample such as {quoted(design.sample_ids[0])}; name them")
    for reading in export.readings:
        if reading.empty and (export.typed or export.bare):  # It may not have been run yet.
            reading.flag = reading.flag or "empty"
    if not any(reading.target or reading.channel for reading in export.readings):
        control_target = None
    asides = {reading.target for reading in export.readings if reading.aside}
    if control_target is not None and len(asides) == 1:  # The retests' kit may have another.
        control_target = asides.pop()
    wanted = wanted._replace(control=control_target)
    outcomes = combine([matched], design.sample_ids, wanted, checked_cutoff(ct_cutoff))
    doubts = [*outcomes.warnings, *export.warnings, *lack_of_values(export)]
    if strays:
        names = listed(dict.fromkeys(quoted(reading.name) for reading in strays))
        doubts.append(f"Wells that name no sample of the design were left out: {names}.")
    for doubt in doubts:
        warn(f"Retests: {doubt}")
    retests: dict[int, float | bool] = {}
    for index, (state, ct) in outcomes.found.items():
        if state == "positive":
            retests[index] = True if ct is None else ct
        elif state == "negative":
            retests[index] = math.nan if export.has_cts else False
    return retests
