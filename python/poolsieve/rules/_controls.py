"""What a plate's positive and negative controls say about its run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from poolsieve._errors import listed, quoted
from poolsieve.findings._finding import Severity
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, LOWEST_CT, or_default, verdict_of
from poolsieve.rules._readings import Reading
from poolsieve.rules._rows import Row


class ControlWell(NamedTuple):
    """A line of the table of controls. `limits` says in words what was expected."""

    file: str
    plate: str
    well: str
    name: str
    kind: Literal["negative", "positive", "internal"]
    target: str
    ct: float | None
    limits: str
    passed: bool


class Fault(NamedTuple):
    """A finding about one plate, before it is known whether a repeat has replaced that plate."""

    code: str
    severity: Severity
    problem: str
    advice: str


class Signal(NamedTuple):
    """A well outside the design. It is `doubtful` if it has a Ct that does not count."""

    row: Row
    amplified: bool
    doubtful: bool

    @classmethod
    def of(cls, row: Row, cutoff: float | None) -> Signal:
        reading = row.reading
        state, ct = verdict_of(reading, cutoff)[0].state, reading.ct
        if state == "positive" or ct is None:
            return cls(row, state == "positive", False)
        if state == "negative":
            is_last_cycle = reading.above or (ct >= DEFAULT_CUTOFF and ct.is_integer())
            return cls(row, False, not is_last_cycle)
        counts = LOWEST_CT <= ct <= or_default(cutoff) and not reading.called_negative
        return cls(row, counts, not counts)

    def __str__(self) -> str:
        reading = self.row.reading
        ct = "" if reading.ct is None else f"Ct {reading.ct:.4g}"
        return " ".join(filter(None, (place_of(reading), self.row.label, ct)))


def place_of(reading: Reading) -> str:
    return " ".join(filter(None, (reading.well, reading.name and quoted(reading.name))))


def control_table(signals: Iterable[Signal], options: ReadingOptions) -> Iterator[ControlWell]:
    span = options.positive_control_range
    for signal in signals:
        export, reading, label = signal.row
        where = str(export.path), reading.plate, reading.well, reading.name
        if reading.control == "negative":
            passed = not signal.amplified and reading.flag != "inconclusive"
            yield ControlWell(*where, "negative", label, reading.ct, "no Ct", passed)
        elif reading.control == "positive":
            limits = f"Ct {span[0]:g} to {span[1]:g}" if span else "any Ct up to the cut-off"
            yield ControlWell(*where, "positive", label, reading.ct, limits, _works(signal, span))


def negative_faults(signals: Sequence[Signal]) -> Iterator[Fault]:
    """On the wells of a plate's negative controls."""
    if found := [each for each in signals if each.amplified]:
        problem = f"A NEGATIVE CONTROL AMPLIFIED ({listed(found)})"
        advice = "The run may be contaminated: check it before reporting any positive."
        yield Fault("negative-control-amplified", "stop", problem, advice)
    elif found := [each for each in signals if each.doubtful]:
        problem = f"A negative control has a Ct that does not count as positive ({listed(found)})"
        advice = "Look at its curve: it can be a trace of contamination."
        yield Fault("negative-control-amplified", "check", problem, advice)
    elif found := [each for each in signals if each.row.reading.flag == "inconclusive"]:
        problem = f"A negative control is marked as failed or inconclusive ({listed(found)})"
        yield Fault("well-inconclusive", "check", problem, "Look at its curve.")


def positive_faults(signals: Sequence[Signal], options: ReadingOptions) -> Iterator[Fault]:
    """On those of its positive controls. One works if a target does, and none is out of range."""
    span = options.positive_control_range
    wells: dict[tuple[str, str], list[Signal]] = {}
    for signal in signals:
        wells.setdefault((signal.row.reading.well, signal.row.reading.name), []).append(signal)
    working = {
        place: any(each.amplified for each in own)
        and all(_works(each, span) for each in own if each.amplified)
        for place, own in wells.items()
    }
    failed = [each for place, own in wells.items() if not working[place] for each in own]
    if not failed:
        return
    out_of_range = span and any(each.amplified for each in failed)
    expected = f"; its range is Ct {span[0]:g} to {span[1]:g}" if span else ""
    which = f"({listed(failed)}{expected})"
    if not any(working.values()):
        what = "PASSED" if any(each.amplified for each in failed) else "AMPLIFIED"
        advice = "The run may have failed: check it before reporting any negative."
        yield Fault(
            "positive-control-failed", "stop", f"NO POSITIVE CONTROL {what} {which}", advice
        )
        return
    # One under another name may be a control for another pathogen.
    names = {name for (_, name), works in working.items() if works}
    matters = out_of_range or any(each.row.reading.name in names for each in failed)
    yield Fault(
        "positive-control-failed",
        "check" if matters else "note",
        f"A positive control failed {which}",
        "Another one passed. If it is meant for this pathogen, weak positives may be missed.",
    )


def _works(signal: Signal, span: Sequence[float] | None) -> bool:
    reading = signal.row.reading
    in_range = not span or reading.ct is None or span[0] <= reading.ct <= span[1]
    return signal.amplified and in_range and reading.flag != "inconclusive"
