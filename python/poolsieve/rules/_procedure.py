"""From readings to one verdict for each pool: cut-off, controls, replicates and targets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from poolsieve._errors import InputError, named, quoted
from poolsieve.findings._finding import Finding
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._controls import control_findings
from poolsieve.rules._cutoff import MISSING, NEGATIVE, Verdict, verdict_of
from poolsieve.rules._doubts import Doubts
from poolsieve.rules._replicates import of_replicates, of_targets
from poolsieve.rules._rows import Plate, Row, Rows
from poolsieve.rules._targets import Choice, choose
from poolsieve.rules._words import looks_like_control


@dataclass
class Judged:
    """The verdict of each pool or sample that the files have, by its index."""

    verdicts: dict[int, Verdict]
    choice: Choice
    findings: list[Finding]


def judge(rows: Rows, targets: Sequence[str], options: ReadingOptions) -> Judged:
    """One pathogen's verdicts. With no `targets`, the files must have only one."""
    choice = choose(rows.where, rows.dyes, targets, rows.control(options), rows.asides)
    cutoff, doubts = options.ct_cutoff, Doubts()
    verdicts, counts = {}, {}
    for index in sorted(rows.own):
        own = rows.own[index]
        by_target: dict[str, list[Verdict]] = {}
        for row in own:
            if rows.is_of(row, choice.targets):
                verdict, doubt = _reaction(row, own, choice.control, cutoff)
                by_target.setdefault(row.label, []).append(verdict)
                doubts.add(doubt, index)
        if by_target:
            counts[index] = sum(map(len, by_target.values()))
            verdicts[index] = verdict if counts[index] == 1 else _joined(by_target, doubts, index)
    if all(export.typed for export in rows.exports) and len(set(counts.values())) > 1:
        typical = sorted(counts.values())[(len(counts) - 1) // 2]
        for index in (index for index, count in counts.items() if count > typical):
            doubts.add("repeated", index)
    findings = sorted(
        _plate_findings(rows, cutoff, choice, verdicts), key=lambda each: each.severity != "stop"
    )
    if not targets:
        findings += _only_a_control(rows, choice.targets[0])
    findings += doubts.findings(rows)
    if choice.control is None:
        findings += _unused_controls(rows, verdicts, choice)
    findings += _lack_of_values(rows)
    findings += (each for export in rows.exports for each in export.findings)
    return Judged(verdicts, choice, findings)


def _reaction(
    row: Row, own: list[Row], control: str | None, cutoff: float | None
) -> tuple[Verdict, str | None]:
    reading = row.reading
    verdict, doubt = verdict_of(reading, cutoff)
    if reading.above and verdict.state == "positive" and not reading.called_positive:
        problem = f"'>{reading.ct:g}' could be a late positive or a negative"
        advice = f"if it is negative, set {named('ct_cutoff', f'{reading.ct:g}')}, or write its Ct"
        raise row.export.error(reading, problem)._settled_by("ct_cutoff", advice)
    if control is not None and verdict is not MISSING and not _control_worked(row, own, control):
        return MISSING, "control, amplified" if verdict.state == "positive" else "control"
    return verdict, doubt or ("blank" if reading.empty and row.export.typed else None)


def _joined(by_target: dict[str, list[Verdict]], doubts: Doubts, index: int) -> Verdict:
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


def _lack_of_values(rows: Rows) -> Iterator[Finding]:
    """A form that nobody filled in, or a run that was not analysed, looks all negative."""
    for export in rows.exports:
        if not all(reading.empty for reading in export.readings if not reading.aside):
            continue
        if export.typed:
            raise InputError(f"{export.path}: has only empty results; write Undetermined for no Ct")
        message = f"{export.path} has no Ct at all, even for a control; check that it was analysed."
        if held := {index for index in export.indices if index is not None}:
            yield rows.finding("no-ct-values", message, held, "stop")


def _plate_findings(
    rows: Rows, cutoff: float | None, choice: Choice, found: dict[int, Verdict]
) -> Iterator[Finding]:
    """A plate's controls speak for its own pools. A file of controls alone speaks for all."""
    dyes = {dye for label in choice.targets for dye in rows.dyes.get(label, ())}
    watched: dict[Plate, list[Row]] = {}
    for row in rows.others:
        ours = row.label in choice.targets or (not row.reading.target and row.label in dyes)
        if ours and _is_watched(row, rows):
            watched.setdefault(row.plate, []).append(row)
    if not watched:
        return
    held: dict[Plate, set[int]] = {}
    for index in found:
        for row in rows.own[index]:
            held.setdefault(row.plate, set()).add(index)
    for plate, wells in watched.items():
        own = held.get(plate, found.keys())
        part = len(own) < len(found)
        yield from control_findings(
            cutoff,
            rows,
            [(row.reading, row.label) for row in wells],
            plate=str(plate[1] or plate[0].path) if part else "",
            scope=own if part or rows.subject == "sample" else (),
            any_positive=any(found[index].state == "positive" for index in own),
        )


def _is_watched(row: Row, rows: Rows) -> bool:
    if row.reading.control or row.export.matched != "by name":
        return True
    return not row.export.typed and (rows.subject == "pool" or not row.reading.name)


def _control_worked(row: Row, own: list[Row], control: str) -> bool:
    """The control in the same well, or else in any of the pool's wells. It has no cut-off."""
    controls = [other for other in own if other.label == control]
    rerun = controls and not any(other.label for other in own if other.export is row.export)
    if rerun and row.export.typed:
        return True  # A result typed into a file of its own, for a pool that was run again.
    beside = [o for o in controls if (o.plate, o.reading.well) == (row.plate, row.reading.well)]
    return any(verdict_of(o.reading, None)[0].state == "positive" for o in beside or controls)


def _unused_controls(rows: Rows, found: dict[int, Verdict], choice: Choice) -> Iterator[Finding]:
    """On a target that seems to be an internal control, and failed where the result is negative."""
    for label in filter(looks_like_control, sorted(rows.dyes.keys() - set(choice.targets))):
        negatives = (index for index in found if found[index] == NEGATIVE)
        failed = [i for i in negatives if not _control_worked(rows.own[i][0], rows.own[i], label)]
        if failed:
            message = (
                f"{quoted(label)} looks like an internal control, and failed in "
                f"{rows.names(failed)}, read as negative. Name it with {named('control_target')} "
                "to read those as missing."
            )
            yield rows.finding("internal-control-unused", message, failed)
