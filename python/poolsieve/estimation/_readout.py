"""When a reaction amplifies, under either of an assay's models of detection."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr, xlogy

from poolsieve._detection import (
    MOLECULES_AT_LOD,
    Floats,
    chance_at_load,
    chance_in_pools_of,
    mean_molecules,
    positive_loads,
)
from poolsieve.assay import Assay

FEW = 40.0  # Above this mean, the log of a Poisson count is as good as Gaussian.
COUNTS = np.arange(1.0, 91.0)  # All that a mean of FEW gives.


def count_chances(means: Floats) -> Floats:
    """For each mean up to FEW, the Poisson chance of each of COUNTS."""
    chances: Floats = np.exp(xlogy(COUNTS, means[:, None]) - means[:, None] - gammaln(COUNTS + 1))
    return chances


def chance_by(cts: ArrayLike, loads: Floats, assay: Assay) -> Floats:
    """The chance that a reaction at each load (rows) has amplified by each Ct (columns)."""
    by, noise = np.asarray(cts, dtype=np.float64), max(assay.ct_sd, 1e-9)
    early = by - assay.ct_of(loads)[:, None]
    if assay.detection == "threshold":
        chances: Floats = chance_at_load(loads, assay)[:, None] * ndtr(early / noise)
        return chances
    means = mean_molecules(loads, assay)
    counting = assay.ct_slope / math.log(10) / np.sqrt(np.maximum(means, FEW))
    chances = ndtr(early / np.hypot(noise, counting)[:, None])
    of_counts = assay.ct_of(COUNTS * assay.lod / MOLECULES_AT_LOD)
    few = means <= FEW
    chances[few] = count_chances(means[few]) @ ndtr((by - of_counts[:, None]) / noise)
    return chances


def visible_share(
    sizes: Floats, assay: Assay, loads: ArrayLike | None, cutoff: float | None
) -> Floats:
    """The chance that one random positive lights a pool of each size, by the cut-off."""
    distinct, which = np.unique(sizes, return_inverse=True)
    visible = chance_in_pools_of(distinct, assay, loads)
    if cutoff is not None:
        each, shares = positive_loads(assay, loads)
        late = [np.diff(chance_by([cutoff, np.inf], each / size, assay))[:, 0] for size in distinct]
        visible = visible - np.array(late) @ shares
    return np.maximum(visible, 0)[which]
