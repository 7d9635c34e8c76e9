"""Looking again at the cleared members of a weak pool that nobody explains.

Such a pool is background, or a positive too weak for its other pools. Smaller pools tell which.
"""

from __future__ import annotations

import numpy as np

from poolsieve.decoding import Decoding
from poolsieve.rounds._pooling import Pools
from poolsieve.rounds._run import Indices, Mask, RunSoFar, Scale

_WEAK = 30.0  # Molecules. A sample that gave one pool more would have shown in its others.
_PARTS = 4  # Each part holds a positive four times as concentrated as the pool did.
_MOST_SHARE = 0.25  # Of the first round's tests. More weak pools than that are background.


def follow_up(run: RunSoFar, free: Mask, max_pool_size: int) -> Pools:
    """Small pools of the `free` samples. None was tested since the first round."""
    free = free & ~run.mask(each.samples for each in run.rounds[1:])
    parts: list[tuple[float, Indices]] = []
    for one in run.decodings:
        known = one.probabilities
        chances = np.zeros(run.design.n_samples) if known is None else np.nan_to_num(known)
        for pool in _weak_pools(one):
            members = run.design.samples_of(pool)
            size = min(-(-len(members) // _PARTS), max_pool_size)
            members = members[free[members]]
            members = members[np.argsort(-chances[members], kind="stable")]
            free[members] = False
            own = np.array_split(members, -(-len(members) // size)) if len(members) else []
            parts += [(float(chances[part].sum()), part) for part in own]
    parts = sorted(parts, key=lambda each: -each[0])
    parts = parts[: max(_PARTS, int(_MOST_SHARE * run.design.n_pools))]
    later = sum(min(chance, 1) * len(part) for chance, part in parts if len(part) > 1)
    return Pools([part for _, part in parts], len(parts) + later)


def _weak_pools(decoding: Decoding) -> list[int]:
    pools, ct = decoding.unexplained_pools, decoding.results and decoding.results.ct
    if isinstance(ct, np.ndarray):
        pools = pools[Scale.of(decoding).molecules(ct[pools]) < _WEAK]
    return list(map(int, pools))
