"""The chance that a diluted positive amplifies before the lab's cut-off."""

from __future__ import annotations

import math
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poolsieve._detection import MOLECULES_AT_LOD, Floats, chance_at_load, mean_molecules
from poolsieve.assay import Assay
from poolsieve.design import Design

_LOADS = 2401  # The most loads to average over.
_SCORES = np.linspace(-6, 6, _LOADS)
_NORMAL_CDF = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])
_MOST_COUNTED = 100  # A larger mean count of molecules is taken as the count itself.
_SURE = 0.999  # The chance with which a strong positive lights each of its pools.
_MOST_SAMPLES = 1000  # Of a design, to average over.


class Strength(IntEnum):
    """How a positive shows in its pools, by itself."""

    UNSEEN = 0
    FAINT = 1  # It lights at most half of them.
    WEAK = 2  # It lights more, but its load is too low to be sure of that.
    STRONG = 3


class Strengths(NamedTuple):
    """What is known exactly of the positives in one design."""

    shares: Floats  # By `Strength`.
    strong_load: float
    doubtful_loads: Floats  # The share that each of the loads has among the faint and the weak.

    @property
    def visible(self) -> float:
        return 1 - float(self.shares[Strength.UNSEEN])


def partly_lit(chances: Floats, weight: int) -> Floats:
    """Row c - 1 has the chances that just c pools light, of `weight` that each have `chances`."""
    rows = np.zeros((max(weight - 1, 0), len(chances)))
    doubtful = (chances > 1e-6) & (chances < 1 - 1e-6)
    each = chances[doubtful]
    for lit, row in enumerate(rows, 1):
        row[doubtful] = math.comb(weight, lit) * each**lit * (1 - each) ** (weight - lit)
    return rows


class Dilution:
    """An assay, the loads of its positives and a cut-off. The dispensing error is left out.

    Attributes:
        loads, shares: The loads that stand for all positives, and the share that each stands for.
    """

    def __init__(self, assay: Assay, past_loads: Floats | None, cutoff: float | None) -> None:
        self.assay, self.past_loads, self.cutoff = assay, past_loads, cutoff
        self._decades = 0.0  # The width of the range that each load stands for.
        if past_loads is not None:
            ranks = np.linspace(0, len(past_loads) - 1, min(len(past_loads), _LOADS))
            self.loads, shares = np.sort(past_loads)[ranks.round().astype(int)], np.ones(len(ranks))
        else:
            self.loads = 10.0 ** (assay.load_mean + assay.load_sd * _SCORES)
            self._decades = assay.load_sd * (_SCORES[1] - _SCORES[0])
            shares = np.exp(-(_SCORES**2) / 2)
        self.shares: Floats = shares / shares.sum()
        self._in_pools: dict[int, Floats] = {}

    def amplifies(self, loads: Floats) -> Floats:
        """The chance that a working reaction at each load amplifies before the cut-off."""
        chance = chance_at_load(loads, self.assay)
        if self.assay.detection == "threshold" or self.cutoff is None:
            return chance * self._in_time(loads)
        counts = mean_molecules(loads, self.assay)
        counted = chance * np.interp(np.log(np.maximum(counts, 1e-300)), *self._counts_in_time)
        return np.where(counts < _MOST_COUNTED, counted, self._in_time(loads))

    def in_pool(self, size: int) -> Floats:
        """For each of `loads`, the chance that it lights a pool of this size by itself."""
        if size not in self._in_pools:
            diluted, lod = self.loads / size, self.assay.lod
            if self.assay.detection == "threshold" and self._decades:
                over_limit = np.clip(np.log10(diluted / lod) / self._decades + 0.5, 0, 1)
                self._in_pools[size] = over_limit * self._in_time(diluted)
            else:
                self._in_pools[size] = self.amplifies(diluted)
        return self._in_pools[size]

    def strengths(self, design: Design) -> Strengths:
        count = min(design.n_samples, _MOST_SAMPLES)
        samples = np.sort(np.random.default_rng(0).choice(design.n_samples, count, replace=False))
        sizes, size = np.unique(
            design.pool_sizes[design._native.pools_of(samples)], return_inverse=True
        )
        pools = np.zeros((count, len(sizes)))  # Each sample's pools of each size.
        np.add.at(pools, (np.repeat(np.arange(count), design.weights[samples]), size), 1)
        kinds, alike = np.unique(pools, axis=0, return_counts=True)
        lights = np.array([self.in_pool(each) for each in sizes.tolist()])
        dark = alike @ np.exp(kinds @ np.log(np.maximum(1 - lights, 1e-30))) / count
        typical, faint = pools.sum(axis=0) @ lights / pools.sum(), np.zeros(len(self.loads))
        for weight, share in enumerate(np.bincount(design.weights[samples]) / count):
            faint += share * partly_lit(typical, weight)[: weight // 2].sum(axis=0) * self.shares
        strong_load = self.loads[typical > _SURE].min(initial=math.inf)
        doubtful = (1 - dark) * self.shares * (self.loads < strong_load)
        unseen, below = dark @ self.shares, doubtful.sum()
        shares = np.diff([-unseen, 0, min(faint.sum(), below), below, 1 - unseen]).clip(0)
        return Strengths(shares, strong_load, doubtful / max(doubtful.sum(), 1e-300))

    def reads_positive(self, amplifies: ArrayLike) -> Floats:
        """The chance of a positive result, from the chance that a working reaction amplifies."""
        chance = np.asarray(amplifies, dtype=np.float64)
        return chance * (1 - self.assay.false_negative) + (1 - chance) * self.false_positive

    @cached_property
    def false_positive(self) -> float:
        """The chance that a negative reaction reads positive, before the cut-off."""
        counted = self.assay.detection == "poisson"
        lods = np.array([1 / MOLECULES_AT_LOD]) if counted else np.logspace(0.005, 0.995, 100)
        return self.assay.false_positive * float(self._in_time(self.assay.lod * lods).mean())

    @cached_property
    def sensitivity_alone(self) -> float:
        """The share of positives that testing each sample alone finds."""
        return float(self.shares @ self.reads_positive(self.in_pool(1)))

    @cached_property
    def sure_load(self) -> float:
        """A load from which a working reaction all but always amplifies in time."""
        load = self.assay.lod * (5 if self.assay.detection == "poisson" else 1)
        if self.cutoff is None:
            return load
        return 2 * max(load, float(self.assay.load_of(self.cutoff - 4 * self.assay.ct_sd)))

    def _in_time(self, loads: Floats) -> Floats:
        """The chance that the Ct of each load, with its noise, is not past the cut-off."""
        if self.cutoff is None:
            return np.ones(np.shape(loads))
        scores = (self.cutoff - self.assay.ct_of(loads)) / max(self.assay.ct_sd, 1e-9)
        return np.asarray(np.interp(scores, _SCORES, _NORMAL_CDF, left=0, right=1))

    @cached_property
    def _counts_in_time(self) -> tuple[Floats, Floats]:
        """The logs of mean counts, and the chance at each that a count above 0 is in time."""
        means = np.log(np.geomspace(1e-4, _MOST_COUNTED, 1000))
        counts = np.arange(1, 2 * _MOST_COUNTED)
        chances = np.exp(np.outer(means, counts) - np.cumsum(np.log(counts)))
        in_time = self._in_time(counts * self.assay.lod / MOLECULES_AT_LOD)
        return means, chances @ in_time / chances.sum(axis=1)
