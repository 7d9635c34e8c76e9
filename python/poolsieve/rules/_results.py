"""One pathogen's verdicts as the decoders take them: `Results` for pools, `Retests` for samples."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._errors import InputError, listed, named, quoted
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.options._reading import ReadingOptions
from poolsieve.results import Results
from poolsieve.retests import Retests
from poolsieve.rules._controls import ControlWell
from poolsieve.rules._procedure import Judged, judge
from poolsieve.rules._readings import Export
from poolsieve.rules._rows import Rows
from poolsieve.rules._targets import find_target
from poolsieve.rules._words import Words

_LACKS = {
    "run": "is not RDML",
    "sheet": "is not a workbook",
    "match": "is a bare list",
    "ct_cutoff": "has no Cts",
    "single_ct_cutoff": "has no Cts",
}


class PathogenResults(NamedTuple):
    """One pathogen's part of one round.

    Attributes:
        summary: A few sentences on what was read.
        waiting: The pools on plates that have no export yet. They are also missing.
        reoriented: The `results` are already as the plate was meant to be.
    """

    results: Results
    targets: Sequence[str]
    summary: str
    controls: tuple[ControlWell, ...] = ()
    waiting: tuple[int, ...] = ()
    reoriented: bool = False


def pool_results(
    rows: Rows,
    design: Design,
    targets: Sequence[str],
    options: ReadingOptions,
    findings: Iterable[Finding] = (),
    *,
    waiting: bool = False,
) -> PathogenResults:
    """The results also carry the `findings`. With `waiting`, whole plates may be absent."""
    singles = np.flatnonzero(design.pool_sizes == 1).tolist() if options.single_ct_cutoff else ()
    _refuse_own_as_controls(rows, options)
    judged = judge(rows, targets, options, set(singles))
    later = _waiting(rows, design) if waiting and not options.allow_absent else []
    found = [
        *findings,
        *judged.findings,
        *_absent(rows, design, judged.verdicts.keys() | later, options),
        *_idle_options(rows, judged, options),
    ]
    if "single_ct_cutoff" in options.explicit and not singles:
        message = f"{named('single_ct_cutoff')} had no effect, since no sample was tested alone."
        found.append(Finding("option-unused", "check", message))
    positive, missing = np.zeros(design.n_pools, bool), np.ones(design.n_pools, bool)
    ct = np.full(design.n_pools, np.nan)
    missing[list(judged.verdicts)] = False
    for index, (state, value) in judged.verdicts.items():
        if state != "negative":
            positive[index], missing[index] = state == "positive", state == "missing"
            ct[index] = math.nan if value is None else value
    has_cts = any(export.has_cts for export in rows.exports)
    if lacking := np.flatnonzero(has_cts & positive & np.isnan(ct)).tolist():
        message = f"No Ct was used, since these positive pools have none: {rows.names(lacking)}."
        found.append(Finding("cts-unused", "check", message, pools=lacking))
    if has_cts and not lacking:
        control = np.full(design.n_pools, np.nan) if judged.control_cts else None
        if control is not None:
            control[list(judged.control_cts)] = list(judged.control_cts.values())
        results = Results.from_ct(ct, judged.cutoff, missing, control_ct=control, findings=found)
        if judged.negative_cts:
            results = results._changed(negative_controls=judged.negative_cts)
    else:
        results = Results.from_binary(positive, missing, findings=found)
    return PathogenResults(
        results,
        targets,
        _summary(results, rows, judged, options),
        tuple(judged.controls),
        tuple(later),
    )


def retest_results(
    rows: Rows, targets: Sequence[str], options: ReadingOptions
) -> tuple[Retests, list[ControlWell]]:
    _refuse_own_as_controls(rows, options)
    judged = judge(rows, targets, options)
    refuse_idle(rows.exports, options, "sheet", "run")
    has_cts = any(export.has_cts for export in rows.exports)
    valid: dict[int, float | bool] = {}
    for index, (state, ct) in judged.verdicts.items():
        if state == "positive":
            valid[index] = True if ct is None else ct
        elif state == "negative":
            valid[index] = math.nan if has_cts else False
    retests = Retests(
        valid, inconclusive=judged.verdicts, findings=judged.findings, cutoff=judged.cutoff
    )
    return retests, judged.controls


def refuse_idle(exports: Sequence[Export], options: ReadingOptions, *names: str) -> None:
    """Refuse any of these options that was given for this run, and applies to none of the files."""
    for name in sorted(options.explicit.intersection(names)):
        if all(name in export.idle for export in exports):
            where = listed(export.path for export in exports)
            problem = f"{where}: {_LACKS.get(name, 'has no columns')}"
            raise InputError(f"{problem}, so {named(name)} does not apply; leave it out")


def _idle_options(rows: Rows, judged: Judged, options: ReadingOptions) -> Iterator[Finding]:
    """A setting need not apply to every file, but a limit that went unchecked is worth a look."""
    refuse_idle(rows.exports, options, *rows.exports[0].idle)
    if "target" in options.explicit and judged.choice.targets == ("",) and not rows.asides:
        find_target(rows.where, {}, options.all_targets[0])
    for name in ("control_ct_limit", "control_ct_delay"):
        if getattr(options, name) and not options.control_target and not judged.control_cts:
            problem = f"{named(name)} needs an internal control"
            if name in options.explicit:
                advice = f"name it with {named('control_target')}"
                raise InputError(problem)._settled_by(
                    "control_target", advice, rows.targets(options)
                )
            yield Finding("option-unused", "check", f"{problem}, and had no effect.")


def _refuse_own_as_controls(rows: Rows, options: ReadingOptions) -> None:
    """A positive pool would pass for the plate's positive control."""
    words = Words.of(options)
    for export in (each for each in rows.exports if each.matched == "by name"):
        for reading, index in zip(export.readings, export.indices, strict=True):
            if reading.control and index is not None and (kind := words.declared(reading.name)):
                raise export.error(
                    reading,
                    f"{quoted(reading.name)} is a {rows.subject} of the design, and cannot be a "
                    f"control too; change {named(f'{kind}_control_names')}",
                )


def _waiting(rows: Rows, design: Design) -> list[int]:
    plates = [well.plate for well in design.layout.pool_wells] if design.layout else []
    have = {plates[index] for index in rows.own} if plates else set()
    return [index for index, plate in enumerate(plates) if have and plate not in have]


def _absent(
    rows: Rows, design: Design, present: Collection[int], options: ReadingOptions
) -> list[Finding]:
    absent = [index for index in range(design.n_pools) if index not in present]
    if not absent:
        return []
    if not present:
        raise InputError(
            f"{rows.where}: has none of the design's pools; check that it is the right file"
        )
    if options.allow_absent:
        message = f"Pools that are not in the results were read as missing: {rows.names(absent)}."
        return [Finding("pools-absent", "check", message, pools=absent)]
    by_name = any(export.matched == "by name" and not export.typed for export in rows.exports)
    by_well = f"use {named('match', 'well')}, " if by_name and design.layout else ""
    raise InputError(
        f"{rows.where}: has no result for {len(absent):,} of the {design.n_pools:,} pools "
        f"({rows.names(absent)})"
    )._settled_by(
        "allow_absent", f"add them, {by_well}or use {named('allow_absent')} to read them as missing"
    )


def _summary(results: Results, rows: Rows, judged: Judged, options: ReadingOptions) -> str:
    targets = [quoted(label) for label in judged.choice.targets if label]
    parts = [f"Target: {', '.join(targets) or 'not named'}."]
    if judged.choice.control is not None:
        parts.append(f"Control: {quoted(judged.choice.control)}.")
    others = [label for label in rows.targets(options) if label not in judged.choice.targets]
    if others and not (options.panel or options.pathogens):
        parts.append(f"Not read: {listed(map(quoted, others))}.")
    if results.cutoff is None:
        parts.append("Cut-off: none, as there are no Cts.")
    else:
        parts.append(f"Cut-off: a Ct above {results.cutoff:g} is negative.")
    parts.append(
        f"Pools: {results.positive.sum():,} positive, {results.negative.sum():,} negative, "
        f"{results.missing.sum():,} missing."
    )
    return " ".join(parts)
