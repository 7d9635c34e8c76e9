"""The strokes that make a design's pools, and the time that they take."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from poolsieve._errors import named
from poolsieve.design import Design
from poolsieve.designs._channels import Line, line_of
from poolsieve.layout import Layout, Well

SECONDS_TO_PICK_A_TUBE = 15


class Pace(NamedTuple):
    """Seconds to change tips, to make a transfer or a mixing stroke, and for a pause."""

    name: str
    tip: float
    transfer: float
    mix: float
    pause: float


ROBOT_PACE = Pace("on a robot", tip=16, transfer=6, mix=5, pause=120)
HAND_PACE = Pace("by hand", tip=4, transfer=6, mix=1, pause=0)


class Route(NamedTuple):
    """Where one stroke goes. If `turned`, the first channel enters the last destination well."""

    source: Line
    destination: Line
    turned: bool


def hours(
    strokes: float,
    *,
    by_robot: bool = False,
    tips: float | None = None,
    mixes: float = 0,
    picks: float = 0,
) -> float:
    """The time for some strokes, changes of tips (one a stroke), mixing, and tubes to find."""
    pace = ROBOT_PACE if by_robot else HAND_PACE
    seconds = pace.transfer * strokes + pace.tip * (strokes if tips is None else tips)
    return (seconds + pace.mix * mixes + SECONDS_TO_PICK_A_TUBE * picks) / 3600


def channels_of(design: Design) -> int:
    """The channels of the pipette that a design was made for."""
    return int(design.origin.get("channels", 1))


def strokes(design: Design, channels: int = 1) -> int:
    """How many strokes make the pools, or a ValueError if that pipette cannot make them."""
    if channels == 1:
        return design.n_memberships
    if design.layout is None or design.layout.sample_wells is None:
        raise _cannot(channels, "it does not say where the samples stand")
    return len(set(routes(design, design.layout, channels)))


def route_of(source: Well, destination: Well, layout: Layout, channels: int) -> Route:
    """The stroke that makes one transfer, or a ValueError if no channel joins those wells."""
    tubes, channel = line_of(source, channels, layout.sample_plate_size)
    wells, enters = line_of(destination, channels, layout.plate_size)
    if enters not in (channel, channels - 1 - channel):
        raise _cannot(channels, f"no channel goes from {source} to {destination}")
    return Route(tubes, wells, enters != channel)


def routes(design: Design, layout: Layout, channels: int) -> list[Route]:
    """The stroke of each of the design's memberships.

    Every channel draws and dispenses, so a stroke must suit all the tubes of its line, and must
    not enter a control well. Only a design that was made for it has turned strokes.
    """
    sources, size = layout.sample_wells or (), layout.sample_plate_size
    found = [
        route_of(sources[sample], layout.pool_wells[pool], layout, channels)
        for pool, sample in zip(*design.memberships(), strict=True)
    ]
    tubes = Counter(line_of(well, channels, size)[0] for well in sources)
    # A head of 96 cannot pass a control well by. Its channel has no tube, and so a clean tip.
    avoided = layout.control_wells if channels < 96 else ()
    controls = {line_of(well, channels, layout.plate_size)[0] for well in avoided}
    for (source, destination, turned), transfers in Counter(found).items():
        if turned and not design.origin.get("turned"):
            raise _cannot(channels, f"the tubes of {source} change their order in {destination}")
        if transfers < tubes[source]:
            raise _cannot(channels, f"only some of the tubes of {source} go into {destination}")
        if destination in controls:
            raise _cannot(channels, f"the stroke into {destination} would enter a control well")
    return found


def _cannot(channels: int, cause: str) -> ValueError:
    return ValueError(
        f"a pipette of {channels} channels cannot make this design: {cause}; make a multichannel "
        f"design with {named('channels', channels)}, or pipette this one with "
        f"{named('channels', 1)}"
    )
