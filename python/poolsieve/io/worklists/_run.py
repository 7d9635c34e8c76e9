"""What a worklist takes to carry out: tips, pauses and time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from poolsieve._errors import StrPath, warn
from poolsieve._write import write_atomically
from poolsieve.findings import Finding
from poolsieve.io.worklists._transfers import Transfer, Worklist
from poolsieve.layout import Well

TIPS_IN_A_RACK = 96


class Pace(NamedTuple):
    """Seconds to change a tip, to make a transfer or a mixing stroke, and for a pause."""

    tip: float
    transfer: float
    stroke: float
    pause: float


ROBOT_PACE = Pace(tip=16, transfer=6, stroke=5, pause=120)
HAND_PACE = Pace(tip=4, transfer=6, stroke=1, pause=0)


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The tips, the racks of 96, the stops for the operator, and a rough time with its basis."""

    tips: int
    racks: int
    pauses: int
    minutes: float
    assumptions: str


class Written(NamedTuple):
    """A worklist in one format."""

    data: bytes
    effort: Effort
    findings: tuple[Finding, ...] = ()

    def save(self, path: StrPath) -> None:
        """Write the file, with an `InputWarning` for each finding that is more than a note."""
        write_atomically(path, self.data)
        for finding in self.findings:
            warn(finding)


class Mix(NamedTuple):
    """A finished pool, and the volume of each mixing stroke."""

    pool: int
    well: Well
    volume: float


def effort(
    worklist: Worklist, pace: Pace, *, tips: Iterable[int], strokes: int = 0, pauses: int = 0
) -> Effort:
    """`tips` has the count for each kind of tip, and `strokes` those beyond one a transfer."""
    counts = list(tips)
    seconds = pace.tip * sum(counts) + pace.transfer * len(worklist.transfers)
    seconds += pace.stroke * strokes + pace.pause * pauses
    parts = [f"{pace.tip:g} s a tip", f"{pace.transfer:g} s a transfer"]
    parts += [f"{pace.stroke:g} s a further stroke"] * (strokes > 0)
    parts += [f"{pace.pause / 60:g} min a pause"] * (pauses > 0)
    return Effort(
        tips=sum(counts),
        racks=sum(math.ceil(count / TIPS_IN_A_RACK) for count in counts),
        pauses=pauses,
        minutes=seconds / 60,
        assumptions="one channel, " + ", ".join(parts),
    )


def by_tip(worklist: Worklist, transfers: Iterable[Transfer]) -> list[list[Transfer]]:
    """The transfers that each tip makes."""
    if worklist.tip_per == "transfer":
        return [[transfer] for transfer in transfers]
    return [list(group) for _, group in groupby(transfers, key=lambda transfer: transfer.sample)]


def mixes(worklist: Worklist, most: float = math.inf) -> list[Mix]:
    """The pools of several samples. A stroke moves half the pool, or the `most` that a tip can."""
    if not worklist.mix:
        return []
    places = zip(worklist.layout.pool_wells, worklist.pool_volumes, strict=True)
    return [
        Mix(pool, well, min(round(volume / 2, 2), most))
        for pool, (well, volume) in enumerate(places)
        if worklist.design.pool_sizes[pool] > 1
    ]


def weak_mixing(worklist: Worklist, steps: Iterable[Mix]) -> list[Finding]:
    """A finding if all the strokes together move less than a pool's volume."""
    volumes = worklist.pool_volumes
    weak = [step for step in steps if worklist.mix * (step.volume + 0.01) < volumes[step.pool]]
    if not weak:
        return []
    worst = max(weak, key=lambda step: volumes[step.pool])
    message = (
        f"Mixing moves only {worklist.mix} x {worst.volume:g} uL in pools of up to "
        f"{volumes[worst.pool]:g} uL, which may leave them unmixed."
    )
    return [Finding("weak-mixing", "check", message, [step.pool for step in weak])]


def shared_tip(worklist: Worklist) -> list[Finding]:
    """For the formats that cannot say where in a well to dispense."""
    if worklist.tip_per == "transfer":
        return []
    message = (
        "One tip serves all the pools of a sample, and this file cannot set its height. The "
        "robot's liquid class or method must dispense from above, without touching the pool."
    )
    return [Finding("shared-tip", "check", message)]
