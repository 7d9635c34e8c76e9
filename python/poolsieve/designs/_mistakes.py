"""Where one slip at the bench turns a sound plate into another sound plate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from poolsieve.design import Design


def mistakable_samples(design: Design) -> tuple[int, ...]:
    """The samples that, as the only positive, can read exactly as one other sample would.

    That takes two pools that change places, or one positive pool that reads negative. A reading
    that several samples share names nobody, since they are all retested.
    """
    pools, members = design.memberships()
    # A set of pools is known by the sum of their random 64-bit marks.
    marks = np.random.default_rng(0).integers(2**64, size=design.n_pools, dtype=np.uint64)
    sets = np.zeros(design.n_samples, dtype=np.uint64)
    np.add.at(sets, members, marks[pools])
    nameable = ~_repeated(sets) & (design.weights > 0)

    rests = sets[members] - marks[pools]  # A sample's pools, but for one.
    matched = _repeated(np.concatenate([rests, sets[nameable]]))[: len(rests)]
    rests, members = rests[matched], members[matched]
    _, rest = np.unique(rests, return_inverse=True)
    swapped = np.bincount(rest, nameable[members])[rest] > nameable[members]
    lost = np.isin(rests, sets[nameable]) if np.ptp(design.weights) else False
    return tuple(np.flatnonzero(np.bincount(members[swapped | lost])).tolist())


def _repeated(keys: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """A mask of the random keys that occur more than once. A table spares most of the search."""
    ordered = np.sort(keys)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    slots = np.uint64(16 * len(repeats) + 1)
    table = np.zeros(slots, dtype=np.bool_)
    table[repeats % slots] = True
    found: NDArray[np.bool_] = table[keys % slots]
    found[found] = np.isin(keys[found], repeats)
    return found


def warning(design: Design, samples: Sequence[int]) -> str | None:
    """What to tell a person of these mistakable samples.

    A sample that is only ever named by a test of its own is as safe as it is without pooling.
    """
    pools, members = design.memberships()
    alone = np.zeros(design.n_samples, dtype=np.bool_)
    alone[members[design.pool_sizes[pools] == 1]] = True
    samples = [sample for sample in samples if design.weights[sample] > 1 or not alone[sample]]
    if not samples or design.weights.max() == 1 or design.pool_sizes.max() == 1:
        return None
    whom = f"any of {len(samples):,} of the {design.n_samples:,} samples"
    if len(samples) == design.n_samples:
        whom = "any sample"
    return (
        f"One swapped or lost pool can name the wrong person unnoticed: if {whom} is the only "
        "positive, the plate can then read exactly as if another were. Confirm positives alone, "
        "or use a design in which any two samples differ in more pools."
    )
