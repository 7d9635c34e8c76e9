"""What a design can and cannot do, from its memberships alone."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from poolsieve import _core, bounds
from poolsieve._checks import instance, whole_number
from poolsieve._detection import visible_chance
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.designs._mistakes import mistakable_samples


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The measures of a design. Samples and pools are given by index.

    Attributes:
        dilution_cycles: How much later a sample's Ct is in the largest pool than alone.
        largest_overlap: The most pools that two samples share.
        guaranteed_positives: With up to this many positives and no wrong pool, every negative
            sample is in a negative pool, so the answer is exact. Most plates with more decode too.
        indistinguishable: The groups of samples that are in exactly the same pools.
        unpooled_samples: The samples in no pool, which are never tested.
        pipetting_steps: One for each sample in each of its pools.
        visible: The chance that a positive lights one of its pools by itself.
        ceiling: The chance that all of `k` positives do.
        mistakable_samples: Those that, as the only positive, read exactly as one other sample once
            two pools are swapped or one is lost. No decoder can notice that.
    """

    samples: int
    pools: int
    min_pool_size: int
    max_pool_size: int
    min_weight: int
    max_weight: int
    dilution_cycles: float
    largest_overlap: int
    guaranteed_positives: int
    indistinguishable: tuple[tuple[int, ...], ...] = field(repr=False)
    unpooled_samples: tuple[int, ...] = field(repr=False)
    empty_pools: tuple[int, ...] = field(repr=False)
    pipetting_steps: int
    visible: float
    k: int
    ceiling: float
    mistakable_samples: tuple[int, ...] = field(default=(), repr=False)


def summary(
    design: Design,
    assay: Assay | None = None,
    *,
    k: int | None = None,
    load_distribution: ArrayLike | None = None,
) -> Summary:
    """Measure a design, ours or imported.

    Args:
        assay: By default, `Assay()`.
        k: The number of positives for the ceiling; by default the guaranteed number, from 1 to 10.
        load_distribution: Past loads in copies/mL, in place of the assay's log-normal.
    """
    instance("design", design, Design)
    assay = Assay() if assay is None else instance("assay", assay, Assay)
    sizes, weights = design.pool_sizes, design.weights
    overlap = _core.structured.largest_overlap(design._native)
    least = int(weights.min())
    guaranteed = max(least - 1, 0) // overlap if overlap else design.n_samples * (least > 0)
    k = min(max(guaranteed, 1), 10, design.n_samples) if k is None else whole_number("k", k)
    alike = _core.structured.indistinguishable(design._native) if overlap >= least else ()
    chances = visible_chance(design, assay, load_distribution)
    return Summary(
        samples=design.n_samples,
        pools=design.n_pools,
        min_pool_size=int(sizes.min()),
        max_pool_size=int(sizes.max()),
        min_weight=least,
        max_weight=int(weights.max()),
        dilution_cycles=assay.ct_slope * math.log10(max(int(sizes.max()), 1)),
        largest_overlap=overlap,
        guaranteed_positives=guaranteed,
        indistinguishable=tuple(map(tuple, alike)),
        unpooled_samples=tuple(np.flatnonzero(weights == 0).tolist()),
        empty_pools=tuple(np.flatnonzero(sizes == 0).tolist()),
        pipetting_steps=design.n_memberships,
        visible=float(chances.mean()),
        k=k,
        ceiling=bounds._all_visible(chances, k),
        mistakable_samples=mistakable_samples(design) if overlap >= least - 1 else (),
    )
