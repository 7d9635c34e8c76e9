"""From a survey's rows to its pools: internal controls, targets, and rows that share a pool."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import listed, named, warn
from poolsieve._text import key, plain, spaced
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._reactions import chosen_targets, report_failed_controls
from poolsieve.io.studies._survey_columns import names_a_site
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.options._studies import StudyOptions

_CONTEXT = re.compile(r"year|week|month|season|species|agency|(?<!test )(?<!tested )\bdate\b")


@dataclass
class Pools:
    """A table, and for each of its rows: the result, the pools, the positive ones, the size.

    `hits` is NaN where the row has one result for all its pools.
    """

    table: Table
    result: Floats
    pools: Floats
    hits: Floats
    size: Floats

    def take(self, rows: Sequence[int]) -> None:
        table, at = self.table, np.array(rows, dtype=np.intp)
        table.lines, table.rows = [table.lines[r] for r in rows], [table.rows[r] for r in rows]
        self.result, self.pools, self.hits = self.result[at], self.pools[at], self.hits[at]
        self.size = self.size[at]

    def void_negatives(self, failed: Sequence[bool]) -> None:
        """Leave out the negative rows whose internal control `failed`."""
        void = np.asarray(failed, dtype=bool) & (self.result == math.inf)
        report_failed_controls(self.table.path, [self.table.lines[r] for r in np.flatnonzero(void)])
        self.take(np.flatnonzero(~void).tolist())


def target_meaning(table: Table) -> str | None:
    return next((each for each in ("target", "channel") if any(table.column(each))), None)


def keep_targets(found: Pools, options: StudyOptions, by: Collection[str]) -> int:
    """Keep the rows of the wanted targets, and count those targets."""
    table = found.table
    if (meaning := target_meaning(table)) is None:
        read = key(" ".join(table.heading(m) for m in ("result", "ct") if m in table))
        if not all(key(name) in read for name in options.target or ()):
            chosen_targets(table.path, {"": set()}, options)
        return 1
    spellings: dict[str, str] = {}
    labels = [spellings.setdefault(plain(cell), cell) for cell in table.column(meaning)]
    dyes: dict[str, set[str]] = {}
    for label, dye in zip(labels, table.column("channel"), strict=True):
        dyes.setdefault(label, set()).add(dye)
    unnamed = np.array([not label for label in labels])
    tested = ~np.isnan(found.result)
    if (unnamed & tested).any() and (np.isfinite(found.result) == ~unnamed)[tested].all():
        return _keep_named_positives(found, labels, dyes, options)
    if not (unnamed & tested).any():
        dyes.pop("", None)
    kept, controls = chosen_targets(table.path, dyes, options)
    failed = _failed_controls(found, labels, controls, by) if controls else [False] * len(labels)
    rows = [row for row, label in enumerate(labels) if label in kept or label not in dyes]
    found.take(rows)
    found.void_negatives([failed[row] for row in rows])
    return len(kept)


def _keep_named_positives(
    found: Pools, labels: list[str], dyes: dict[str, set[str]], options: StudyOptions
) -> int:
    """Where the column only names what each positive pool held, every pool is a test for each."""
    if options.target:
        kept = ["", *chosen_targets(found.table.path, dyes, options)[0]]
        others = np.array([label not in kept for label in labels])
        found.result[others], found.hits[others] = math.inf, math.nan
    elif len(dyes) > 2:
        message = (
            f"In {found.table.path}, the pools that held {listed(filter(None, dyes))} all count as "
            f"positive. For one of them, give {named('target')}."
        )
        warn(Finding("unused-column", "check", message))
    for meaning in ("target", "channel"):
        found.table.places.pop(meaning, None)
    return 1


def _failed_controls(
    found: Pools, labels: list[str], controls: list[str], by: Collection[str]
) -> list[bool]:
    table = found.table
    names = next(
        (table.column(m) for m in ("well", "pool", "sample") if all(table.column(m))), None
    )
    own = [row for row, label in enumerate(labels) if label in controls]
    if names is None:
        if failed := [table.lines[row] for row in own if not math.isfinite(found.result[row])]:
            message = (
                f"In {table.path}, the internal control failed on {on_lines(failed)}, and no id "
                "says for which pools. Their negatives were counted."
            )
            warn(Finding("internal-control-unused", "check", message))
        return [False] * len(labels)
    context = map(table.cells, context_columns(table, by))
    pools = list(zip(names, table.column("plate"), *context, strict=True))
    worked = {pools[row] for row in own if math.isfinite(found.result[row])}
    lacking = {pools[row] for row in own} - worked
    return [pool in lacking for pool in pools]


def context_columns(table: Table, by: Collection[str]) -> list[int]:
    """The columns within which a lab may number its pools again."""
    groups = {key(name) for each in by for name in (each, *each.split(","))}
    return [
        place
        for place, heading in enumerate(table.header)
        if (names_a_site(heading) or _CONTEXT.search(spaced(heading)) or key(heading) in groups)
        and place not in table.places.get("target", ())
    ]
