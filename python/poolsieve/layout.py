"""Where pools and samples sit: wells on plates."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice
from typing import Literal

__all__ = ["Layout", "Well"]

_SHAPES = {96: (8, 12), 384: (16, 24)}
_WELL = re.compile(r"([A-Pa-p])[ :\-]?0{0,2}([1-9]|1[0-9]|2[0-4])")


def plate_shape(plate_size: int) -> tuple[int, int]:
    """The rows and columns of a 96- or 384-well plate."""
    if plate_size not in _SHAPES:
        raise ValueError(f"the plate size must be 96 or 384, got {plate_size!r}")
    return _SHAPES[plate_size]


def well_names(plate_size: int, *, order: Literal["rows", "columns"] = "rows") -> tuple[str, ...]:
    """Every well of a plate, along the rows (A1, A2, ...) or down the columns (A1, B1, ...)."""
    return _grid_names(*plate_shape(plate_size), order)


def well_list(wells: Sequence[str] | None) -> list[str]:
    """Each well, from entries that may hold several, such as 'H11,H12'."""
    return ",".join(wells or ()).replace(",", " ").replace(";", " ").split()


def _grid_names(rows: int, columns: int, order: Literal["rows", "columns"]) -> tuple[str, ...]:
    if order not in ("rows", "columns"):
        raise ValueError(f"order must be 'rows' or 'columns', got {order!r}")
    places = [(row, column) for row in range(rows) for column in range(columns)]
    if order == "columns":
        places.sort(key=lambda place: place[1])
    return tuple(f"{chr(ord('A') + row)}{column + 1}" for row, column in places)


@lru_cache(maxsize=4096)
def _canonical_name(text: str) -> str | None:
    """'A1' for 'a01' and the like; None for text that is no well of a 384-well plate."""
    match = _WELL.fullmatch(text.strip())
    return match[1].upper() + match[2] if match else None


def _smallest_plate(names: Iterable[str]) -> int:
    """96, unless one of the wells is only on a 384-well plate."""
    return 96 if set(names) <= set(well_names(96)) else 384


@dataclass(frozen=True, slots=True)
class Well:
    """A well on a named plate. The name is stored as 'A1', however it was spelt ('a01')."""

    plate: str
    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.plate, str) or not self.plate:
            raise ValueError(f"a well needs the name of its plate, got {self.plate!r}")
        name = _canonical_name(self.name) if isinstance(self.name, str) else None
        if name is None:
            raise ValueError(f"{self.name!r} is not a well; wells run from A1 to P24")
        object.__setattr__(self, "name", name)

    @property
    def row(self) -> int:
        """0 for row A."""
        return ord(self.name[0]) - ord("A")

    @property
    def column(self) -> int:
        """0 for column 1."""
        return int(self.name[1:]) - 1

    def __str__(self) -> str:
        return f"{self.plate} {self.name}"


@dataclass(frozen=True, repr=False)
class Layout:
    """The well of each pool and, where known, the well and volume (uL) of each sample.

    `control_wells` are on the pool plates and hold no pool. No well is used twice. A sample's
    volume is None if it is not known.
    """

    pool_wells: tuple[Well, ...]
    plate_size: int
    control_wells: tuple[Well, ...] = ()
    sample_wells: tuple[Well, ...] | None = None
    sample_plate_size: int = 96
    sample_volumes: tuple[float | None, ...] | None = None

    def __post_init__(self) -> None:
        for name in ("pool_wells", "control_wells", "sample_wells", "sample_volumes"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(getattr(self, name)))
        _check_wells("pool or control", self.pool_wells + self.control_wells, self.plate_size)
        _check_wells("sample", self.sample_wells or (), self.sample_plate_size)
        shared = {well.plate for well in self.sample_wells or ()} & set(self.pool_plates)
        if shared:
            raise ValueError(f"plate {min(shared)!r} holds both samples and pools; rename one")
        known = (volume for volume in self.sample_volumes or () if volume is not None)
        if not all(math.isfinite(volume) and volume >= 0 for volume in known):
            raise ValueError("sample volumes must be finite and at least 0")

    @classmethod
    def for_pools(
        cls,
        pools: int,
        *,
        plate_size: int = 96,
        controls: Iterable[str] = (),
        order: Literal["rows", "columns"] = "rows",
    ) -> Layout:
        """Fill plates Pools1, Pools2, ... in order, leaving the `controls` wells free on each."""
        reserved = list(dict.fromkeys(Well("Pools1", name).name for name in controls))
        free = [name for name in well_names(plate_size, order=order) if name not in reserved]
        if not free:
            raise ValueError("the control wells fill the whole plate; name fewer")
        wells = (Well(f"Pools{number}", name) for number in count(1) for name in free)
        return cls._with_controls(islice(wells, pools), plate_size, reserved)

    @classmethod
    def _with_controls(
        cls, wells: Iterable[Well], plate_size: int, controls: Sequence[str]
    ) -> Layout:
        """Pools in these wells, and the same control wells on each of their plates."""
        pool_wells = tuple(wells)
        plates = dict.fromkeys(well.plate for well in pool_wells)
        control_wells = tuple(Well(plate, name) for plate in plates for name in controls)
        return cls(pool_wells, plate_size, control_wells)

    @property
    def pool_plates(self) -> tuple[str, ...]:
        """The names of the plates that hold pools, in order of first use."""
        return tuple(dict.fromkeys(well.plate for well in self.pool_wells))

    def __repr__(self) -> str:
        samples = "" if self.sample_wells is None else f", {len(self.sample_wells)} sample wells"
        return (
            f"Layout({len(self.pool_wells)} pools on {len(self.pool_plates)} x {self.plate_size} "
            f"wells, {len(self.control_wells)} control wells{samples})"
        )


def _check_wells(role: str, wells: tuple[Well, ...], plate_size: int) -> None:
    on_plate = frozenset(well_names(plate_size))
    used: dict[str, set[str]] = {}
    for well in wells:
        if not isinstance(well, Well):
            raise ValueError(f"each {role} well must be a Well, got {well!r}")
        if well.name not in on_plate:
            raise ValueError(f"{role} well {well.name} is not on a {plate_size}-well plate")
        names = used.setdefault(well.plate, set())
        if well.name in names:
            raise ValueError(f"{role} well {well} is used twice")
        names.add(well.name)
