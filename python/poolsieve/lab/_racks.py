"""Samples in a multichannel design: each has the pools of its place in the racks."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from poolsieve._errors import named
from poolsieve.design import Design
from poolsieve.designs._channels import line_of, lines, rack_places
from poolsieve.designs._multichannel import multichannel
from poolsieve.designs._pipetting import channels_of
from poolsieve.designs._places import at_places, on_plates, with_free_places
from poolsieve.layout import Well

if TYPE_CHECKING:
    from poolsieve.io.samples._sheet import SampleSheet

_ARGUMENTS = ("pools", "weight", "channels", "seed", "turned")


@dataclass(frozen=True)
class Racks:
    """The day's tubes, and the plates of their pools. `scan` is a sample sheet with wells."""

    samples: int
    scan: SampleSheet | None
    size: int
    plate_size: int
    controls: Sequence[str]

    @property
    def names(self) -> list[str]:
        """The racks, in the order of the scan."""
        return list(dict.fromkeys(well.plate for well in (self.scan and self.scan.wells) or ()))

    def taken(self, channels: int) -> tuple[int, ...]:
        """The number of each tube's place, counted a line at a time."""
        if self.scan is None:
            usable = (
                at for at, well in enumerate(self._places(channels)) if self._fits(well, channels)
            )
            return tuple(islice(usable, self.samples))
        places = islice(self._places(channels), self.size * len(self.names))
        number = {well: at for at, well in enumerate(places)}
        return tuple(number[well] for well in self.scan.wells or ())

    def layout_like(self, design: Design) -> Design:
        """A new multichannel design on these racks and plates, with its last line filled up."""
        channels = channels_of(design)
        count = -(-design.origin["samples"] // channels) * channels
        full = design
        if count > design.n_samples:
            full = multichannel(samples=count, **{key: design.origin[key] for key in _ARGUMENTS})
        assert full.layout is not None
        wells = tuple(islice(self._places(channels), count))
        layout = dataclasses.replace(full.layout, sample_wells=wells, sample_plate_size=self.size)
        usable = [place for place, well in enumerate(wells) if self._fits(well, channels)]
        origin = {key: value for key, value in design.origin.items() if key != "empty_pools"}
        full = at_places(full.replace(layout=layout), usable).replace(
            sample_ids=None, origin=origin
        )
        return on_plates(full, self.plate_size, self.controls)

    def fill(self, full: Design) -> Design:
        """The design with each tube in its place. Without a scan, the first places are taken."""
        if self.scan is None:
            places = range(full.n_samples)
            day = at_places(full, places[: self.samples])
            return with_free_places(day, full, places[self.samples :])
        full = self._with_our_racks(full)
        assert full.layout is not None
        wells, channels = full.layout.sample_wells or (), channels_of(full)
        place_of = {well: place for place, well in enumerate(wells)}
        tubes = self.scan.wells or ()
        for name, well in zip(self.scan.ids, tubes, strict=True):
            if well not in place_of:
                raise ValueError(
                    f"{name} stands in {well}, but the design has no such place: it is beyond the "
                    "last one, or it would go into a control well; move that tube, or make another "
                    "design"
                )
        day = at_places(full, [place_of[well] for well in tubes])
        drawn = {line_of(well, channels, self.size)[0] for well in tubes}
        others = [w for w in self.scan.other_tubes if line_of(w, channels, self.size)[0] in drawn]
        origin = {**day.origin, "scanned": True}
        origin |= {"take_out": [[well.plate, well.name] for well in others]} if others else {}
        taken = {*tubes, *self.scan.other_tubes}
        free = (place for place, well in enumerate(wells) if well not in taken)
        return with_free_places(day.replace(origin=origin), full, free)

    def _with_our_racks(self, full: Design) -> Design:
        """The design with the scan's racks in place of its own, in order."""
        layout = full.layout
        assert layout is not None
        if layout.sample_plate_size != self.size:
            raise ValueError(
                f"the design is for racks of {layout.sample_plate_size} places, not {self.size}; "
                f"make it again with the right {named('rack_shape')}"
            )
        own = list(dict.fromkeys(well.plate for well in layout.sample_wells or ()))
        if set(self.names) <= set(own):
            return full
        further = (*own[len(self.names) :], *own)
        names = dict(zip(own, dict.fromkeys([*self.names, *further]), strict=False))
        wells = tuple(Well(names[well.plate], well.name) for well in layout.sample_wells or ())
        return full.replace(layout=dataclasses.replace(layout, sample_wells=wells))

    def _places(self, channels: int) -> Iterator[Well]:
        return rack_places(channels, self.names, self.size)

    def _fits(self, place: Well, channels: int) -> bool:
        """A head of 96 cannot pass a control well by, so that well's channel gets no tube."""
        if channels < 96:
            return True
        channel = line_of(place, channels, self.size)[1]
        return all(line[channel] not in self.controls for line in lines(channels, self.plate_size))
