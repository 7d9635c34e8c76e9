"""The strokes that make a design's pools, and the time that they take."""

from __future__ import annotations

from typing import NamedTuple

from poolsieve._errors import named
from poolsieve.design import Design
from poolsieve.designs._channels import LINE_WORDS, line_and_channel, lines
from poolsieve.layout import Layout, Well

SECONDS_TO_PICK_A_TUBE = 15


class Pace(NamedTuple):
    """Seconds to change tips, to make a transfer or a mixing stroke, and for a pause."""

    tip: float
    transfer: float
    mix: float
    pause: float


ROBOT_PACE = Pace(tip=16, transfer=6, mix=5, pause=120)
HAND_PACE = Pace(tip=4, transfer=6, mix=1, pause=0)


class Line(NamedTuple):
    """The wells of one plate under a pipette's channels."""

    plate: str
    names: tuple[str, ...]

    @property
    def first(self) -> Well:
        return Well(self.plate, self.names[0])

    @property
    def span(self) -> str:
        """'A3' for one well, or 'A3-H3'."""
        return "-".join(dict.fromkeys((self.names[0], self.names[-1])))


class Route(NamedTuple):
    """Where one stroke goes. If `turned`, the first channel enters the last destination well."""

    source: Line
    destination: Line
    turned: bool = False


def hours(
    strokes: float, *, by_robot: bool = False, tips: float | None = None, picks: float = 0
) -> float:
    """The time for some strokes, changes of tips (by default one a stroke) and tubes to find."""
    pace = ROBOT_PACE if by_robot else HAND_PACE
    seconds = pace.transfer * strokes + pace.tip * (strokes if tips is None else tips)
    return (seconds + SECONDS_TO_PICK_A_TUBE * picks) / 3600


def channels_of(design: Design) -> int:
    """The channels of the pipette that a design was made for."""
    return int(design.origin.get("channels", 1))


def strokes(design: Design, channels: int = 1) -> int:
    """How many strokes make the pools, or a ValueError if that pipette cannot make them."""
    if channels == 1:
        return design.n_memberships
    if design.layout is None or design.layout.sample_wells is None:
        raise _cannot(channels, "it does not say where the samples stand")
    return len(routes(design, design.layout, channels))


def routes(design: Design, layout: Layout, channels: int) -> dict[Route, list[tuple[int, int]]]:
    """The sample and the pool of each transfer, by the stroke that makes it.

    Every channel draws and dispenses, so a stroke must suit all the tubes of its line, and must
    not enter a control well. Only a design that was made for it has turned strokes.
    """
    assert layout.sample_wells is not None
    sources = _lines_of(layout.sample_wells, channels, layout.sample_plate_size)
    destinations = _lines_of(layout.pool_wells, channels, layout.plate_size)
    found: dict[Route, list[tuple[int, int]]] = {}
    pools, samples = design.memberships()
    for pool, sample in zip(pools.tolist(), samples.tolist(), strict=True):
        (source, channel), (destination, enters) = sources[sample], destinations[pool]
        turned = enters != channel
        if turned and not (design.origin.get("turned") and enters == channels - 1 - channel):
            raise _cannot(
                channels,
                f"no channel goes from {layout.sample_wells[sample]} to {layout.pool_wells[pool]}",
            )
        found.setdefault(Route(source, destination, turned), []).append((sample, pool))
    if channels > 1:
        _check_whole_lines(found, [line for line, _ in sources], layout, channels)
    return found


def _lines_of(wells: tuple[Well, ...], channels: int, size: int) -> list[tuple[Line, int]]:
    """The line and the channel of each well."""
    names, places = lines(channels, size), line_and_channel(channels, size)
    return [(Line(well.plate, names[places[well.name][0]]), places[well.name][1]) for well in wells]


def _check_whole_lines(
    found: dict[Route, list[tuple[int, int]]], sources: list[Line], layout: Layout, channels: int
) -> None:
    tubes: dict[Line, int] = {}
    for line in sources:
        tubes[line] = tubes.get(line, 0) + 1
    controls = {line for line, _ in _lines_of(layout.control_wells, channels, layout.plate_size)}
    for (source, destination, _), pairs in found.items():
        to = f"{destination.plate} {destination.span}"
        if len(pairs) < tubes[source]:
            some = f"only some tubes of the {LINE_WORDS[channels]} {source.plate} {source.span}"
            raise _cannot(channels, f"{some} go into {to}")
        if destination in controls and channels < 96:
            raise _cannot(channels, f"the stroke into {to} would enter a control well")


def _cannot(channels: int, cause: str) -> ValueError:
    return ValueError(
        f"a pipette of {channels} channels cannot make this design: {cause}; make a design with "
        f"{named('kind', 'multichannel')} and {named('channels', channels)}, or pipette this one "
        f"with {named('channels', 1)}"
    )
