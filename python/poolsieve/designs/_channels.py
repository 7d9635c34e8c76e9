"""The wells that the channels of a pipette reach at once.

A *line* is those wells, in the order of the channels: a column for 8 channels, a row for 12, and
the whole plate for 96. On a 384-well plate, the channels reach every second well.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from poolsieve.layout import Well, plate_shape

CHANNELS = (1, 8, 12, 96)
LINE_WORDS = {1: "well", 8: "column", 12: "row", 96: "plate"}
_TIPS = {1: (1, 1), 8: (8, 1), 12: (1, 12), 96: (8, 12)}  # The rows and columns of the tips.


class Line(NamedTuple):
    """The wells of one plate under a pipette's channels."""

    plate: str
    names: tuple[str, ...]

    @property
    def wells(self) -> list[Well]:
        return [Well(self.plate, name) for name in self.names]

    @property
    def span(self) -> str:
        """'A3' for one well, or 'A3-H3'."""
        return "-".join(dict.fromkeys((self.names[0], self.names[-1])))

    def __str__(self) -> str:
        return f"{self.plate} {self.span}"


@cache
def lines(channels: int, plate_size: int) -> tuple[tuple[str, ...], ...]:
    """The names of the wells in each line of a plate."""
    if channels not in CHANNELS:
        raise ValueError(f"a pipette has 1, 8, 12 or 96 channels, not {channels!r}")
    (rows, columns), (down, across) = plate_shape(plate_size), _TIPS[channels]
    step = rows // 8
    starts = [
        (row, column)
        for row in range(rows if down == 1 else step)
        for column in range(columns if across == 1 else step)
    ]
    if channels == 8:
        starts.sort(key=lambda start: start[1])
    tips = [(step * row, step * column) for column in range(across) for row in range(down)]
    return tuple(
        tuple(f"{chr(ord('A') + top + row)}{left + column + 1}" for row, column in tips)
        for top, left in starts
    )


@cache
def line_and_channel(channels: int, plate_size: int) -> dict[str, tuple[int, int]]:
    """The line and the channel of each well, by the well's name."""
    return {
        name: (number, channel)
        for number, line in enumerate(lines(channels, plate_size))
        for channel, name in enumerate(line)
    }


def line_of(well: Well, channels: int, plate_size: int) -> tuple[Line, int]:
    """The line that a well is in, and its channel."""
    number, channel = line_and_channel(channels, plate_size)[well.name]
    return Line(well.plate, lines(channels, plate_size)[number]), channel


def rack_places(channels: int, racks: Iterable[str] = (), size: int = 96) -> Iterator[Well]:
    """The places of the `racks`, a line at a time, and then those of Samples1, Samples2, ..."""
    named = list(racks)
    further = (name for number in count(1) if (name := f"Samples{number}") not in named)
    for group in (named, further):
        for rack in group:
            yield from (Well(rack, name) for line in lines(channels, size) for name in line)


def pool_lines(channels: int, plate_size: int = 96, controls: Iterable[str] = ()) -> Iterator[Line]:
    """The lines of Pools1, Pools2, ... without a control well. A head of 96 cannot pass one by."""
    avoided = set(controls if channels < 96 else ())
    free = [names for names in lines(channels, plate_size) if avoided.isdisjoint(names)]
    if not free:
        raise ValueError(
            f"every stroke of {channels} channels would enter a control well; name fewer, or put "
            "them closer together"
        )
    return (Line(f"Pools{number}", names) for number in count(1) for names in free)
