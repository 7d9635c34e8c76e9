"""From readings to one outcome for each pool: cut-off, controls, replicates and targets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from poolsieve._errors import InputError, listed, quoted
from poolsieve.findings._finding import Finding
from poolsieve.io.results._controls import control_findings
from poolsieve.io.results._judge import MISSING, NEGATIVE, Judge, Outcome
from poolsieve.io.results._matching import Matched
from poolsieve.io.results._options import Wanted
from poolsieve.io.results._readings import Reading
from poolsieve.io.results._targets import Choice, Labels, choose, control_label, looks_like_control
from poolsieve.io.results._words import control_in


@dataclass
class Outcomes:
    """The outcome of each pool or sample that the files have, by its index."""

    found: dict[int, Outcome]
    choice: Choice
    findings: list[Finding]


class Row(NamedTuple):
    file: Matched
    reading: Reading
    label: str

    @property
    def plate(self) -> tuple[int, str]:
        return id(self.file), self.reading.plate


class Rows:
    """The files' rows, sorted by their pool or sample. Each pathogen is read from the same ones."""

    def __init__(self, files: Sequence[Matched]) -> None:
        labels = Labels(reading for file in files for reading in file.export.readings)
        self.files = files
        self.own: dict[int, list[Row]] = {}
        self.others: list[Row] = []
        self.channels: dict[str, set[str]] = {}
        kinds: dict[tuple[str, str, bool], None] = {}
        unnamed = labels.of(Reading())
        for file in files:
            file.check_wells()
            for reading, index in zip(file.export.readings, file.indices, strict=True):
                row = Row(
                    file,
                    reading,
                    labels.of(reading) if reading.target or reading.channel else unnamed,
                )
                # An id of the design, such as NC-12, may only look like a control's name.
                if index is None or (
                    reading.control and not (file.how == "by name" and control_in(reading.name))
                ):
                    self.others.append(row)
                if index is not None:
                    self.own.setdefault(index, []).append(row)
                    kinds[row.label, reading.channel, reading.aside] = None
        for label, channel, _ in kinds:
            self.channels.setdefault(label, set()).add(channel)
        self.asides = self.channels.keys() - {label for label, _, aside in kinds if not aside}
        self.unlabelled = {
            id(file)
            for file in files
            if not unnamed
            and not any((r.target or r.channel) and not r.aside for r in file.export.readings)
        }
        self.where = listed(dict.fromkeys(file.export.path for file in files))

    def targets(self, control: str | None) -> list[str]:
        """The labels that could be a pathogen's, in the files' order."""
        taken = None if control is None else control_label(self.where, self.channels, control)
        return [label for label in self.channels if label not in ("", taken, *self.asides)]


def combine(rows: Rows, ids: Sequence[str], wanted: Wanted, cutoff: float | None) -> Outcomes:
    files, channels, where = rows.files, rows.channels, rows.where
    choice = choose(where, channels, wanted.targets, wanted.control, rows.asides)
    judge = Judge(cutoff)
    found, counts = {}, {}
    for index in sorted(rows.own):
        own = rows.own[index]
        if len(own) == 1 and choice.control is None and own[0].label == choice.targets[0]:
            found[index], counts[index] = _reaction(judge, index, own[0], own, None), 1
            continue
        chosen = [
            row
            for row in own
            if row.label in choice.targets and (row.label or id(row.file) in rows.unlabelled)
        ]
        if chosen:
            found[index] = _outcome(judge, index, chosen, own, choice.control)
            counts[index] = len(chosen)
    if all(file.export.typed for file in files) and len(set(counts.values())) > 1:
        usual = sorted(counts.values())[(len(counts) - 1) // 2]
        for index in (index for index, count in counts.items() if count > usual):
            judge.doubt("repeated", index)
    findings = sorted(
        _plate_findings(rows, judge, wanted, choice, found), key=lambda f: f.severity != "stop"
    )
    if not wanted.targets and looks_like_control(choice.targets[0]):
        doubt = f"its only target, {quoted(choice.targets[0])}, looks like an internal control"
        if any(file.export.typed for file in files):
            raise InputError(f"{where}: {doubt}")._settled_by(
                "target", "name the pathogen's column with --target"
            )
        message = f"In {where}, {doubt}. Check that it is the right export."
        findings.append(wanted.finding("only-control-target", message))
    findings += judge.findings(wanted, ids)
    if choice.control is None:
        negatives = [index for index in found if found[index] == NEGATIVE]
        findings += _unused_controls(rows, negatives, ids, wanted, choice)
    return Outcomes(found, choice, findings)


def _plate_findings(
    rows: Rows, judge: Judge, wanted: Wanted, choice: Choice, found: dict[int, Outcome]
) -> Iterator[Finding]:
    """A plate's controls speak for its own pools. A file of controls alone speaks for all."""
    dyes = {dye for label in choice.targets for dye in rows.channels.get(label, ())}
    watched: dict[tuple[int, str], list[Row]] = {}
    for row in rows.others:
        ours = row.label in choice.targets or (not row.reading.target and row.label in dyes)
        if ours and _is_watched(row, wanted):
            watched.setdefault(row.plate, []).append(row)
    if not watched:
        return
    held: dict[tuple[int, str], set[int]] = {}
    for index in found:
        for row in rows.own[index]:
            held.setdefault(row.plate, set()).add(index)
    for plate, wells in watched.items():
        own = held.get(plate, found.keys())
        part = len(own) < len(found)
        yield from control_findings(
            judge,
            wanted,
            [(row.reading, row.label) for row in wells],
            plate=str(plate[1] or wells[0].file.export.path) if part else "",
            scope=own if part or wanted.subject == "sample" else (),
            any_positive=any(found[index].state == "positive" for index in own),
        )


def _is_watched(row: Row, wanted: Wanted) -> bool:
    """Whether to warn if this other well amplified. Stray names in a typed table or among
    retests have a message of their own."""
    if row.reading.control or row.file.how != "by name":
        return True
    return not row.file.export.typed and (wanted.subject == "pool" or not row.reading.name)


def _outcome(
    judge: Judge, index: int, chosen: list[Row], own: list[Row], control: str | None
) -> Outcome:
    by_target: dict[str, list[Outcome]] = {}
    for row in chosen:
        by_target.setdefault(row.label, []).append(_reaction(judge, index, row, own, control))
    if len(by_target) > 1:  # A result that names no target speaks for each.
        unnamed = by_target.pop("", [])
        by_target = {label: each + unnamed for label, each in by_target.items()}
    return judge.targets(index, [judge.replicates(index, each) for each in by_target.values()])


def _reaction(judge: Judge, index: int, row: Row, own: list[Row], control: str | None) -> Outcome:
    reading = row.reading
    outcome, doubt = judge.reading(reading)
    if reading.above and outcome.state == "positive" and not reading.called_positive:
        problem = f"'>{reading.ct:g}' could be a late positive or a negative"
        raise row.file.export.error(reading, problem)._settled_by(
            "ct_cutoff", f"pass --ct-cutoff {reading.ct:g} if it is negative, or write its Ct"
        )
    if control is not None and outcome is not MISSING and not _control_worked(row, own, control):
        doubt = "control, amplified" if outcome.state == "positive" else "control"
        outcome = MISSING
    if doubt or (reading.empty and row.file.export.typed):
        judge.doubt(doubt or "blank", index)
    return outcome


def _control_worked(row: Row, own: list[Row], control: str) -> bool:
    """The control in the same well, or else in any of the pool's wells. It has no cut-off."""
    controls = [other for other in own if other.label == control]
    rerun = controls and not any(other.label for other in own if other.file is row.file)
    if rerun and row.file.export.typed:
        return True  # A result typed into a file of its own, for a pool that was run again.
    beside = [
        other
        for other in controls
        if other.file is row.file
        and (other.reading.plate, other.reading.well) == (row.reading.plate, row.reading.well)
    ]
    judge = Judge(None)
    return any(judge.reading(other.reading)[0].state == "positive" for other in beside or controls)


def _unused_controls(
    rows: Rows, negatives: list[int], ids: Sequence[str], wanted: Wanted, choice: Choice
) -> Iterator[Finding]:
    """On a target that seems to be an internal control, and failed where the result is negative."""
    for label in filter(looks_like_control, sorted(rows.channels.keys() - set(choice.targets))):
        failed = [i for i in negatives if not _control_worked(rows.own[i][0], rows.own[i], label)]
        if failed:
            message = (
                f"{quoted(label)} looks like an internal control, and failed in "
                f"{listed(ids[index] for index in failed)}, read as negative. Name it as the "
                "control target to read those as missing."
            )
            yield wanted.finding("internal-control-unused", message, failed)
