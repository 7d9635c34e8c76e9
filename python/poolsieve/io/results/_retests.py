"""The results of samples that were tested again, each alone."""

from __future__ import annotations

import math
from collections.abc import Iterable

from poolsieve._checks import instance
from poolsieve._errors import InputError, StrPath, file_error, listed, quoted, warn
from poolsieve.design import Design
from poolsieve.io.results._matching import Matched
from poolsieve.io.results._opening import open_export
from poolsieve.io.results._options import ANYWHERE, Wanted, Where
from poolsieve.io.results._outcomes import Rows, combine
from poolsieve.io.results._reader import checked_cutoff, lack_of_values
from poolsieve.io.results._readings import Export
from poolsieve.io.results._targets import fitting, target_names
from poolsieve.io.tables._cells import Memo
from poolsieve.io.tables._ids import IdFinder
from poolsieve.retests import Retests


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
) -> Retests:
    """Read retests for `decode(..., retests=)`: by sample index, a Ct, NaN for none, or a verdict.

    The file is `sample,ct` or `sample,result` rows, or an export whose wells are named as the
    samples. The options are `read_results`'s; a file that names no targets ignores those two. A
    retest that failed, is empty or is marked as missing goes into `inconclusive`. Each of the
    `findings` is also an `InputWarning`.
    """
    where = Where(
        sheet=sheet,
        run=run,
        id_column=id_column,
        well_column=well_column,
        target_column=target_column,
        value_column=value_column,
    )
    file = RetestFile(path, design, target=target, control_target=control_target, where=where)
    retests = file.read(ct_cutoff=ct_cutoff)
    for finding in retests.findings:
        warn(finding)
    return retests


class RetestFile:
    """A file of retests, opened once, to read each pathogen from. It issues no warnings.

    With `shared_columns`, the columns in `where` are those of the lab's exports, and a plain
    `sample,ct` table that lacks them reads as well.
    """

    def __init__(
        self,
        path: StrPath,
        design: Design,
        *,
        target: str | Iterable[str] | None = None,
        control_target: str | None = None,
        where: Where = ANYWHERE,
        shared_columns: bool = False,
    ) -> None:
        instance("design", design, Design)
        wanted = Wanted.checked("sample", IdFinder(design.sample_ids), target, control_target)
        try:
            export = open_export(path, wanted, where)
        except InputError as error:
            if not (shared_columns and error.option in where.columns):
                raise
            export = open_export(path, wanted, Where(sheet=where.sheet, run=where.run))
            if not export.bare:
                raise
        self._ids = design.sample_ids
        self._file = _matched(export, wanted, design)
        self._rows = Rows([self._file])
        control = _own_control(export, control_target)
        if control is not None and export.typed and not self.labels_of(control):
            control = None  # Nobody types the internal control's results.
        self._wanted = wanted._replace(control=control)

    @property
    def targets(self) -> list[str]:
        """The targets on the samples' rows, but for the control. Empty if the file names none."""
        return self._rows.targets(self._wanted.control)

    def labels_of(self, name: str) -> list[str]:
        """The targets that a name fits."""
        return fitting(self._rows.channels, name)

    def read(
        self, target: str | Iterable[str] | None = None, *, ct_cutoff: float | None = None
    ) -> Retests:
        """One pathogen's retests. By default, those of `__init__`'s target."""
        file, wanted = self._file, self._wanted
        if target is not None:
            wanted = wanted._replace(targets=target_names(target))
        outcomes = combine(self._rows, self._ids, wanted, checked_cutoff(ct_cutoff))
        valid: dict[int, float | bool] = {}
        for index, (state, ct) in outcomes.found.items():
            if state == "positive":
                valid[index] = True if ct is None else ct
            elif state == "negative":
                valid[index] = math.nan if file.export.has_cts else False
        findings = [*outcomes.findings, *file.export.findings, *lack_of_values(file, wanted)]
        return Retests(valid, inconclusive=outcomes.found, findings=findings + file.findings)


def _matched(export: Export, wanted: Wanted, design: Design) -> Matched:
    path = export.path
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
    if strays:
        names = listed(dict.fromkeys(quoted(reading.name) for reading in strays))
        message = f"Wells that name no sample of the design were left out: {names}."
        matched.findings.append(wanted.finding("unknown-names", message))
    return matched


def _own_control(export: Export, control_target: str | None) -> str | None:
    """The retests' kit may have another internal control than the pools', or name none."""
    if control_target is None or not any(r.target or r.channel for r in export.readings):
        return None
    asides = {reading.target for reading in export.readings if reading.aside}
    return asides.pop() if len(asides) == 1 else control_target
