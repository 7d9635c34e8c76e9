"""A study's reactions, judged by the rules of a plate: cut-off, failures, controls and targets.

A result is one number: the Ct, 0 if positive without one, infinity if negative, or NaN if missing.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import StrPath, listed, named, quoted, warn
from poolsieve._text import Memo, plain, whole
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.results._calls import read_calls, read_omissions
from poolsieve.io.results._values import fill_cts, fill_verdicts, holds_cts, spells_no_ct
from poolsieve.io.studies._study import refuse_idle
from poolsieve.io.tables._contents import failures, heads_control, holds
from poolsieve.io.tables._table import Table, on_lines, report_rows
from poolsieve.options._reading import DEFAULTS
from poolsieve.options._studies import StudyOptions
from poolsieve.rules._controls import Signal, negative_faults, positive_faults
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, MISSING, NEGATIVE, Verdict, verdict_of
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._replicates import of_replicates
from poolsieve.rules._rows import Row
from poolsieve.rules._targets import Dyes, find_target, fitting
from poolsieve.rules._words import (
    Word,
    Words,
    bare_verdicts,
    control_in,
    doubtful_controls,
    looks_like_control,
    word_in,
)


def readings_of(table: Table, place: int, words: Words, *, headed_ct: bool = True) -> list[Reading]:
    """A column of Cts or of verdicts, with what the table says of failed and omitted rows."""
    cells = bare_verdicts(words.translated(table.cells(place)))
    if unknown := [cell for cell in dict.fromkeys(cells) if cell and not words.is_value(cell)]:
        verb = "are not results" if unknown[1:] else "is not a result"
        some = f"{listed(map(quoted, unknown))} {verb}"
        options = listed(named(f"{each}_words") for each in ("positive", "negative", "untested"))
        raise table.error(
            cells.index(unknown[0]), f"under {quoted(table.header[place])}, {some}"
        )._settled_by(
            "positive_words", f"say what your lab's words mean with {options}", unknown[:50]
        )
    readings = [Reading(line) for line in table.lines]
    export = Export(table.path, "", readings, typed=True)
    if holds_cts(cells, headed_ct=headed_ct):
        fill_cts(export, readings, cells)
        _mark_untested(readings, cells)
    else:
        fill_verdicts(export, readings, cells)
    if own := {meaning: table.places[meaning] for meaning in ("amp", "call") if meaning in table}:
        calls = replace(table, places={"ct": [place], **own})
        read_calls(export, calls, readings, "ct", None)
    read_omissions(export, table, readings)
    for row in failed_rows(table, words):
        readings[row].flag = "inconclusive"
    return readings


def _mark_untested(readings: list[Reading], cells: Sequence[str]) -> None:
    """An empty Ct or NA is negative, unless the column has another way to write that."""
    marks = [cell for cell in cells if cell[:1] == ">" or cell.partition(".")[0] in ("40", "45")]
    last_cycles = [cell for cell in marks if whole(cell)]
    if spells_no_ct(cells, with_numbers=True) or any(">" in c for c in marks) or last_cycles[1:]:
        words = Memo(word_in)
        for reading, cell in zip(readings, cells, strict=True):
            if not cell or words[cell] is Word.NOT_A_NUMBER:
                reading.flag = "empty"


def failed_rows(table: Table, words: Words) -> list[int]:
    if "overall" not in table:
        return []
    failed = failures(table.heading("overall"), table.column("overall"), words)
    return np.flatnonzero(failed).tolist()


def results_of(readings: Iterable[Reading], cutoff: float | None) -> Floats:
    values, late = [], []
    for reading in readings:
        verdict, doubt = verdict_of(reading, cutoff)
        values.append(_as_result(verdict))
        if doubt == "late":
            late.append(reading.line)
    if late:
        message = f"A Ct above {DEFAULT_CUTOFF:g} was read as negative on {on_lines(late)}."
        warn(Finding("late-ct-in-study", "check", message))
    return np.array(values, dtype=np.float64)


def _as_result(verdict: Verdict) -> float:
    if verdict.state == "positive":
        return verdict.ct or 0.0
    return math.inf if verdict.state == "negative" else math.nan


def of_repeats(results: Iterable[float]) -> tuple[float, bool]:
    """One result from replicates, and whether their verdicts differ."""
    verdict, doubt = of_replicates(
        [
            MISSING
            if math.isnan(r)
            else NEGATIVE
            if r == math.inf
            else Verdict("positive", r or None)
            for r in results
        ]
    )
    return _as_result(verdict), doubt in ("disagree", "minority")


def control_kinds(
    path: StrPath, names: Sequence[str], tasks: Sequence[str], words: Words
) -> list[str | None]:
    """For each row, the kind of control that its task or its name says it is."""
    by_name = words.controls_among(names)
    # A sample's type may be water, or positive.
    by_task = {
        task: control_in(task)
        for task in set(tasks)
        if not word_in(task) and plain(task) != "water"
    }
    kinds = [
        by_task.get(task) or by_name.get(name) for name, task in zip(names, tasks, strict=True)
    ]
    others = list(dict.fromkeys(name for name, kind in zip(names, kinds, strict=True) if not kind))
    if like := doubtful_controls(others):
        message = f"In {path}, these may be controls, but were read as samples: {listed(like)}."
        warn(Finding("may-be-control", "check", message))
    return kinds


def report_controls(path: StrPath, controls: Sequence[tuple[Reading, float]]) -> None:
    """Note the controls that were left out, each with its result, and warn of those that failed."""
    names = listed(dict.fromkeys(r.name or r.control for r, _ in controls))
    lines = [reading.line for reading, _ in controls]
    report_rows(path, lines, f"of controls and standards ({names})", "not-a-sample", "note")
    export, signals = Export(path, "", []), dict[str | None, list[Signal]]()
    one_target = len({reading.target for reading, _ in controls}) == 1
    for reading, result in controls:
        if not (math.isnan(result) or looks_like_control(reading.target)):
            well = reading.well or (f"line {reading.line}" if one_target else "")
            shown = replace(reading, well=well, ct=result if 0 < result < math.inf else None)
            signal = Signal(Row(export, shown, reading.target), result < math.inf, False)
            signals.setdefault(reading.control, []).append(signal)
    for fault in (
        *negative_faults(signals.get("negative", [])),
        *positive_faults(signals.get("positive", []), DEFAULTS),
    ):
        severity: Severity = "note" if fault.severity == "note" else "check"
        warn(Finding(fault.code, severity, f"In {path}: {fault.problem}. {fault.advice}"))


def control_columns(
    table: Table, options: StudyOptions, taken: Iterable[int]
) -> dict[int, list[bool]]:
    """The columns of an internal control's results, each with the rows where it failed."""
    words, name = Words.of(options), plain(options.control_target or "")
    found = {}
    for place in set(range(len(table.header))).difference(taken):
        heading = table.header[place]
        if name and name in (plain(heading), *plain(heading).replace("_", " ").split()):
            heading = "IC"
        if (
            heads_control(heading)
            and holds(heading, table.cells(place), words, measures=True) == "validity"
        ):
            found[place] = failures(heading, table.cells(place), words)
    return found


def report_failed_controls(path: StrPath, lines: Sequence[int | None]) -> None:
    report_rows(
        path,
        lines,
        "with a negative result whose internal control failed",
        "internal-control-failed",
    )


def chosen_targets(path: StrPath, dyes: Dyes, options: StudyOptions) -> tuple[list[str], list[str]]:
    """The labels that were asked for, or else all but the internal controls; and those controls."""
    wanted = [find_target(str(path), dyes, name) for name in options.target or ()]
    given = fitting(dyes, options.control_target) if options.control_target else []
    refuse_idle(path, options, control=bool(given) or not any(dyes))
    controls = [n for n in dyes if (n in given or looks_like_control(n)) and n not in wanted]
    others = [label for label in dyes if label not in controls]
    if not others:
        return list(dyes), []
    if controls:
        message = f"In {path}, {listed(map(quoted, controls))} was read as the internal control."
        warn(Finding("not-a-sample", "note", message))
    return list(dict.fromkeys(wanted)) or others, controls
