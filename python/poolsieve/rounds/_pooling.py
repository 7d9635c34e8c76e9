"""Choosing the pools that settle the listed samples with the fewest tests to the end.

The pooled samples go into a few layers of pools, each sample once in each layer, and the others
are tested alone. Every split, number of layers and number of pools is priced by a formula: its
tests, the samples that it would leave open, and the positives that it could lose.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from poolsieve.assay import Assay
from poolsieve.decoding import Decoding
from poolsieve.layout import plate_shape
from poolsieve.rounds._run import Floats, Indices, Mask, RunSoFar, Scale

MOST_LAYERS = 3
_LOST_POSITIVE = 100.0  # In tests. Twice what the policy gives for one, since the formula is rough.
_POOLS_FOR_A_POSITIVE = 3.0  # Roughly, to rank the samples that are better tested alone.
_MOST_DILUTED = 0.05  # A sample that pooling would hide more often is tested alone, at any cost.
_ALONE_FROM = (0.35, 0.5, 0.7, 1.0, 1.5, np.inf)  # The ranks at which a split is tried.
_LEAST_SAVING = 3.0, 0.2  # In tests and as a share. Less does not pay for one more round.
_CYCLES_APART = 1.5  # A positive that is later by this much cannot pass for another.
_LEFT_OPEN_WITH_CTS = 0.5  # Of the covered samples. The Cts of their rivals clear the others.
_CT_ERROR = 0.6  # The scale of the logistic error in a foreseen Ct.
_BATCH = 500  # More samples are pooled in several batches, which costs almost nothing.


class Pools(NamedTuple):
    """Each pool's samples, and the tests that are expected from here to the end."""

    members: list[Indices]
    expected_tests: float


class _Suspects(NamedTuple):
    """One pathogen's view of some samples. `ct` is alone and if positive, or NaN."""

    chance: Floats
    listed: Mask
    ct: Floats
    exposure: Floats
    scale: Scale
    prevalence: float

    @classmethod
    def of(cls, decoding: Decoding, run: RunSoFar, samples: Indices) -> _Suspects:
        assert decoding.probabilities is not None
        ct = np.full(len(samples), np.nan)
        if decoding.loads is not None:
            known = decoding.loads[samples] > 0
            ct[known] = (decoding._assay or Assay()).ct_of(decoding.loads[samples[known]])
        return cls(
            np.nan_to_num(decoding.probabilities[samples]),
            np.isin(samples, decoding.retest),
            ct,
            run.exposure[samples],
            Scale.of(decoding),
            decoding.prevalence.estimate if decoding.prevalence else 0.0,
        )

    def part(self, chosen: Mask) -> _Suspects:
        chance, listed, ct = self.chance[chosen], self.listed[chosen], self.ct[chosen]
        return self._replace(chance=chance, listed=listed, ct=ct, exposure=self.exposure[chosen])

    def diluted(self, size: Floats | float, layers: int) -> Floats:
        """The chance that a sample, if it is positive, shows alone but in none of its pools."""
        chance = np.maximum(self._missed(size, layers) - self._missed(1.0, 1), 0)
        return np.asarray(self.listed * np.nan_to_num(chance))

    def rank(self, size: float) -> Floats:
        """Roughly what pooling each sample would cost, in tests."""
        diluted = self.diluted(size, 2)
        cost = self.chance * (_POOLS_FOR_A_POSITIVE + _LOST_POSITIVE * diluted)
        return np.where(diluted > _MOST_DILUTED, np.inf, cost)

    def _missed(self, size: Floats | float, layers: int) -> Floats:
        # The molecules seen so far give the load a gamma distribution, so few leave it vague.
        molecules = self.scale.molecules(self.ct)
        seen = np.clip(molecules * self.exposure, 1, 10)
        none = (1 + molecules * layers / size / seen) ** -seen
        margin = (self.scale.latest - self.ct - self.scale.slope * np.log10(size)) / _CT_ERROR
        return np.asarray(np.maximum(none, 1 / (1 + np.exp(np.minimum(margin, 50)))))

    def outlook(self, pools: Floats, layers: int, confirm: bool) -> tuple[Floats, Floats]:
        """For each number of pools in a layer and each sample: its chances to stay open and to
        be a lost positive."""
        size = len(self.chance) / pools
        others = 1 - 1 / size
        covered = 1 - np.exp(-self.chance.sum() * others / pools)
        outshone = 1 - np.exp(-self._as_strong() * others / pools)
        # A positive is proved by a pool whose other members are all cleared elsewhere.
        unproved = (1 - (1 - outshone ** (layers - 1)) ** (size - 1)) ** layers
        left = (1 - self.chance) * outshone**layers + self.chance * unproved
        with_ct = np.isfinite(self.ct)
        if layers > 1:
            left = left * np.where(with_ct, _LEFT_OPEN_WITH_CTS, 1)
        if confirm:
            left = left + self.chance * (1 - unproved)
        hidden = np.minimum(self.prevalence, self.chance) * with_ct * covered**layers / 2
        return left * self.listed, self.chance * self.diluted(size, layers) + hidden * self.listed

    def _as_strong(self) -> Floats:
        """For each sample, the expected number of positives that could be taken for it."""
        ct = np.nan_to_num(self.ct, nan=-np.inf)
        order = np.argsort(ct)
        reach = np.searchsorted(ct[order], np.nan_to_num(self.ct, nan=np.inf) + _CYCLES_APART)
        return np.append(0, np.cumsum(self.chance[order]))[reach]


class _Plan(NamedTuple):
    price: float
    tests: float
    pooled: Mask
    layers: int = 0
    pools: int = 0  # In each layer.


def choose_pools(
    run: RunSoFar, samples: Indices, max_pool_size: int, max_weights: Indices
) -> Pools:
    """`max_weights` has the most pools that each sample of the run may go into."""
    if any(one.probabilities is None for one in run.decodings):
        return alone(samples)
    batches = -(-len(samples) // _BATCH)
    parts = [
        _choose(run, batch, max_pool_size, max_weights[batch])
        for batch in (np.array_split(samples, batches) if batches else ())
    ]
    return joined(*parts)


def alone(samples: Indices) -> Pools:
    return Pools(list(samples[:, None]), len(samples))


def joined(*parts: Pools) -> Pools:
    members = [pool for part in parts for pool in part.members]
    return Pools(members, sum(part.expected_tests for part in parts))


def _choose(run: RunSoFar, samples: Indices, max_pool_size: int, max_weights: Indices) -> Pools:
    views = [_Suspects.of(one, run, samples) for one in run.decodings]
    confirm = any(one._confirm for one in run.decodings)
    size = min(max_pool_size, np.sqrt(len(samples)))
    ranks = sum(view.rank(size) for view in views)
    best = _Plan(len(samples), len(samples), np.zeros(len(samples), bool))
    for layers in range(1, MOST_LAYERS + 1):
        splits = [(ranks < limit) & (max_weights >= layers) for limit in _ALONE_FROM]
        for pooled in {int(each.sum()): each for each in splits if each.sum() > 1}.values():
            plan = _best_plan(views, pooled, layers, max_pool_size, confirm)
            best = plan if plan.price < best.price else best
    if len(samples) - best.tests < max(_LEAST_SAVING[0], _LEAST_SAVING[1] * best.pooled.sum()):
        return alone(samples)
    # Rivals have the same Ct or the same first pool, and neighbours in this order never meet.
    cts = np.nan_to_num([view.ct for view in views], nan=np.inf).min(axis=0)[best.pooled]
    chosen = samples[best.pooled]
    first_pools = [next(iter(run.design.pools_of(sample)), 0) for sample in chosen]
    layered = _layers(chosen[np.lexsort((first_pools, cts))], best.layers, best.pools)
    members = _chequered(layered, plate_shape(getattr(run.design.layout, "plate_size", 96))[1])
    return Pools([*members, *alone(samples[~best.pooled]).members], best.tests)


def _best_plan(
    views: list[_Suspects], pooled: Mask, layers: int, max_pool_size: int, confirm: bool
) -> _Plan:
    count = int(pooled.sum())
    fewest, most = -(-count // max_pool_size), count // 2
    if layers > 1:
        fewest = max(fewest, int(np.ceil(count ** (1 / layers) - 1e-9)))  # So that none are twins.
    if fewest > most:
        return _Plan(np.inf, np.inf, pooled)
    pools = np.unique(np.geomspace(fewest, most, 24).round())
    if layers > 2:
        pools = np.unique(pools + 1 - pools % 2)  # With an even number, pairs would meet twice.
    left, lost = np.sum(
        [view.part(pooled).outlook(pools[:, None], layers, confirm) for view in views], axis=0
    )
    tests = layers * pools + np.minimum(left, 1).sum(axis=1) + len(pooled) - count
    prices = tests + _LOST_POSITIVE * lost.sum(axis=1)
    at = np.argmin(prices)
    return _Plan(prices[at], tests[at], pooled, layers, int(pools[at]))


def _layers(samples: Indices, layers: int, pools: int) -> list[list[Indices]]:
    """A shifted transversal design: a place's digits in base `pools` are a polynomial."""
    places = np.arange(len(samples))
    digits = [places // pools**power % pools for power in range(layers)]
    # The last layer is the polynomial at -1, which keeps more pairs apart than 2 would.
    points = (0, 1, -1)[:layers]
    pool_of = [sum(each * x**power for power, each in enumerate(digits)) % pools for x in points]
    return [[samples[own == pool] for pool in range(pools)] for own in pool_of]


def _chequered(layers: list[list[Indices]], columns: int) -> list[Indices]:
    """The pools in the order of their wells, with neighbours from different layers.

    Swapping two pools of one layer gives the pattern of another sample, who would be called
    positive. Swapping pools of two layers gives a pattern that no sample has.
    """
    left, placed = [deque(layer) for layer in layers], list[Indices]()
    while any(left):
        turn = sum(divmod(len(placed), columns)) % len(left)
        placed.append(next(filter(None, left[turn:] + left[:turn])).popleft())
    return placed
