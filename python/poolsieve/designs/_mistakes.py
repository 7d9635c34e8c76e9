"""Where one slip at the bench turns a sound plate into another sound plate."""

from __future__ import annotations

from collections.abc import Sized

import numpy as np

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
    _, kind, alike = np.unique(sets, return_inverse=True, return_counts=True)
    nameable = (alike[kind] == 1) & (design.weights > 0)

    rests = sets[members] - marks[pools]  # A sample's pools, but for one.
    _, rest = np.unique(rests, return_inverse=True)
    swapped = np.bincount(rest, nameable[members])[rest] > nameable[members]
    lost = np.isin(rests, sets[nameable])
    return tuple(np.unique(members[swapped | lost]).tolist())


def warning(design: Design, samples: Sized) -> str | None:
    """What to tell a person of these mistakable samples. Testing each alone is no news."""
    if not len(samples) or design.pool_sizes.max() == 1:
        return None
    whom = f"any of {len(samples):,} of the {design.n_samples:,} samples"
    if len(samples) == design.n_samples:
        whom = "any sample"
    return (
        f"One swapped or lost pool can name the wrong person unnoticed: if {whom} is the only "
        "positive, the plate can then read exactly as if another were. Confirm positives alone, "
        "or use a design in which any two samples differ in more pools."
    )
