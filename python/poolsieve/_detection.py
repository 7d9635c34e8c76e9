"""The chance that a reaction amplifies, under either of an assay's models of detection.

False positive and false negative pools, and the dispensing error, are left out here.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve._checks import number_array, read_only
from poolsieve.assay import Assay
from poolsieve.design import Design

Floats = NDArray[np.float64]

MOLECULES_AT_LOD = math.log(20)  # A Poisson count with this mean is above 0 with chance 95%.
_MOST_DISTINCT_SIZES = 1000


def mean_molecules(loads: ArrayLike, assay: Assay) -> Floats:
    """The mean count in a reaction at each load in copies/mL, under the counting model."""
    with np.errstate(over="ignore"):
        return np.asarray(loads, dtype=np.float64) / assay.lod * MOLECULES_AT_LOD


def chance_at_load(loads: ArrayLike, assay: Assay) -> Floats:
    """The chance that a reaction at each load amplifies."""
    if assay.detection == "threshold":
        return (np.asarray(loads) >= assay.lod).astype(np.float64)
    return -np.expm1(-mean_molecules(loads, assay))


def chance_in_pools_of(
    sizes: ArrayLike, assay: Assay, load_distribution: ArrayLike | None = None
) -> Floats:
    """The chance that one random positive lights a pool of each size. Infinity is no pool."""
    each = np.atleast_1d(np.asarray(sizes, dtype=np.float64))
    if assay.detection == "poisson":
        loads, shares = positive_loads(assay, load_distribution)
        counts = np.minimum(mean_molecules(loads, assay), 1e300)
        return np.minimum([shares @ -np.expm1(-counts / size) for size in each], 1.0)
    pooled = np.isfinite(each)
    needed = assay.lod * np.where(pooled, each, 1)
    if load_distribution is not None:
        loads = np.sort(past_loads(load_distribution))
        return np.where(pooled, 1 - np.searchsorted(loads, needed) / loads.size, 0.0)
    margins = assay.load_mean - np.log10(needed)
    if assay.load_sd == 0:
        return np.where(pooled & (margins >= 0), 1.0, 0.0)
    scale = assay.load_sd * math.sqrt(2)
    return np.where(pooled, [math.erfc(-margin / scale) / 2 for margin in margins], 0.0)


def dilutions(design: Design, assay: Assay, samples: NDArray[np.int64] | None = None) -> Floats:
    """For each sample, the size of the one pool that it would light as often as any of its own.

    With a threshold, that is its smallest pool. With counted molecules, each of its pools is
    another chance, so the shares that it has in them add up. Infinity is a sample in no pool.
    """
    if samples is None:
        count, (pools, members) = design.n_samples, design.memberships()
    else:
        count, pools = len(samples), design._native.pools_of(samples)
        members = np.repeat(np.arange(count), design.weights[samples])
    sizes = design.pool_sizes[pools].astype(np.float64)
    if assay.detection == "threshold":
        smallest = np.full(count, np.inf)
        np.minimum.at(smallest, members, sizes)
        return smallest
    with np.errstate(divide="ignore"):
        return 1.0 / np.bincount(members, 1 / sizes, count).astype(np.float64)


def visible_chance(
    design: Design, assay: Assay, load_distribution: ArrayLike | None = None
) -> Floats:
    """For each sample, the chance that it lights one of its pools alone if it is positive."""
    if assay.detection == "threshold" and np.ptp(design.pool_sizes) == 0 < design.n_memberships:
        chance = chance_in_pools_of(design.pool_sizes[0], assay, load_distribution)
        return np.where(design.weights > 0, chance, 0.0)
    each = dilutions(design, assay)
    sizes, size_of_sample = np.unique(each, return_inverse=True)
    if assay.detection == "poisson" and len(sizes) > _MOST_DISTINCT_SIZES:
        # In a random design hardly two are alike. This moves a chance by less than 0.0005.
        sizes, size_of_sample = np.unique(10 ** np.log10(each).round(3), return_inverse=True)
    return chance_in_pools_of(sizes, assay, load_distribution)[size_of_sample]


def positive_loads(
    assay: Assay, load_distribution: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """Loads and their shares, over which to average a chance of the counting model."""
    if load_distribution is None:
        return _log_normal(assay.load_mean, assay.load_sd)
    loads = past_loads(load_distribution)
    return loads, np.full(len(loads), 1 / len(loads))


def past_loads(values: ArrayLike) -> Floats:
    """A `load_distribution`, checked."""
    loads = number_array("load_distribution", values, 1).astype(np.float64)
    if loads.size == 0 or not np.all(np.isfinite(loads) & (loads > 0)):
        raise ValueError("load_distribution must be a list of loads above 0, in copies/mL")
    return loads


@lru_cache(maxsize=16)
def _log_normal(mean: float, sd: float) -> tuple[Floats, Floats]:
    """The trapezoid rule. Detection is so smooth that steps of 0.15 decades err by under 1e-10."""
    scores = np.linspace(-8, 8, 2 * math.ceil(8 * max(sd / 0.15, 2)) + 1)
    shares = np.exp(-(scores**2) / 2)
    return read_only(10.0 ** (mean + sd * scores)), read_only(shares / shares.sum())
