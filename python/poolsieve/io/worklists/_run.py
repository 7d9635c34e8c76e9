"""What a worklist takes to carry out: tips, pauses and time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from poolsieve._errors import StrPath, named, warn
from poolsieve._write import write_atomically
from poolsieve.designs._channels import Line, line_of
from poolsieve.designs._pipetting import Pace
from poolsieve.findings import Finding
from poolsieve.io.worklists._transfers import Stroke, Worklist

TIPS_IN_A_RACK = 96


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
    """Finished pools that are mixed at once, and the volume of each mixing stroke."""

    line: Line
    pools: list[int]
    volume: float


def effort(
    worklist: Worklist, pace: Pace, *, changes: Iterable[int], further: int = 0, pauses: int = 0
) -> Effort:
    """`changes` counts the changes of each kind of tip, and `further` the strokes for mixing or
    for the parts of a large transfer.
    """
    counts, channels = list(changes), worklist.channels
    seconds = pace.tip * sum(counts) + pace.transfer * worklist._n_strokes
    seconds += pace.mix * further + pace.pause * pauses
    pipette = "one channel" if channels == 1 else f"{channels} channels"
    parts = [f"{pipette} {pace.name}", f"{pace.tip:g} s a tip"]
    parts += [f"{pace.transfer:g} s a transfer"]
    parts += [f"{pace.mix:g} s a further stroke"] * (further > 0)
    parts += [f"{pace.pause / 60:g} min a pause"] * (pauses > 0)
    return Effort(
        tips=channels * sum(counts),
        racks=sum(math.ceil(channels * count / TIPS_IN_A_RACK) for count in counts),
        pauses=pauses,
        minutes=seconds / 60,
        assumptions=", ".join(parts),
    )


def by_tip(worklist: Worklist, strokes: Iterable[Stroke]) -> list[list[Stroke]]:
    """The strokes that are made between two changes of tips."""
    if worklist.tip_per == "transfer":
        return [[stroke] for stroke in strokes]
    return [list(group) for _, group in groupby(strokes, key=lambda stroke: stroke.source)]


def tip_changes(worklist: Worklist) -> int:
    if worklist.tip_per == "transfer":
        return worklist._n_strokes
    return len(by_tip(worklist, worklist._strokes))


def mixes(worklist: Worklist, most: float = math.inf) -> list[Mix]:
    """Each line that has a pool of several samples.

    A stroke moves half of its smallest pool, or the `most` that a tip can.
    """
    layout, sizes, volumes = worklist.layout, worklist.design.pool_sizes, worklist.pool_volumes
    lines: dict[Line, list[int]] = {}
    for pool, well in enumerate(layout.pool_wells if worklist.mix else ()):
        if sizes[pool]:
            line, _ = line_of(well, worklist.channels, layout.plate_size)
            lines.setdefault(line, []).append(pool)
    return [
        Mix(line, pools, min(round(min(volumes[pool] for pool in pools) / 2, 2), most))
        for line, pools in lines.items()
        if sizes[pools].max() > 1
    ]


def weak_mixing(worklist: Worklist, steps: Iterable[Mix]) -> list[Finding]:
    """A finding if all the strokes together move less than a pool's volume."""
    volumes = worklist.pool_volumes
    weak = {
        pool: step.volume
        for step in steps
        for pool in step.pools
        if worklist.mix * (step.volume + 0.01) < volumes[pool]
    }
    if not weak:
        return []
    worst = max(weak, key=volumes.__getitem__)
    message = (
        f"Mixing moves only {worklist.mix} x {weak[worst]:g} uL in pools of up to "
        f"{volumes[worst]:g} uL, which may leave them unmixed."
    )
    return [Finding("weak-mixing", "check", message, list(weak))]


def shared_tip(worklist: Worklist) -> list[Finding]:
    """For the formats that cannot say where in a well to dispense."""
    if worklist.tip_per == "transfer":
        return []
    message = (
        "One tip serves all the pools of a sample, and this file cannot set its height. The "
        "robot's liquid class or method must dispense from above, without touching the pool."
    )
    return [Finding("shared-tip", "check", message)]


def check_robot(worklist: Worklist, robot: str, most_channels: int) -> None:
    """Refuse strokes that a robot cannot make."""
    if worklist.channels > most_channels:
        cause = f"takes 1 or 8 channels, not {worklist.channels}"
    elif worklist.channels > 1 and any(stroke.turned for stroke in worklist._strokes):
        cause = "cannot turn the pipette round, as this design needs"
    else:
        return
    raise ValueError(
        f"a worklist for {robot} {cause}; pipette by hand with {named('robot', 'sheet')}, use "
        f"{named('channels', 1)}, or make the design again for 8 channels that are not turned"
    )
