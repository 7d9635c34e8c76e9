"""From readings to one outcome for each pool: cut-off, controls, replicates and targets."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from poolsieve._errors import InputError, listed, quoted
from poolsieve.io.results._columns import Wanted
from poolsieve.io.results._matching import Matched
from poolsieve.io.results._readings import Reading
from poolsieve.io.results._targets import Choice, Labels, choose, looks_like_control
from poolsieve.io.results._values import LOWEST_CT, NO_CT_FROM
from poolsieve.io.results._words import control_in

_WIDE_SPREAD = 2.0

# Each is followed by the pools that it is about.
_DOUBTS = {
    "omitted": "Omitted wells were not read",
    "inconclusive": "Failed or inconclusive wells were not read",
    "empty": "Wells with no value were not read (write Undetermined for no amplification)",
    "blank": "An empty Ct was read as no amplification",
    "artefact": f"A Ct under {LOWEST_CT:g} is an artefact, and was not read",
    "contradicted": "Wells with a Ct but a negative call were not read (--ct-cutoff can make late "
    "Cts negative)",
    "late": f"A Ct above {NO_CT_FROM:g} was read as negative (a higher --ct-cutoff would count it)",
    "late call": f"Wells called positive at a Ct of {NO_CT_FROM:g} or more were not read "
    "(--ct-cutoff settles them)",
    "control": "The internal control failed, so wells of these were not read",
    "control, amplified": "The internal control failed where the target amplified, as it can "
    "beside a strong positive; wells of these were not read",
    "disagree": "Replicates disagree; at least half amplified, so these were read as positive",
    "minority": "Replicates disagree; under half amplified, so these were read as missing",
    "spread": f"Replicates disagree by more than {_WIDE_SPREAD:g} cycles; the median was used",
    "targets": "Only some of the targets amplified; these were read as positive",
    "repeated": "Names that are on more rows than the others were read as replicates",
}


class Outcome(NamedTuple):
    state: Literal["positive", "negative", "missing"]
    ct: float | None = None


_NEGATIVE, _MISSING = Outcome("negative"), Outcome("missing")


@dataclass
class Outcomes:
    """The outcome of each pool or sample that the files have, by its index."""

    found: dict[int, Outcome]
    choice: Choice
    warnings: list[str] = field(default_factory=list)


class _Judge:
    """Applies the cut-off, and gathers the doubts by kind."""

    def __init__(self, cutoff: float | None) -> None:
        self.cutoff = cutoff
        self.doubts: dict[str, dict[int, None]] = {}

    def doubt(self, kind: str, index: int) -> None:
        self.doubts.setdefault(kind, {})[index] = None

    def reading(self, reading: Reading) -> tuple[Outcome, str | None]:
        """The outcome of one reaction, and the kind of doubt about it."""
        ct, cutoff = reading.ct, self.cutoff
        if reading.flag:
            return _MISSING, reading.flag
        if ct is None:
            return Outcome("positive") if reading.called_positive else _NEGATIVE, None
        if ct < LOWEST_CT:
            return (_NEGATIVE, None) if reading.called_negative else (_MISSING, "artefact")
        if cutoff is not None and ct > cutoff:
            return _NEGATIVE, None
        if ct >= NO_CT_FROM and not reading.called_positive:
            if reading.above or ct in (NO_CT_FROM, cutoff) or (cutoff is None and ct.is_integer()):
                return _NEGATIVE, None  # It stands for the last cycle.
            if cutoff is None:
                return _NEGATIVE, "late"
        elif ct >= NO_CT_FROM and cutoff is None:
            return _MISSING, "late call"
        if reading.above and ct == cutoff:
            return _NEGATIVE, None
        if reading.called_negative:
            return (_NEGATIVE, None) if reading.above else (_MISSING, "contradicted")
        return Outcome("positive", ct), None

    def replicates(self, index: int, outcomes: list[Outcome]) -> Outcome:
        read = [outcome for outcome in outcomes if outcome.state != "missing"]
        if len(read) < 2:
            return read[0] if read else _MISSING
        amplified = [outcome for outcome in read if outcome.state == "positive"]
        if not amplified:
            return _NEGATIVE
        if 2 * len(amplified) < len(read):
            self.doubt("minority", index)
            return _MISSING
        if len(amplified) < len(read):
            self.doubt("disagree", index)
        cts = sorted(outcome.ct for outcome in amplified if outcome.ct is not None)
        if cts and cts[-1] - cts[0] > _WIDE_SPREAD:
            self.doubt("spread", index)
        return Outcome(
            "positive", (cts[len(cts) // 2] + cts[~(len(cts) // 2)]) / 2 if cts else None
        )

    def targets(self, index: int, outcomes: list[Outcome]) -> Outcome:
        amplified = [outcome for outcome in outcomes if outcome.state == "positive"]
        if not amplified:
            return _MISSING if _MISSING in outcomes else _NEGATIVE
        if _NEGATIVE in outcomes:
            self.doubt("targets", index)
        cts = [outcome.ct for outcome in amplified if outcome.ct is not None]
        return Outcome("positive", math.fsum(cts) / len(cts) if cts else None)


class _Row(NamedTuple):
    file: Matched
    reading: Reading
    label: str


def combine(
    files: Sequence[Matched], ids: Sequence[str], wanted: Wanted, cutoff: float | None
) -> Outcomes:
    labels = Labels(reading for file in files for reading in file.export.readings)
    rows: dict[int, list[_Row]] = {}
    others: list[_Row] = []
    channels: dict[str, set[str]] = {}
    for file in files:
        file.check_wells()
        for reading, index in zip(file.export.readings, file.indices, strict=True):
            row = _Row(file, reading, labels.of(reading))
            # An id of the design, such as NC-12, may only look like a control's name.
            by_own_name = file.how == "by name" and reading.control and control_in(reading.name)
            if index is None or (reading.control and not by_own_name):
                others.append(row)
            if index is not None:
                rows.setdefault(index, []).append(row)
                channels.setdefault(row.label, set()).add(reading.channel)
    where = listed(file.export.path for file in files)
    asides = channels.keys() - {
        r.label for own in rows.values() for r in own if not r.reading.aside
    }
    choice = choose(where, channels, wanted.targets, wanted.control, asides)
    judge = _Judge(cutoff)
    unlabelled = {
        id(f) for f in files if not any(labels.of(r) for r in f.export.readings if not r.aside)
    }
    found, counts = {}, {}
    for index, own in sorted(rows.items()):
        chosen = [
            row
            for row in own
            if row.label in choice.targets and (row.label or id(row.file) in unlabelled)
        ]
        if chosen:
            found[index] = _outcome(judge, index, chosen, own, choice.control)
            counts[index] = len(chosen)
    if all(file.export.typed for file in files) and len(set(counts.values())) > 1:
        usual = sorted(counts.values())[(len(counts) - 1) // 2]
        for index in (index for index, count in counts.items() if count > usual):
            judge.doubt("repeated", index)
    dyes = {dye for label in choice.targets for dye in channels.get(label, ())}
    others = [
        row
        for row in others
        if row.label in choice.targets or (not row.reading.target and row.label in dyes)
        if _is_watched(row, wanted)
    ]
    any_positive = any(outcome.state == "positive" for outcome in found.values())
    warnings = list(_control_warnings(judge, others, any_positive=any_positive))
    if not wanted.targets and looks_like_control(choice.targets[0]):
        doubt = f"its only target, {quoted(choice.targets[0])}, looks like an internal control"
        if any(file.export.typed for file in files):
            raise InputError(f"{where}: {doubt}; name the pathogen's column with --target")
        warnings.append(f"In {where}, {doubt}. Check that it is the right export.")
    warnings += [
        f"{text}: {listed((ids[index] for index in judge.doubts[kind]), 20)}."
        for kind, text in _DOUBTS.items()
        if kind in judge.doubts
    ]
    if choice.control is None:
        negatives = {ids[index]: rows[index] for index in found if found[index] == _NEGATIVE}
        warnings += _unused_controls(negatives, channels.keys() - set(choice.targets))
    return Outcomes(found, choice, warnings)


def _is_watched(row: _Row, wanted: Wanted) -> bool:
    """Whether to warn if this other well amplified. Stray names in a typed table or among
    retests have a message of their own."""
    if row.reading.control or row.file.how != "by name":
        return True
    return not row.file.export.typed and (wanted.subject == "pool" or not row.reading.name)


def _outcome(
    judge: _Judge, index: int, chosen: list[_Row], own: list[_Row], control: str | None
) -> Outcome:
    by_target: dict[str, list[Outcome]] = {}
    for row in chosen:
        reading = row.reading
        outcome, doubt = judge.reading(reading)
        if reading.above and outcome.state == "positive" and not reading.called_positive:
            raise row.file.export.error(
                reading,
                f"'>{reading.ct:g}' could be a late positive or a negative; pass "
                f"--ct-cutoff {reading.ct:g} if it is negative, or write its Ct",
            )
        if (
            control is not None
            and outcome is not _MISSING
            and not _control_worked(row, own, control)
        ):
            doubt = "control, amplified" if outcome.state == "positive" else "control"
            outcome = _MISSING
        if doubt or (reading.empty and row.file.export.typed):
            judge.doubt(doubt or "blank", index)
        by_target.setdefault(row.label, []).append(outcome)
    if len(by_target) > 1:  # A result that names no target speaks for each.
        unnamed = by_target.pop("", [])
        by_target = {label: each + unnamed for label, each in by_target.items()}
    return judge.targets(index, [judge.replicates(index, each) for each in by_target.values()])


def _control_worked(row: _Row, own: list[_Row], control: str) -> bool:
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
    judge = _Judge(None)
    return any(judge.reading(other.reading)[0].state == "positive" for other in beside or controls)


def _unused_controls(negatives: dict[str, list[_Row]], labels: set[str]) -> Iterator[str]:
    """On a target that seems to be an internal control, and failed where the result is negative."""
    for label in filter(looks_like_control, sorted(labels)):
        if failed := [
            name for name, own in negatives.items() if not _control_worked(own[0], own, label)
        ]:
            yield (
                f"{quoted(label)} looks like an internal control, and failed in {listed(failed)}, "
                "read as negative. Name it with --control-target to read those as missing."
            )


def _control_warnings(judge: _Judge, rows: Iterable[_Row], *, any_positive: bool) -> Iterator[str]:
    """On the rows that are controls or of no pool, and whose target is the pathogen's."""
    groups: dict[tuple[str | None, bool], list[str]] = {}
    for _, reading, label in rows:
        if reading.flag == "omitted":
            continue
        state = judge.reading(reading)[0].state
        amplified = state == "positive" or (state == "missing" and reading.ct is not None)
        if not (amplified or reading.control or reading.name):
            continue  # An empty well.
        ct = "" if reading.ct is None else f"Ct {reading.ct:.4g}"
        name = quoted(reading.name) if reading.name else ""
        parts = filter(None, (reading.well, name, label, ct))
        groups.setdefault((reading.control, amplified), []).append(" ".join(parts))
    if wells := groups.get(("negative", True)):
        yield (
            f"A NEGATIVE CONTROL AMPLIFIED ({listed(wells)}). The run may be contaminated: "
            "check it before reporting any positive."
        )
    if (wells := groups.get(("positive", False))) and ("positive", True) not in groups:
        yield (
            f"NO POSITIVE CONTROL AMPLIFIED ({listed(wells)}). The run may have failed: "
            "check it before reporting any negative."
        )
    elif (wells := groups.get((None, False))) and not (
        any_positive or any(amplified for _, amplified in groups)
    ):
        yield (
            f"Nothing amplified, in the design or outside it ({listed(wells)}). If one of those "
            "wells is a positive control, the run failed: check it before reporting any negative."
        )
    if wells := groups.get((None, True)):
        yield (
            f"Wells that match nothing in the design amplified ({listed(wells)}). Unless they are "
            "positive controls or other samples, check for contamination and a wrong layout."
        )
