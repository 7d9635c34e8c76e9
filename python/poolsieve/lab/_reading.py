"""From a design, its exports and the lab's options to each pathogen's results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding
from poolsieve.io.results._reader import Given, open_pools
from poolsieve.io.tables._source import without_collecting
from poolsieve.lab._placing import well_list
from poolsieve.layout import Well
from poolsieve.rules._panel import pathogens_in, with_shared_failures
from poolsieve.rules._results import PathogenResults, pool_results
from poolsieve.rules._turned import reoriented, suspected_turning

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._inputs import Log
    from poolsieve.options._reading import ReadingOptions
    from poolsieve.rules._rows import Rows


@without_collecting()
def read_round(
    design: Design,
    exports: Given | Iterable[Given],
    options: ReadingOptions,
    log: Log,
    *,
    reorient: str | None = None,
    pathogens: Mapping[str, Sequence[str]] | None = None,
    neighbours: Sequence[Design] = (),
    waiting: bool = False,
) -> dict[str, PathogenResults]:
    """Each pathogen's results in one round. A single pathogen has the name ''.

    `pathogens` has the targets of each, as the first round gave them.
    """
    rows = open_pools(exports, design, options)
    _take_controls(rows, options, log)
    with log.catching():
        pathogens = pathogens or pathogens_in(rows, options)
    turning = reoriented(rows, design, reorient, pathogens.values(), options)
    for export in rows.exports:
        log.note(f"Read {export.path} as {export.form}, matched {export.matched}.")
    read = {}
    for name, targets in pathogens.items():
        if turning:
            lenient = options.but(allow_absent=True)
            each = pool_results(turning.rows, design, targets, lenient, [turning.record()])
        else:
            suspected = suspected_turning(rows, design, targets, options)
            each = pool_results(rows, design, targets, options, suspected)
        read[name] = each._replace(reoriented=bool(turning))
        log.note(each.summary if (name,) == targets or not name else f"{name}: {each.summary}")
    return with_shared_failures(rows, read)


def _take_controls(rows: Rows, options: ReadingOptions, log: Log) -> None:
    """The lab's control wells are checked even if the export does not name them."""
    wells = {"negative": options.negative_controls, "positive": options.positive_controls}
    kinds = {Well("plate", name).name: kind for kind in wells for name in well_list(wells[kind])}
    for _, reading, _ in rows.others:
        reading.control = reading.control or kinds.get(reading.well)
    for kind in sorted(set(kinds.values()) - {row.reading.control for row in rows.others}):
        where = listed(well_list(wells[kind]))
        message = f"The lab's {kind} control ({where}) is not in the results, so it went unchecked."
        log.found(Finding("control-absent", "check", message))
