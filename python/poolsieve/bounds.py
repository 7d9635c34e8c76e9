"""What theory says of a pooled screen, before any plate is run.

Lemma 1 and Theorems 1 and 2 are those of Li, Chai, Rao and Zhang, "Robust Recovery of Sparse
Support in Constrained Group Testing", as published. The theorems treat pools as independent, but
a sample has one load in all its pools, so they can promise more than dilution allows. Read them
beside `ceiling` or `bernoulli_ceiling`.

Lemma 1 needs only that a smaller pool is no harder to light, so it takes either model of detection.
"""

# ruff: noqa: PT028 (tests_known_k and tests_unknown_k count PCR tests; they are not for pytest)

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve._checks import instance, real_number, whole_number
from poolsieve._detection import (
    chance_at_load,
    chance_in_pools_of,
    positive_loads,
    visible_chance,
)
from poolsieve.assay import Assay
from poolsieve.design import Design

__all__ = [
    "bernoulli_ceiling",
    "best_p",
    "ceiling",
    "counting",
    "max_p",
    "min_gap",
    "tests_known_k",
    "tests_unknown_k",
]

_Floats = NDArray[np.float64]
_MOST_SAMPLES = 10**10
_MOST_POOLS = 10**300  # The theorems can ask for nearly so many.


def max_p(*, samples: int, k: int, assay: Assay | None = None) -> float:
    """Lemma 1: the largest p at which the gap is sure to be at least (1 - p)^k / 2.

    The lemma's bound is maximised over its threshold d_T. The answer is 0 if it admits no p, and
    at most 1/2, where the paper's range ends.
    """
    samples, k = _population(samples, k)
    assay = _as_assay(assay)
    others = (samples - 1) * _dispensing_factor(assay)

    def bound(size: _Floats, seen: _Floats) -> _Floats:
        return (2 * (size - 1) * seen - size) / (2 * others * seen + k * size)

    return min(max(_best_over_thresholds(bound, assay), 0.0), 0.5)


def min_gap(
    *, samples: int, k: int, p: float, assay: Assay | None = None, noiseless: bool = False
) -> float:
    """Lemma 1: a lower bound on the gap, maximised over d_T. It says nothing if it is under 0.

    The gap is how much likelier a pool is to read positive when a given member is positive than
    when that member is negative. `noiseless` leaves out the dispensing error.
    """
    samples, k = _population(samples, k)
    p, assay = _between("p", p, 0.5), _as_assay(assay)
    mean_size = 1 + (samples - 1) * p * (1 if noiseless else _dispensing_factor(assay))
    lit = _best_over_thresholds(lambda size, seen: seen * (1 - mean_size / size), assay)
    return lit - (1 - (1 - p) ** k)


def tests_known_k(
    *,
    samples: int,
    k: int,
    p: float,
    delta: float = 0.01,
    a: float = 1,
    b: float = 10,
    gap: float | None = None,
) -> int:
    """Theorem 1: the pools at which `Score` is claimed to be exact with chance 1 - delta.

    `gap` is (1 - p)^k / 2 by default, which holds for p up to `max_p`. The claim cannot hold
    where 1 - delta is above the dilution ceiling.
    """
    return _theorem(1, samples, k, p, delta, a, b, gap)


def tests_unknown_k(
    *,
    samples: int,
    k: int,
    p: float,
    delta: float = 0.01,
    a: float = 1,
    b: float = 10,
    gap: float | None = None,
) -> int:
    """Theorem 2: as `tests_known_k`, and with the same caveat, for `MaxGap`."""
    return _theorem(2, samples, k, p, delta, a, b, gap)


def best_p(*, k: int) -> float:
    """1 / (2k + 1): the p at which the theorems' leading term is least."""
    return 1 / (2 * whole_number("k", k, minimum=1) + 1)


def counting(*, samples: int, k: int) -> float:
    """log2 C(samples, k): with fewer binary tests, some sets of k positives read alike."""
    samples, k = _population(samples, k, least_k=0)
    ways = math.lgamma(samples + 1) - math.lgamma(k + 1) - math.lgamma(samples - k + 1)
    return max(ways, 0.0) / math.log(2)


def ceiling(
    design: Design,
    assay: Assay | None = None,
    *,
    k: int,
    load_distribution: ArrayLike | None = None,
) -> float:
    """The chance that each of k random positives would light one of its pools by itself.

    Any other positive leaves no trace, so a decoder passes this rate of exact recovery only by
    luck. With a threshold, only a sample's smallest pool matters; with counted molecules, each of
    its pools is another chance. `load_distribution` holds past loads in copies/mL, to use in place
    of the assay's log-normal.
    """
    instance("design", design, Design)
    return _all_visible(visible_chance(design, _as_assay(assay), load_distribution), k)


def _all_visible(chances: _Floats, k: int) -> float:
    """The mean product of the chances of k samples, picked at random."""
    samples, k = _population(len(chances), k, least_k=0)
    if k in (0, samples):
        return float(np.prod(chances[:k]))
    # Samples are picked independently at the rate k / samples; then condition on k picks.
    picks = np.arange(k + 1)
    all_visible = np.ones(1)
    for chance, count in zip(*np.unique(chances, return_counts=True), strict=True):
        group = _binomial(int(count), k / samples, 0, k) * chance**picks
        all_visible = np.convolve(all_visible, group)[: k + 1]
    return min(float(all_visible[k] / _binomial(samples, k / samples, k, k)[0]), 1.0)


def bernoulli_ceiling(
    *, samples: int, pools: int, p: float, k: int, assay: Assay | None = None
) -> float:
    """`ceiling` for a Bernoulli design, without drawing one. Its positives count as independent."""
    samples, k = _population(samples, k, least_k=0)
    pools, p = whole_number("pools", pools, 1, _MOST_POOLS), _between("p", p, 1)
    centre = (samples - 1) * p
    reach = 10 * math.sqrt(centre) + 30
    first, last = max(int(centre - reach), 0), min(int(centre + reach), samples - 1)
    sizes = np.arange(first + 1, last + 2, dtype=np.float64)
    of_size, assay = _binomial(samples - 1, p, first, last), _as_assay(assay)
    if assay.detection == "poisson":  # Given the load, its pools are independent.
        loads, shares = positive_loads(assay)
        lights = np.minimum([of_size @ chance_at_load(load / sizes, assay) for load in loads], 1)
        visible = shares @ -np.expm1(float(pools) * np.log1p(-p * lights))
    else:
        none_so_small = np.exp(float(pools) * np.log1p(-p * np.minimum(np.cumsum(of_size), 1)))
        visible = -np.diff(none_so_small, prepend=1.0) @ chance_in_pools_of(sizes, assay)
    return min(float(visible), 1.0) ** k


def _binomial(count: int, rate: float, first: int, last: int) -> _Floats:
    """The chances of `first` to `last` hits in `count` draws."""
    chances = np.zeros(last - first + 1)
    for hits in range(first, min(last, count) + 1):
        ways = math.lgamma(count + 1) - math.lgamma(hits + 1) - math.lgamma(count - hits + 1)
        odds = hits * math.log(rate) + (count - hits) * math.log1p(-rate)
        chances[hits - first] = math.exp(ways + odds)
    return chances


def _best_over_thresholds(bound: Callable[[_Floats, _Floats], _Floats], assay: Assay) -> float:
    """The maximum of `bound(d_T, Phi(d_T))`, on a grid of log10 d_T that closes in on it."""
    low, high = 0.0, 30.0
    for _ in range(5):
        grid = np.linspace(low, high, 301)
        values = bound(10**grid, chance_in_pools_of(10**grid, assay))
        best = int(np.argmax(values))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    return float(values[best])


def _theorem(
    number: int, samples: int, k: int, p: float, delta: float, a: float, b: float, gap: float | None
) -> int:
    """Theorem 2 is Theorem 1 at half the gap and half of delta."""
    samples, k = _population(samples, k)
    p, delta = _between("p", p, 0.5), _between("delta", delta, 1)
    a, b = _between("a", a, math.inf), _between("b", b, math.inf)
    gap = (1 - p) ** k / 2 if gap is None else real_number("gap", gap)
    if gap < 0 or gap > 1:
        raise ValueError(f"gap must be above 0 and at most 1, got {gap}")
    gap, r = gap / number, 1 / (1 + min(a, b) / max(a, b))
    needed = 4 * (2 * r**2 + gap * r / 3) * (math.log(number * samples) - math.log(delta))
    if p * gap**2 < 1e-290:
        raise ValueError(
            f"at p = {p:g} and k = {k} the gap is too small for any number of pools; "
            f"try p = {best_p(k=k):.3g}"
        )
    return math.ceil(needed / (p * gap**2))


def _dispensing_factor(assay: Assay) -> float:
    return 1 + assay.volume_sd**2 / (1 - assay.volume_max**2)


def _population(samples: int, k: int, least_k: int = 1) -> tuple[int, int]:
    samples, k = whole_number("samples", samples, 1, _MOST_SAMPLES), whole_number("k", k, least_k)
    if k > samples:
        raise ValueError(f"k must be at most the number of samples, {samples:,}, got {k:,}")
    return samples, k


def _between(name: str, value: float, limit: float) -> float:
    number = real_number(name, value)
    if not 0 < number < limit:
        below = f"below {limit:g}" if math.isfinite(limit) else "finite"
        raise ValueError(f"{name} must be above 0 and {below}, got {value}")
    return number


def _as_assay(assay: Assay | None) -> Assay:
    return Assay() if assay is None else instance("assay", assay, Assay)
