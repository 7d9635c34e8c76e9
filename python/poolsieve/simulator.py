"""Simulated plates: dilution, dispensing error, and either model of detection."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import (
    as_seed,
    instance,
    number_array,
    read_only,
    real_number,
    whole_number,
)
from poolsieve._detection import MOLECULES_AT_LOD, mean_molecules
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.results import Results

__all__ = ["Run", "simulate"]

_EARLIEST_CT = 1.0  # The Ct line would pass zero for loads that no sample has.
_MAX_LOAD = 1e200  # Sums of such loads cannot overflow.
_MOST_COUNTED = 5e14  # Of molecules. A larger count is its mean, to 7 digits.


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A simulated plate: the truth, and what the lab would see.

    Attributes:
        support: The sorted indices of the positive samples.
        loads: Each sample's load in copies/mL; 0 if it is negative.
        pool_loads: Each pool's load, after dilution and dispensing error.
        results: What the pools read.
    """

    support: NDArray[np.int64]
    loads: NDArray[np.float64]
    pool_loads: NDArray[np.float64]
    results: Results
    _molecules: NDArray[np.int64] | None = None  # In each reaction, if they are counted.

    def __repr__(self) -> str:
        return f"Run({len(self.support)} of {len(self.loads)} samples positive, {self.results})"


def simulate(
    design: Design,
    assay: Assay | None = None,
    *,
    k: int | None = None,
    prevalence: float | None = None,
    loads: ArrayLike | None = None,
    load_distribution: ArrayLike | None = None,
    readout: Literal["binary", "ct"] = "binary",
    seed: int | Sequence[int] | None = None,
) -> Run:
    """Simulate one plate. Give exactly one of `k`, `prevalence` and `loads`.

    Args:
        assay: By default, `Assay()`.
        k: The number of positives, placed at random.
        prevalence: Each sample's chance of being positive.
        loads: Each sample's load in copies/mL, 0 for a negative.
        load_distribution: Past loads in copies/mL, drawn from in place of the assay's log-normal.
        readout: With one seed, "binary" and "ct" give the same plate and the same positive pools.
            A false positive pool reads as if its load were from 1 to 10 times the LOD, or as one
            molecule if the assay's detection is "poisson".
        seed: A whole number, or several such as `(seed, trial)`. None gives a new plate each time.
    """
    instance("design", design, Design)
    assay = Assay() if assay is None else instance("assay", assay, Assay)
    if readout not in ("binary", "ct"):
        raise ValueError(f"readout must be 'binary' or 'ct', got {readout!r}")
    if sum(each is not None for each in (k, prevalence, loads)) != 1:
        raise ValueError("give exactly one of k, prevalence and loads")
    random = _generator(seed)

    if loads is None:
        support = _choose_positives(design.n_samples, k, prevalence, random)
        sample_loads = np.zeros(design.n_samples)
        sample_loads[support] = _draw_loads(len(support), assay, load_distribution, random)
    else:
        if load_distribution is not None:
            raise ValueError("load_distribution goes with k or prevalence, not with loads")
        sample_loads = _load_array("loads", loads)
        if len(sample_loads) != design.n_samples:
            raise ValueError(
                f"loads must have a value for each of the {design.n_samples} samples, got "
                f"{len(sample_loads)}; to draw from past loads, use load_distribution"
            )
        support = np.flatnonzero(sample_loads)

    pool_loads = _pool_loads(design, assay, support, sample_loads[support], random)
    molecules = None
    if assay.detection == "poisson":
        molecules = random.poisson(np.minimum(mean_molecules(pool_loads, assay), 2 * _MOST_COUNTED))
    results = _read(pool_loads, molecules, assay, readout, random)
    truth = read_only(support), read_only(sample_loads), read_only(pool_loads)
    return Run(*truth, results, molecules)


def _generator(seed: int | Sequence[int] | None) -> np.random.Generator:
    if seed is None:
        return np.random.default_rng()
    return np.random.default_rng(
        [as_seed(part) for part in seed] if isinstance(seed, tuple | list) else as_seed(seed)
    )


def _choose_positives(
    samples: int, k: int | None, prevalence: float | None, random: np.random.Generator
) -> NDArray[np.int64]:
    if k is None:
        chance = real_number("prevalence", prevalence)
        if not 0 <= chance <= 1:
            raise ValueError(f"prevalence must be from 0 to 1, got {chance}")
        k = int(random.binomial(samples, chance))
    if whole_number("k", k) > samples:
        raise ValueError(f"k must be at most the number of samples ({samples}), got {k}")
    return np.sort(random.choice(samples, k, replace=False))


def _load_array(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = number_array(name, values, 1).astype(np.float64)
    valid = (array >= 0) & (array <= _MAX_LOAD)
    if not valid.all():
        at = np.argmin(valid)
        raise ValueError(f"{name} must be from 0 to {_MAX_LOAD}, got {array[at]} at index {at}")
    return array


def _draw_loads(
    count: int, assay: Assay, distribution: ArrayLike | None, random: np.random.Generator
) -> NDArray[np.float64]:
    if distribution is None:
        return 10.0 ** random.normal(assay.load_mean, assay.load_sd, count)
    past = _load_array("load_distribution", distribution)
    if not past.size or not past.all():
        raise ValueError("load_distribution must hold the loads of positives: some, all above 0")
    return random.choice(past, count)


def _pool_loads(
    design: Design,
    assay: Assay,
    support: NDArray[np.int64],
    loads: NDArray[np.float64],
    random: np.random.Generator,
) -> NDArray[np.float64]:
    """Each pool's load, drawing volumes only for the members of pools that hold a positive."""
    pools = design._native.pools_of(support)
    added = np.repeat(loads, design.weights[support])
    positives = np.bincount(pools, minlength=design.n_pools)
    held = np.flatnonzero(positives)
    pool_loads = np.zeros(design.n_pools)
    if not held.size:
        return pool_loads

    # The negative members only add volume, so it does not matter which error is whose.
    errors = _volume_errors(len(pools), assay, random)
    virus = np.bincount(pools, (1 + errors) * added)[held]
    volume = design.pool_sizes[held] + np.bincount(pools, errors)[held]
    volume = volume + _summed_errors(design.pool_sizes[held] - positives[held], assay, random)
    pool_loads[held] = virus / volume
    return pool_loads


def _summed_errors(
    counts: NDArray[np.int64], assay: Assay, random: np.random.Generator
) -> NDArray[np.float64]:
    """For each count, the sum of that many volume errors."""
    if assay.volume_max >= 9 * assay.volume_sd:
        # Truncation touches 2e-19 of the draws, less than a double resolves: the sum is Gaussian.
        spread: NDArray[np.float64] = np.sqrt(counts) * assay.volume_sd
        return random.standard_normal(len(counts)) * spread
    errors = _volume_errors(int(counts.sum()), assay, random)
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.bincount(owners, errors, len(counts)).astype(np.float64)


def _volume_errors(count: int, assay: Assay, random: np.random.Generator) -> NDArray[np.float64]:
    """Draws from the truncated Gaussian, by rejection from a proposal that mostly succeeds."""
    sd, most = assay.volume_sd, assay.volume_max
    if sd == 0 or most == 0:
        return np.zeros(count)

    def propose(size: int) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        if most >= sd:
            values = random.normal(0, sd, size)
            return values, np.abs(values) > most
        values = random.uniform(-most, most, size)
        return values, random.random(size) > np.exp(-0.5 * (values / sd) ** 2)

    errors, rejected = propose(count)
    again = np.flatnonzero(rejected)
    while again.size:
        errors[again], rejected = propose(again.size)
        again = again[rejected]
    return errors


def _read(
    pool_loads: NDArray[np.float64],
    molecules: NDArray[np.int64] | None,
    assay: Assay,
    readout: str,
    random: np.random.Generator,
) -> Results:
    if molecules is None:
        in_reaction, detectable = pool_loads, pool_loads >= assay.lod
    else:
        whole = molecules * (assay.lod / MOLECULES_AT_LOD)
        in_reaction = np.where(molecules < _MOST_COUNTED, whole, pool_loads)
        detectable = molecules > 0
    positive = detectable
    if assay.false_positive or assay.false_negative:
        flips = np.where(detectable, assay.false_negative, assay.false_positive)
        positive = detectable ^ (random.random(len(pool_loads)) < flips)
    if readout == "binary":
        return Results.from_binary(positive)
    seen = in_reaction[positive]
    stray = ~detectable[positive]
    lods = 10.0 ** random.random(int(stray.sum())) if molecules is None else 1 / MOLECULES_AT_LOD
    seen[stray] = assay.lod * lods
    ct = np.full(len(pool_loads), np.nan)
    noise = random.normal(0, assay.ct_sd, len(seen))
    ct[positive] = np.maximum(assay.ct_of(seen) + noise, _EARLIEST_CT)
    # However late, a simulated Ct is an amplification, so it needs no `late-ct` finding.
    return Results._wrap(_core.Results.from_ct(ct, None, None))
