"""The wells of other runs on a shared plate, which are none of this run's business."""

from __future__ import annotations

import re
from collections.abc import Sequence

from poolsieve._text import Memo
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint, unmarked
from poolsieve.io.tables._ids import IdFinder
from poolsieve.rules._readings import Export, Reading

OF_A_ROUND = re.compile(r"R([0-9]{1,2})P[0-9]+", re.I)


class Neighbours:
    """The runs that were named, the one whose plate the design shares, and any later round."""

    def __init__(self, design: Design, others: Sequence[Design] = ()) -> None:
        self._design, origin = design, design.origin
        self.fingerprints = {fingerprint(each) for each in others}
        if isinstance(host := origin.get("shares"), str):
            self.fingerprints.add(host)
        listed = origin.get("other_wells")
        self._wells = (
            {str(each[-1]) for each in listed} if isinstance(listed, list | tuple) else set()
        )
        self._wells |= {w.name for each in others if each.layout for w in each.layout.pool_wells}
        self._theirs = [
            IdFinder(ids) for each in others for ids in (each.pool_ids, each.sample_ids)
        ]

    def leave_out(self, export: Export, ours: IdFinder) -> None:
        """Drop their rows, as far as they show before the export is matched."""
        layout = self._design.layout
        wells = self._wells - {well.name for well in layout.pool_wells} if layout else self._wells
        names = Memo(lambda name: self._is_theirs(name, ours))

        def is_theirs(reading: Reading) -> bool:
            if reading.control or (said := names[reading.name]) is not None:
                return not reading.control and bool(said)
            # One of our names in their well is a pool that was moved, unless they have it too.
            return reading.well in wells and (
                ours.find(reading.name) is None
                or any(each.find(reading.name) is not None for each in self._theirs)
            )

        if self._wells or any(
            r.name[:1] in ("R", "r") or len(r.name) > 15 for r in export.readings
        ):
            kept = [reading for reading in export.readings if not is_theirs(reading)]
            export.shared = len(kept) < len(export.readings)
            export.readings = kept or export.readings

    def mark(self, export: Export) -> None:
        """Mark the rest, on a design of several plates, whose wells all have the same names."""
        for reading, index in zip(export.readings, export.indices, strict=True):
            if index is None and not reading.name and reading.well in self._wells:
                reading.control = reading.control or "other"

    def _is_theirs(self, name: str, ours: IdFinder) -> bool | None:
        """None if the name alone does not say."""
        name, code = unmarked(name)
        later = OF_A_ROUND.fullmatch(name)
        if code:
            is_ours = code == fingerprint(self._design)
            return not is_ours and bool(later or code in self.fingerprints)
        if not name or ours.find(name) is not None:
            return None
        origin = self._design.origin
        if later and ("shares" in origin or int(later[1]) != origin.get("round")):
            return True
        return any(each.find(name) is not None for each in self._theirs) or None
