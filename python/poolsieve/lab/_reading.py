"""From a design, its exports and the lab's options to each pathogen's results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from poolsieve.io.results._reader import Given, open_pools
from poolsieve.io.tables._source import without_collecting
from poolsieve.results import Results
from poolsieve.rules._panel import pathogens_held, pathogens_in, with_shared_failures
from poolsieve.rules._results import PathogenResults, pool_results
from poolsieve.rules._turned import reoriented, suspected_turning

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._inputs import Log
    from poolsieve.options._reading import ReadingOptions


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

    Args:
        pathogens: For a later round, the targets of each pathogen of the first.
        neighbours: The designs of other runs on the same plates.
        waiting: Whole plates may have no export yet.
    """
    options = options.for_later_files(pathogens) if pathogens else options
    rows = open_pools(exports, design, options, neighbours)
    if pathogens and not rows.labels_of(options.control_target or ""):
        is_typed = all(export.typed for export in rows.exports)  # Nobody types those.
        options = options.but(control_target=None) if is_typed else options
    with log.catching():
        held = (
            pathogens_held(rows, pathogens, options) if pathogens else pathogens_in(rows, options)
        )
    turning = reoriented(rows, design, reorient, held.values(), options)
    log.note(*(export.account() for export in rows.exports))
    read = {}
    for name, targets in held.items():
        if turning:
            lenient = options.but(allow_absent=True)
            each = pool_results(turning.rows, design, targets, lenient, [turning.record()])
        else:
            suspected = suspected_turning(rows, design, targets, options)
            each = pool_results(rows, design, targets, options, suspected, waiting=waiting)
        read[name] = each._replace(reoriented=bool(turning))
        log.note(each.summary if (name,) == targets or not name else f"{name}: {each.summary}")
    read = with_shared_failures(rows, read)
    if not pathogens:
        return read
    none = Results.from_binary([False] * design.n_pools, [True] * design.n_pools)
    return {
        name: read.get(name) or PathogenResults(none, targets, "")
        for name, targets in pathogens.items()
    }
