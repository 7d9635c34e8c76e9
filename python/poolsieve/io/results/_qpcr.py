"""`read_qpcr`: the rows of an export, with no design."""

from __future__ import annotations

from dataclasses import dataclass

from poolsieve._errors import StrPath, warn
from poolsieve.io.results._opening import open_export
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._results import refuse_idle


@dataclass(frozen=True)
class QpcrRow:
    """One well and target of an export. What the file does not give is None.

    `well` is like 'A1', or the file's number for the well or tube. `ct` is the number as written,
    with no cut-off. `channel` is the dye or filter. `flag` is 'omitted', 'inconclusive' or 'empty'
    for a well that should count neither way.
    """

    well: str | None
    sample: str | None
    target: str | None
    ct: float | None
    channel: str | None = None
    flag: str | None = None


def read_qpcr(
    path: StrPath,
    *,
    sheet: str | None = None,
    run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
) -> list[QpcrRow]:
    """Read an instrument's export: text, a workbook or RDML. Raises `InputError`.

    The options are `read_results`'s.
    """
    options = ReadingOptions.of(locals())
    export = open_export(path, options)
    refuse_idle([export], options, *export.idle)
    for finding in export.findings:
        warn(finding)
    return [
        QpcrRow(r.well or None, r.name or None, r.target or None, r.ct, r.channel or None, r.flag)
        for r in export.readings
    ]
