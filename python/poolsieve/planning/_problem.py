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
    by_robot: bool = False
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

    @property
    def columns(self) -> int:
        """The strokes that it takes to move every sample once."""
        return -(-self.samples // self.channels)

    @property
    def rows(self) -> int:
        """The separate designs that the pipette makes: one a channel, or one a pair if turned."""
        return max(self.channels // (1 + self.turned), 1)

    @cached_property
    def one_row(self) -> Problem:
        return dataclasses.replace(self, samples=-(-self.samples // self.rows))

    def largest_pool(self, pools: int, weight: int) -> int:
        return -(-self.columns * weight // -(-pools // self.channels))

    def pool_counts(self, weight: int) -> list[int]:
        """The numbers of pools that are worth a look, in rising order and within no limit."""
        columns, limits = self.columns, self.limits
        counts = np.ceil(1.03 ** np.arange(math.log(columns) / math.log(1.03))).tolist()
        counts += [columns, (limits.pools or 0) // self.channels]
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
            return multichannel(
                samples=self.samples,
                pools=pools,
                weight=weight,
                channels=self.channels,
                turned=self.turned and weight > 1,
                seed=seed,
            )
        if weight == 1:
            return dorfman(samples=self.samples, pool_size=self.largest_pool(pools, 1))
        return balanced(samples=self.samples, pools=pools, weight=weight, seed=seed)

    def hours(self, strokes: float, later_transfers: float, picks: float) -> float:
        """Of pipetting, in all rounds. Later ones take one channel, and picking out the tubes."""
        return _pipetting.hours(strokes + later_transfers, by_robot=self.by_robot, picks=picks)

    def cost(self, tests: float, hours: float) -> float:
        test_cost, hour_cost = self.costs or (1, 0)
        return test_cost * tests + hour_cost * hours
