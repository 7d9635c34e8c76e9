"""Samples tested both alone and in a pool: a column for each way, or a row for each test."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from poolsieve._errors import InputError, StrPath, collected, file_error, listed, named, warn
from poolsieve.estimation._validation import Pairs
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._pair_columns import pairs_in_columns
from poolsieve.io.studies._pair_rows import pairs_in_rows
from poolsieve.io.studies._pair_table import find_pair_table
from poolsieve.io.studies._reactions import chosen_targets, report_failed_controls
from poolsieve.io.studies._roles import Pair
from poolsieve.io.studies._study import Refusals, ask_for_column, open_study
from poolsieve.io.tables._refusals import no_table, seen_headings
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import report_rows
from poolsieve.options._studies import PairColumns, StudyOptions


class PairFile(NamedTuple):
    """`pairs` has each target at each pool size. `form` is for a note."""

    pairs: list[Pairs]
    form: str


def read_pairs(
    path: StrPath, pooled_path: StrPath | None, options: StudyOptions, columns: PairColumns
) -> PairFile:
    """With `pooled_path`, `path` has the tests alone, under the same names."""
    sources = [open_study(each, options.sheet) for each in (path, pooled_path) if each is not None]
    by_column, refusals = columns.alone_column or columns.pooled_column, Refusals()
    if by_column and pooled_path is not None:
        options_given = f"{named('alone_column')} and {named('pooled_column')}"
        raise InputError(f"{options_given} are for one file with both results; leave them out")
    with collected() as findings:  # They count only if the file is of this form.
        found = [] if by_column else pairs_in_rows(sources, options)
    form = "a row for each test, paired by the samples' names"
    if found:
        for finding in findings:
            warn(finding)
    elif pooled_path is not None:
        raise file_error(path, f"has no sample whose name is in {pooled_path} too")
    elif table := find_pair_table(sources[0], options, columns):
        found, form = pairs_in_columns(sources[0], table, options, columns, refusals)
    else:
        raise _no_pairs(sources[0], columns)
    with refusals.gathering():
        found = _of_one_size(path, _of_targets(path, found, options), columns.pool_size)
    refusals.raise_any()
    return PairFile(_gathered(path, _complete(path, found)), form)


def _no_pairs(source: Source, columns: PairColumns) -> InputError:
    if len(seen := seen_headings(source)) < 2:
        return no_table(source, "a header such as sample,ct_alone,ct_pooled")
    lacking = [name for name in ("alone_column", "pooled_column") if not getattr(columns, name)]
    more = f", and one with {named('pooled_column')}" * (len(lacking) > 1)
    more += f". Unless a heading gives it, give {named('pool_size')} too" * (not columns.pool_size)
    problem = "has no known headings for the results alone and in pools"
    return ask_for_column(source.path, problem, (lacking or ["alone_column"])[0], seen, more)


def _of_targets(path: StrPath, found: list[Pair], options: StudyOptions) -> list[Pair]:
    """Those of the wanted targets. A negative whose internal control failed is missing."""
    kept, controls = chosen_targets(path, {pair.target: set() for pair in found}, options)
    checks = {(pair.sample, pair.size): pair for pair in found if pair.target in controls}
    pairs, void = [], []
    for pair in (each for each in found if each.target in kept):
        check = checks.get((pair.sample, pair.size))
        sides = ("alone", "pooled") if check else ()
        if any(getattr(pair, side) == getattr(check, side) == math.inf for side in sides):
            void.append(pair.line)
        else:
            pairs.append(pair)
    report_failed_controls(path, void)
    return pairs


def _of_one_size(path: StrPath, found: list[Pair], pool_size: int | None) -> list[Pair]:
    """Each pair with its size; and only those of `pool_size`, if it is given."""
    sizes = sorted({pair.size for pair in found if pair.size})
    if pool_size is None and any(pair.size is None for pair in found):
        raise file_error(path, "does not give the size of its pools")._settled_by(
            "pool_size", f"give it with {named('pool_size')}"
        )
    if pool_size and sizes and pool_size not in sizes:
        raise file_error(path, f"has pools of {listed(sizes)}, not of {pool_size}")._settled_by(
            "pool_size", f"check {named('pool_size')}", map(str, sizes)
        )
    if pool_size is None:
        return found
    return [p._replace(size=pool_size) for p in found if p.size in (None, 0, pool_size)]


def _complete(path: StrPath, found: list[Pair]) -> list[Pair]:
    """Those with both results. The others, and repeated samples, are reported."""
    halves = [pair for pair in found if math.isnan(pair.alone + pair.pooled)]
    untested = [pair for pair in halves if pair.pooled == math.inf]
    if len(untested) > len(found) / 4:
        count = max(Counter(pair.target for pair in untested).values())
        message = (
            f"In {path}, {count:,} negative pools have no test alone. They are left out, so "
            "the positive agreement is overstated, and the negative one understated."
        )
        warn(Finding("negative-pools-untested", "check", message))
        halves = [pair for pair in halves if pair.pooled != math.inf]
    lines = [pair.line for pair in halves]
    report_rows(path, lines, "with only one of the two results", "rows-skipped")
    pairs = [pair for pair in found if not math.isnan(pair.alone + pair.pooled)]
    counts = Counter(pair[:3] for pair in pairs)
    if repeated := dict.fromkeys(name for (_, _, name), count in counts.items() if count > 1):
        message = (
            f"In {path}, these samples are on several rows, and each row was counted as a sample: "
            f"{listed(repeated)}."
        )
        warn(Finding("repeated-id", "check", message))
    return pairs


def _gathered(path: StrPath, found: list[Pair]) -> list[Pairs]:
    if not any(math.isfinite(pair.alone) for pair in found):
        raise file_error(path, "has no sample that was positive alone and also tested in a pool")
    groups: dict[tuple[str, int], list[Pair]] = {}
    for pair in found:
        groups.setdefault((pair.target, pair.size or 0), []).append(pair)
    return [
        Pairs(*group, [p.sample for p in pairs], *np.array([(p.alone, p.pooled) for p in pairs]).T)
        for group, pairs in groups.items()
    ]
