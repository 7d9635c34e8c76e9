"""What the lab has and what it asks for."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from poolsieve import bounds
from poolsieve._detection import Floats
from poolsieve.design import Design
from poolsieve.designs import _pipetting
from poolsieve.designs._multichannel import multichannel
from poolsieve.designs._places import at_places
from poolsieve.designs._plain import lines_of_size, pools_of_size
from poolsieve.designs._structured import balanced, dorfman
from poolsieve.planning._dilution import Dilution

_MOST_PREVALENCE = 1 - 1e-9


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None is no limit. `transfers` is the weight that the sample's volume allows."""

    pools: int | None = None
    pool_size: int | None = None
    weight: int | None = None
    transfers: int | None = None

    def broken_by(self, pools: int, pool_size: int, weight: int) -> tuple[str, ...]:
        """The arguments of `plan` that rule out such a design."""
        needs = {
            "max_pools": (pools, self.pools),
            "max_pool_size": (pool_size, self.pool_size),
            "max_weight": (weight, self.weight),
            "sample_volume": (weight, self.transfers),
        }
        return tuple(name for name, (need, most) in needs.items() if most and need > most)


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """With `min_sensitivity` the aim is the least cost; without it, an exact answer.

    Attributes:
        panel: Each pathogen's prevalence. `prevalence` is then the chance of any infection.
        costs: Of a test and of an hour. Without them, only tests count.
        places: With several channels, each tube's place, counted a line at a time. By default
            the tubes take the first places.
        tip_per_sample, mix: As in the lab's worklists.
        fixed_size, fixed_scheme: The lab's fixed procedure: its first pools, and all its rounds.
        scheme: The pool sizes that later rounds follow, in place of choosing their own.
        sturdy: Whether to pass over designs in which one slip can name the wrong person.
    """

    samples: int
    prevalence: float
    dilution: Dilution
    readout: Literal["binary", "ct"] = "binary"
    limits: Limits = Limits()
    min_sensitivity: float | None = None
    panel: Mapping[str, float] | None = None
    rounds: int = 2
    follow_up: bool = True
    confirm: bool = False
    channels: int = 1
    turned: bool = False
    places: tuple[int, ...] | None = None
    by_robot: bool = False
    tip_per_sample: bool = False
    mix: int = 0
    fixed_size: int | None = None
    fixed_scheme: tuple[int, ...] | None = None
    scheme: tuple[int, ...] | None = None
    costs: tuple[float, float] | None = None
    sturdy: bool = False

    @cached_property
    def parts(self) -> list[Problem]:
        """The problem of each pathogen alone."""
        if self.panel is None:
            return [self]
        return [self.at(prevalence) for prevalence in self.panel.values()]

    def at(self, prevalence: float | Mapping[str, float]) -> Problem:
        """The same problem with another prevalence, or one for each pathogen."""
        if not isinstance(prevalence, Mapping):
            return dataclasses.replace(self, prevalence=prevalence, panel=None)
        any_one = -math.expm1(sum(math.log1p(-each) for each in prevalence.values()))
        return dataclasses.replace(self, prevalence=any_one, panel=dict(prevalence))

    def doubled(self) -> Problem:
        twice = [min(2 * part.prevalence, _MOST_PREVALENCE) for part in self.parts]
        return self.at(
            twice[0] if self.panel is None else dict(zip(self.panel, twice, strict=True))
        )

    @property
    def expected_positives(self) -> float:
        """Of the commonest pathogen."""
        return self.samples * max(part.prevalence for part in self.parts)

    @property
    def chance_of_no_positive(self) -> float:
        return math.exp(self.samples * math.log1p(-self.prevalence))

    @cached_property
    def positives(self) -> tuple[NDArray[np.int64], Floats]:
        """The likely numbers of positives on a plate that has any, and their chances."""
        reach = 7 * math.sqrt(self.expected_positives) + 7
        first = max(1, int(self.expected_positives - reach))
        last = min(self.samples, int(self.expected_positives + reach))
        chances = bounds._binomial(self.samples, self.prevalence, first, last)
        return np.arange(first, last + 1, dtype=np.int64), chances / chances.sum()

    def ceiling(self, visible: float) -> float:
        """The chance that no positive is too weak for its pools, if that share is visible."""
        logs = (math.log1p(-part.prevalence * (1 - visible)) for part in self.parts)
        return math.exp(self.samples * sum(logs))

    @cached_property
    def racks(self) -> NDArray[np.bool_]:
        """Where tubes stand: a row for each line up to the last tube, a column for each channel."""
        places = np.arange(self.samples) if self.places is None else np.array(self.places)
        taken = np.zeros((places.max() // self.channels + 1, self.channels), dtype=np.bool_)
        taken.flat[places] = True
        return taken

    @property
    def columns(self) -> int:
        """The lines of the racks up to the last tube, the empty ones included."""
        return len(self.racks)

    @cached_property
    def strokes(self) -> int:
        """Those that it takes to move every sample once."""
        return int(self.racks.any(axis=1).sum())

    @cached_property
    def used_channels(self) -> int:
        return int(self.racks.any(axis=0).sum())

    def filled(self, pools: int) -> int:
        """How many of a design's pools get samples: none does under a channel with no tube."""
        return pools if self.turned else pools // self.channels * self.used_channels

    @property
    def rows(self) -> int:
        """The separate designs that the pipette makes: one a channel, or one a pair if turned."""
        return self.channels // 2 if self.turned else self.used_channels

    @cached_property
    def one_row(self) -> Problem:
        return dataclasses.replace(self, samples=-(-self.samples // self.rows), places=None)

    def largest_pool(self, pools: int, weight: int) -> int:
        return -(-self.columns * weight // -(-pools // self.channels))

    def pool_counts(self, weight: int) -> list[int]:
        """The numbers of pools that are worth a look, in rising order and within no limit."""
        columns, limits = self.columns, self.limits
        counts = np.ceil(1.03 ** np.arange(math.log(columns) / math.log(1.03))).tolist()
        counts += [columns, (limits.pools or 0) // self.filled(self.channels)]
        sizes = [limits.pool_size or columns, *(range(1, 65) if weight == 1 else ())]
        counts += [-(-columns * weight // size) for size in sizes]
        if weight == 1:  # Plain pools of a size come in just one number.
            counts = [-(-columns // -(-columns // each)) for each in counts if each]
        fewest = 1 if weight == 1 else weight + (weight if self.channels == 1 else 1)
        return [
            int(each) * self.channels for each in sorted({*counts}) if fewest <= each <= columns
        ]

    def design(self, pools: int, weight: int, seed: int = 0) -> Design:
        """A design of this shape, which the lab's pipette can make."""
        if self.channels > 1:
            full = multichannel(
                samples=self._places_needed,
                pools=pools,
                weight=weight,
                channels=self.channels,
                turned=self.turned and weight > 1,
                seed=seed,
            )
            return self._with_gaps(full)
        if weight == 1:
            return dorfman(samples=self.samples, pool_size=self.largest_pool(pools, 1))
        return balanced(samples=self.samples, pools=pools, weight=weight, seed=seed)

    def pools_of_size(self, size: int) -> Design:
        """The first round of a fixed procedure."""
        if self.channels == 1:
            return pools_of_size(self.samples, size)
        return self._with_gaps(lines_of_size(self._places_needed, size, self.channels))

    @property
    def _places_needed(self) -> int:
        return self.samples if self.places is None else max(self.places) + 1

    def _with_gaps(self, full: Design) -> Design:
        if full.n_samples == self.samples:
            return full
        return at_places(full, self.places or range(self.samples)).replace(sample_ids=None)

    def first_hours(self, pools: int, weight: float) -> float:
        """Of pipetting round one."""
        strokes = self.strokes * weight
        mixed = -(-pools // self.used_channels) if self.mix and pools < self.samples else 0
        tips = (self.strokes if self.tip_per_sample else strokes) + mixed
        return _pipetting.hours(strokes, by_robot=self.by_robot, tips=tips, mixes=mixed * self.mix)

    def later_hours(self, transfers: float, picks: float) -> float:
        """Later rounds take one channel, and picking out the tubes."""
        return _pipetting.hours(transfers, by_robot=self.by_robot, picks=picks)

    def cost(self, tests: float, hours: float) -> float:
        test_cost, hour_cost = self.costs or (1, 0)
        return test_cost * tests + hour_cost * hours
