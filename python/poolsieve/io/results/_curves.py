"""Whether an amplification curve rises. It never gives a Ct: it only doubts the lack of one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from poolsieve.rules._replicates import median

_FEWEST_CYCLES = 15
_BASELINE = slice(2, 10)
_OF_BASELINE = 0.25
_OF_NOISE = 20


class Curve(NamedTuple):
    """`height` is how far it gets above its baseline."""

    height: float
    rises: bool


def curve_of(fluorescence: Sequence[float]) -> Curve | None:
    """From a reading for each cycle, in order. None if there are too few to tell."""
    if len(fluorescence) < _FEWEST_CYCLES:
        return None
    early = fluorescence[_BASELINE]
    baseline = min(median(early), median(fluorescence[:3]))  # A strong well rises early.
    noise = median(abs(after - before) for before, after in pairwise(early))
    height = median(fluorescence[-3:]) - baseline
    return Curve(height, height > max(_OF_BASELINE * abs(baseline), _OF_NOISE * noise))
