"""The readings of some files, sorted by their pool or sample. Each pathogen is read from these."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding, Severity
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._targets import Labels, find_target, fitting
from poolsieve.rules._words import control_in

Subject = Literal["pool", "sample"]
Plate = tuple[Export, str]
"""A file, and the plate's name in it, which is empty if it holds only one."""


class Row(NamedTuple):
    export: Export
    reading: Reading
    label: str

    @property
    def plate(self) -> Plate:
        return self.export, self.reading.plate


class Rows:
    """Matched files of pools, or of retested samples, whose `ids` are the design's.

    Attributes:
        own: The rows of each pool or sample, by its index.
        others: The rows of controls, and of any other well.
        dyes: The labels on the `own` rows.
        asides: Those of the labels that can only be an internal control.
    """

    def __init__(self, exports: Sequence[Export], subject: Subject, ids: Sequence[str]) -> None:
        self.exports, self.subject, self.ids = exports, subject, ids
        self.where = listed(dict.fromkeys(export.path for export in exports))
        self.plates: list[Plate] = [
            (export, plate)
            for export in exports
            for plate in dict.fromkeys(reading.plate for reading in export.readings)
        ]
        self.own: dict[int, list[Row]] = {}
        self.others: list[Row] = []
        labels = Labels(*(export.readings for export in exports))
        unnamed = labels.of(Reading())
        kinds: dict[tuple[str, str, bool], None] = {}
        for export in exports:
            for reading, index in zip(export.readings, export.indices, strict=True):
                label = labels.of(reading) if reading.target or reading.channel else unnamed
                row = Row(export, reading, label)
                # An id of the design, such as NC-12, may only look like a control's name.
                if index is None or (
                    reading.control
                    and not (export.matched == "by name" and control_in(reading.name))
                ):
                    self.others.append(row)
                if index is not None:
                    self.own.setdefault(index, []).append(row)
                    kinds[label, reading.channel, reading.aside] = None
        self.dyes: dict[str, set[str]] = {}
        for label, channel, _ in kinds:
            self.dyes.setdefault(label, set()).add(channel)
        self.asides = self.dyes.keys() - {label for label, _, aside in kinds if not aside}
        self._unlabelled = {
            export
            for export in exports
            if not any((r.target or r.channel) and not r.aside for r in export.readings)
        }

    def control(self, options: ReadingOptions) -> str | None:
        """The internal control's name. The retests' kit may have another one, or name none."""
        name = options.control_target
        if name is None or self.subject == "pool" or self.labels_of(name):
            return name
        if len(self.asides) == 1:
            return min(self.asides)
        return name if any(self.dyes) and not self.exports[0].typed else None

    def targets(self, options: ReadingOptions) -> list[str]:
        """The labels that could be a pathogen's, in the files' order."""
        control = self.control(options)
        taken = control and find_target(self.where, self.dyes, control, "control_target")
        return [label for label in self.dyes if label not in ("", taken, *self.asides)]

    def labels_of(self, name: str) -> list[str]:
        return fitting(self.dyes, name)

    def is_of(self, row: Row, targets: Sequence[str]) -> bool:
        """A row with no target is the pathogen's only in a file that names none."""
        return row.label in targets and bool(row.label or row.export in self._unlabelled)

    def names(self, indices: Iterable[int]) -> str:
        return listed((self.ids[index] for index in indices), 20)

    def finding(
        self, code: str, message: str, indices: Iterable[int] = (), severity: Severity = "check"
    ) -> Finding:
        """A finding about some of the pools, or some of the retested samples."""
        if self.subject == "pool":
            return Finding(code, severity, message, pools=sorted(indices))
        return Finding(code, severity, f"Retests: {message}", samples=sorted(indices))
