"""From readings to one verdict for each pool: cut-off, controls, repeats, replicates, targets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poolsieve._errors import InputError, listed, named, quoted
from poolsieve.findings._finding import Finding, Severity
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._controls import ControlWell
from poolsieve.rules._cutoff import MISSING, NEGATIVE, Verdict, or_default, verdict_of
from poolsieve.rules._doubts import Doubts
from poolsieve.rules._internal_control import Checked, InternalControl
from poolsieve.rules._plates import Plates, absent_controls
from poolsieve.rules._replicates import median, of_replicates, of_targets
from poolsieve.rules._rows import Plate, Row, Rows
from poolsieve.rules._targets import Choice, choose
from poolsieve.rules._words import looks_like_control


@dataclass
class Judged:
    """The verdict of each pool or sample that the files have, by its index.

    `cutoff` is the latest of those that were applied.
    """

    choice: Choice
    cutoff: float
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    control_cts: dict[int, float] = field(default_factory=dict)
    negative_cts: list[float] = field(default_factory=list)
    controls: list[ControlWell] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


class _Reaction(NamedTuple):
    row: Row
    verdict: Verdict
    doubt: str | None
    control: Checked | None


def judge(
    rows: Rows, targets: Sequence[str], options: ReadingOptions, singles: Collection[int] = ()
) -> Judged:
    """One pathogen's verdicts. With no `targets`, the files must have only one.

    `singles` are the pools that hold one sample. They get the cut-off of retests.
    """
    choice = choose(rows.where, rows.dyes, targets, rows.control(options), rows.asides)
    alone = options.cutoff_of("sample")
    pooled = options.ct_cutoff if rows.subject == "pool" and len(singles) < len(rows.ids) else alone
    latest = max(pooled, alone, key=or_default) if singles else pooled
    control = InternalControl(rows, choice.control, options) if choice.control else None
    plates, doubts = Plates(rows, choice, latest, options), Doubts()
    judged = Judged(choice, or_default(latest))
    read: dict[Plate, dict[int, Verdict]] = {plate: {} for plate in rows.plates}
    replaced: set[Plate] = set()
    counts = {}
    for index in sorted(rows.own):
        cutoff = alone if index in singles else pooled
        reactions = [
            _reaction(index, row, cutoff, control)
            for row in rows.own[index]
            if rows.is_of(row, choice.targets)
        ]
        if len(reactions) > 1 and len(rows.plates) > 1:
            reactions = _without_replaced(reactions, plates, replaced)
        if not reactions:
            continue
        counts[index] = len(reactions)
        verdict = judged.verdicts[index] = _joined(reactions, doubts, index)
        for row, _, doubt, checked in reactions:
            read[row.plate][index] = verdict
            if control and checked and doubt in ("control", "control late"):
                if verdict.state == "positive":
                    doubt = "control, amplified"
                else:
                    control.record_failure(index, row, checked)
            doubts.add(doubt, index)
        if control and verdict is not MISSING:
            valid = (each.control for each in reactions if each.verdict is not MISSING)
            if cts := [each.ct for each in valid if each and each.ct]:
                judged.control_cts[index] = median(cts)
    if all(export.typed for export in rows.exports) and len(set(counts.values())) > 1:
        typical = sorted(counts.values())[(len(counts) - 1) // 2]
        for index in (index for index, count in counts.items() if count > typical):
            doubts.add("repeated", index)
    judged.negative_cts = plates.negative_cts(
        p for p in read if not (p in replaced and plates.failed(p))
    )
    judged.controls = [*plates.table(), *(control.table() if control else ())]
    judged.findings = [
        *sorted(plates.findings(read, replaced), key=lambda f: f.severity != "stop"),
        *(() if targets else _only_a_control(rows, choice.targets[0])),
        *doubts.findings(rows),
        *(() if control else _unused_controls(rows, judged, options)),
        *_unread_targets(rows, judged, options),
        *absent_controls(rows, options),
        *(each for export in rows.exports for each in export.findings if each.severity != "stop"),
    ]
    return judged


def _reaction(
    index: int, row: Row, cutoff: float | None, control: InternalControl | None
) -> _Reaction:
    """A target that amplified counts whatever its control did: a strong one can suppress that."""
    reading = row.reading
    verdict, doubt = verdict_of(reading, cutoff)
    if reading.above and verdict.state == "positive" and not reading.called_positive:
        problem = f"'>{reading.ct:g}' could be a late positive or a negative"
        advice = f"if it is negative, set {named('ct_cutoff', f'{reading.ct:g}')}, or write its Ct"
        raise row.export.error(reading, problem)._settled_by("ct_cutoff", advice)
    checked = control.check(index, row) if control and verdict is not MISSING else None
    if checked and checked.state != "passed":
        doubt = "control late" if checked.state == "late" else "control"
        verdict = verdict if verdict.state == "positive" else MISSING
    elif reading.empty and row.export.typed:
        doubt = doubt or "blank"
    return _Reaction(row, verdict, doubt, checked)


def _without_replaced(
    reactions: list[_Reaction], plates: Plates, replaced: set[Plate]
) -> list[_Reaction]:
    """A valid result of a sound plate replaces those that failed on other plates.

    A positive stands, unless its plate's fault could have caused it.
    """
    valid: dict[str, set[Plate]] = {}
    for row, verdict, *_ in reactions:
        if verdict is not MISSING and not plates.failed(row.plate):
            valid.setdefault(row.label, set()).add(row.plate)
    kept = []
    for each in reactions:
        label, plate, verdict = each.row.label, each.row.plate, each.verdict
        fitting = (valid.get(label, ()), valid.get("", ())) if label else valid.values()
        repeated = any(other != plate for own in fitting for other in own)
        stands = verdict.state == "positive" and not plates.doubts(plate, verdict)
        if repeated and (verdict is MISSING or (plates.failed(plate) and not stands)):
            replaced.add(plate)
        else:
            kept.append(each)
    return kept


def _joined(reactions: list[_Reaction], doubts: Doubts, index: int) -> Verdict:
    if len(reactions) == 1:
        return reactions[0].verdict
    by_target: dict[str, list[Verdict]] = {}
    for reaction in reactions:
        by_target.setdefault(reaction.row.label, []).append(reaction.verdict)
    unnamed = by_target.pop("", []) if len(by_target) > 1 else []  # These count for each target.
    each = [of_replicates(verdicts + unnamed) for verdicts in by_target.values()]
    whole = of_targets([verdict for verdict, _ in each])
    for _, doubt in (*each, whole):
        doubts.add(doubt, index)
    return whole[0]


def _only_a_control(rows: Rows, label: str) -> Iterator[Finding]:
    if not looks_like_control(label):
        return
    doubt = f"its only target, {quoted(label)}, looks like an internal control"
    if any(export.typed for export in rows.exports):
        advice = f"name the pathogen's column with {named('target')}"
        raise InputError(f"{rows.where}: {doubt}")._settled_by("target", advice)
    message = f"In {rows.where}, {doubt}. Check that it is the right export."
    yield rows.finding("only-control-target", message)


def _unread_targets(rows: Rows, judged: Judged, options: ReadingOptions) -> Iterator[Finding]:
    """A target that few pools have, or a row with none, may be the pathogen's, mistyped."""
    known = {judged.choice.control, *judged.choice.targets[:-1], *rows.asides}
    known |= {label for name in options.all_targets for label in rows.labels_of(name)}
    if not judged.choice.targets[0] or not (others := rows.dyes.keys() - known):
        return
    counts = Counter(row.label for own in rows.own.values() for row in own)
    fewest = min(counts[label] for label in judged.choice.targets[:-1]) / 2
    rare = {
        label for label in others if not label or (counts[label] <= fewest and not options.panel)
    }
    found = [
        (index, row)
        for index, verdict in judged.verdicts.items()
        if rare and verdict == NEGATIVE
        for row in rows.own[index]
        if row.label in rare
        and not (rows.is_of(row, judged.choice.targets) or looks_like_control(row.label))
        and verdict_of(row.reading, judged.cutoff)[0].state == "positive"
    ]
    if found:
        which = listed(f"{rows.ids[i]} {quoted(row.label or 'no target')}" for i, row in found)
        message = (
            f"These amplified under a target that was not read, and were read as negative: {which}."
        )
        yield rows.finding("target-not-read", message, {index for index, _ in found})


def _unused_controls(rows: Rows, judged: Judged, options: ReadingOptions) -> Iterator[Finding]:
    """On a target that seems to be an internal control, and failed where the result is negative."""
    for label in filter(looks_like_control, sorted(rows.dyes.keys() - set(judged.choice.targets))):
        control = InternalControl(rows, label, options)
        failed = [
            index
            for index, verdict in judged.verdicts.items()
            if verdict == NEGATIVE and control.check(index, rows.own[index][0]).state != "passed"
        ]
        if failed:
            message = (
                f"{quoted(label)} looks like an internal control, and failed in "
                f"{rows.names(failed)}, read as negative. As the control, it makes them missing."
            )
            # One that passed in most wells behaves like a control too.
            passed = sum(control.check(i, own[0]).state == "passed" for i, own in rows.own.items())
            is_sure = judged.choice.control is None and 2 * passed >= len(rows.own)
            severity: Severity = "stop" if is_sure else "check"
            yield rows.finding("internal-control-unused", message, failed, severity)
