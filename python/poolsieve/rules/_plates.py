"""Each plate's faults. They speak for its own pools, until a valid repeat replaces those."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding, kinds
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._controls import (
    ControlWell,
    Fault,
    Signal,
    control_table,
    negative_faults,
    positive_faults,
)
from poolsieve.rules._cutoff import LOWEST_CT, Verdict
from poolsieve.rules._other_wells import guessed_kinds, other_faults
from poolsieve.rules._rows import Plate, Row, Rows
from poolsieve.rules._targets import Choice
from poolsieve.rules._words import looks_like_control, may_be_control


class Plates:
    """The plates of some files, as their other wells show them for one pathogen."""

    def __init__(self, rows: Rows, choice: Choice, cutoff: float | None, options: ReadingOptions):
        self._rows, self._options = rows, options
        self._signals: dict[Plate, list[Signal]] = {plate: [] for plate in rows.plates}
        self._elsewhere: dict[Plate, list[Row]] = {plate: [] for plate in rows.plates}
        self._omitted: dict[Plate, list[Signal]] = {}
        dyes = {dye for label in choice.targets for dye in rows.dyes.get(label, ())}
        for row in rows.others:
            reading = row.reading
            is_text = reading.flag == "empty" and not (reading.well or reading.control)
            is_ours = row.label in choice.targets or (not reading.target and row.label in dyes)
            if is_text and not may_be_control(reading.name):
                continue
            if reading.flag == "omitted":
                if is_ours and reading.control == ("negative" if reading.ct else "positive"):
                    self._omitted.setdefault(row.plate, []).append(Signal.of(row, cutoff))
            elif is_ours:
                self._signals[row.plate].append(Signal.of(row, cutoff))
            elif row.label != choice.control and not looks_like_control(row.label):
                self._elsewhere[row.plate].append(row)
        self._guessed = {
            plate: guessed_kinds(
                row.reading
                for row in (*(each.row for each in signals), *self._elsewhere[plate])
                if not row.reading.control
            )
            for plate, signals in self._signals.items()
        }
        self._holds = {
            plate: {
                kinds()[fault.code].holds
                for fault in self._faults(plate, any_positive=True)
                if fault.severity == "stop"
            }
            for plate in rows.plates
        }

    def failed(self, plate: Plate) -> bool:
        return bool(self._holds[plate])

    def doubts(self, plate: Plate, verdict: Verdict) -> bool:
        """Whether the plate's failure could have caused this verdict."""
        return verdict.state != "missing" and bool(
            self._holds[plate] & {"all", f"{verdict.state}s"}
        )

    def table(self) -> Iterator[ControlWell]:
        for signals in self._signals.values():
            yield from control_table(signals, self._options)

    def negative_cts(self, plates: Iterable[Plate]) -> list[float]:
        """The earliest Ct of each negative control on these plates, before the cut-off, or NaN."""
        wells: dict[tuple[Plate, str, str], list[float]] = {}
        for plate in plates:
            for (_, reading, _), amplified, doubtful in self._signals[plate]:
                if reading.control == "negative" and (reading.ct or not amplified):
                    cts = wells.setdefault((plate, reading.well, reading.name), [])
                    if (amplified or doubtful) and reading.ct and reading.ct >= LOWEST_CT:
                        cts.append(reading.ct)
        return [min(cts, default=math.nan) for cts in wells.values()]

    def findings(
        self, read: Mapping[Plate, Mapping[int, Verdict]], replaced: Collection[Plate]
    ) -> Iterator[Finding]:
        """`read` has each plate's verdicts that count. Some of the `replaced` plates' do not.

        A file of controls alone speaks for all the pools.
        """
        rows = self._rows
        everyone = {index for each in read.values() for index in each}
        lit = {p for p, own in read.items() if any(v.state == "positive" for v in own.values())}
        for plate in rows.plates:
            own = read.get(plate, {})
            any_positive = plate in lit if own else bool(lit)
            settled = plate in replaced and not any(self.doubts(plate, v) for v in own.values())
            part = plate in replaced or plate[0].is_blank or 0 < len(own) < len(everyone)
            on = f" on {plate[1] or plate[0].path}" if len(rows.plates) > 1 else ""
            scope = own if part else everyone if rows.subject == "sample" else ()
            for code, severity, problem, advice in self._faults(plate, any_positive=any_positive):
                if settled and severity == "stop":
                    message = f"{problem}{on}. A valid repeat has replaced the results in doubt."
                    yield rows.finding("plate-repeated", message, (), "note")
                elif not (settled and not own):
                    concerns = kinds()[code].holds != "all"  # The others are about no pool.
                    message = f"{problem}{on}. {advice}"
                    yield rows.finding(code, message, scope if concerns else (), severity)

    def _faults(self, plate: Plate, *, any_positive: bool) -> Iterator[Fault]:
        export, options = plate[0], self._options
        by_kind: dict[str | None, list[Signal]] = {}
        for signal in self._signals[plate]:
            by_kind.setdefault(signal.row.reading.control, []).append(signal)
        unknown = by_kind.get(None, [])
        guessed = self._guessed[plate]
        blanks = [
            s for s in unknown if s.amplified and guessed.get(s.row.reading.name) == "negative"
        ]
        yield from negative_faults(by_kind.get("negative", []) + blanks)
        yield from positive_faults(by_kind.get("positive", []), options)
        if found := self._omitted.get(plate):
            problem = f"Controls that seem to have failed are marked as omitted ({listed(found)})"
            yield Fault("well-omitted", "check", problem, "They were not used.")
        yield from _lack_of_values(plate)
        yield from (Fault(f.code, "stop", f.message.rstrip("."), f.advice) for f in export.stops)
        if found := [each for each in by_kind.get("empty", []) if each.amplified]:
            problem = f"Pools that hold no sample today amplified ({listed(found)})"
            advice = "Check for contamination, and that this is the design that was pooled."
            yield Fault("stray-well-amplified", "check", problem, advice)
        taken = {each.row.reading for each in blanks}
        yield from other_faults(
            [each for each in unknown if each.row.reading not in taken],
            [row.reading for row in self._elsewhere[plate] if not row.reading.control],
            guessed,
            controlled="positive" in by_kind
            or any(s.amplified for s in by_kind.get("standard", [])),
            any_positive=any_positive or bool(blanks),
            meant_as_ours=export.matched == "by name"
            and (export.typed or self._rows.subject == "sample"),
        )


def _lack_of_values(plate: Plate) -> Iterator[Fault]:
    """A run that was not analysed looks all negative."""
    export = plate[0]
    if export.is_blank and any(index is not None for index in export.indices):
        problem = f"{export.path} has no Ct at all, even for a control"
        yield Fault("no-ct-values", "stop", problem, "Check that it was analysed.")


def absent_controls(rows: Rows, options: ReadingOptions) -> Iterator[Finding]:
    """On plates that lack a kind of control which the lab's settings speak of."""
    wanted = {
        kind: listed([*options.control_wells(kind), *names])
        for kind, names in (
            ("negative", options.negative_control_names or ()),
            ("positive", options.positive_control_names or ()),
        )
    }
    span = options.positive_control_range
    wanted["positive"] = wanted["positive"] or (f"Ct {span[0]:g} to {span[1]:g}" if span else "")
    have = {(row.plate, row.reading.control) for row in rows.others}
    plates: Sequence[Plate] = [plate for plate in rows.plates if not plate[0].typed]
    if not plates and rows.subject == "pool":  # Nobody types the controls of a few repeats.
        plates, have = rows.plates[:1], {(rows.plates[0], kind) for _, kind in have}
    for plate in plates:
        absent = [
            f"{kind} control ({what})"
            for kind, what in wanted.items()
            if what and (plate, kind) not in have
        ]
        if absent:
            where = plate[1] or plate[0].path
            message = f"{where} lacks the lab's {' and '.join(absent)}, so that went unchecked."
            yield rows.finding("control-absent", message)
