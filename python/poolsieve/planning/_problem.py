"""What the lab has and what it asks for."""

from __future__ import annotations

import dataclasses
import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import bounds
from poolsieve._detection import Floats, chance_in_pools_of
from poolsieve.assay import Assay
from poolsieve.design import Design

_MOST_PREVALENCE = 1 - 1e-9


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None is no limit. `transfers` is the weight that the sample's volume allows."""

    pools: int | None = None
    pool_size: int | None = None
    weight: int | None = None
    transfers: int | None = None

    def broken_by(self, design: Design) -> tuple[str, ...]:
        """The arguments of `plan` that rule this design out."""
        weight = design.weights.max()
        needs = {
            "max_pools": (design.n_pools, self.pools),
            "max_pool_size": (design.pool_sizes.max(), self.pool_size),
            "max_weight": (weight, self.weight),
            "sample_volume": (weight, self.transfers),
        }
        return tuple(name for name, (need, most) in needs.items() if most and need > most)


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """With `min_sensitivity` the aim is the fewest tests; without it, an exact answer.

    `panel` has each pathogen's prevalence; `prevalence` is then the chance of any infection.
    """

    samples: int
    prevalence: float
    assay: Assay
    readout: Literal["binary", "ct"]
    past_loads: Floats | None
    limits: Limits
    min_sensitivity: float | None
    panel: Mapping[str, float] | None = None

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
    def most_pools(self) -> int:
        return min(self.limits.pools or self.samples, self.samples)

    @property
    def most_pool_size(self) -> int:
        return min(self.limits.pool_size or self.samples, self.samples)

    @property
    def most_weight(self) -> int:
        return min(self.limits.weight or self.samples, self.limits.transfers or self.samples)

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

    def visible(self, pool_sizes: ArrayLike) -> Floats:
        """The chance that one positive lights a pool of each size."""
        return chance_in_pools_of(pool_sizes, self.assay, self.past_loads)

    def visible_in(self, pool_size: float, count: int) -> float:
        """The chance that one positive lights any of `count` pools of a size."""
        return float(self.visible(pool_size / count if self.counts_molecules else pool_size)[0])

    def visible_and_confirmed(self, pool_sizes: Floats) -> Floats:
        """The chance that one positive lights a pool of each size, and then amplifies alone."""
        if not self.counts_molecules:
            return self.visible(pool_sizes)
        either = self.visible(pool_sizes / (pool_sizes + 1))
        return self.visible(pool_sizes) + self.visible(1) - either

    @property
    def counts_molecules(self) -> bool:
        return self.assay.detection == "poisson"

    @property
    def loses_pools(self) -> bool:
        """Whether a visible positive often leaves some of its pools dark."""
        return self.counts_molecules or self.assay.false_negative > 0

    def reads_positive(self, detectable: ArrayLike) -> Floats:
        """The chance of a positive result, from the chance that the reaction would amplify."""
        chance = np.asarray(detectable, dtype=np.float64)
        return chance * (1 - self.assay.false_negative) + (1 - chance) * self.assay.false_positive

    @cached_property
    def sensitivity_alone(self) -> float:
        """The share of positives that testing each sample alone finds."""
        return float(self.reads_positive(self.visible(1))[0])

    def fewest_pools(self, weight: int, visible: float) -> int | None:
        """The fewest pools, within the limit on their size, in which that share is visible."""
        sizes = range(1, self.most_pool_size + 1)
        largest = bisect_left(sizes, True, key=lambda size: self.visible_in(size, weight) < visible)
        return -(-self.samples * weight // largest) if largest else None
