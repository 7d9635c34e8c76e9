"""The order of a round's pools, such that reading them backwards gives patterns of no sample."""

from __future__ import annotations

import numpy as np

from poolsieve.rounds._run import Indices

_MOST_POOLS = 200  # The search grows with the cube, and more pools fill several plates.
_REACH = 12  # The farthest that a pool moves in one step.


def against_reversal(members: list[Indices], pooled: int, columns: int) -> list[Indices]:
    """Exchanges some of the first `pooled` pools, but keeps neighbours in different layers."""
    if (count := len(members)) > _MOST_POOLS:
        return members
    held = np.zeros((count, max(pool.max() for pool in members) + 1), dtype=bool)
    for number, pool in enumerate(members):
        held[number, pool] = True
    held = held[:, held.sum(axis=0) > 1]
    meet = (held @ held.T & ~np.eye(count, dtype=bool)).astype(int)
    alike = meet @ meet  # The samples that a swap of two pools turns into other samples.
    beside = np.flatnonzero(np.arange(1, count) % columns)

    def fits(order: Indices) -> tuple[int, int]:
        placed = meet[order][:, order]
        swapped = alike[order[beside], order[beside + 1]].sum()
        swapped += alike[order[:-columns], order[columns:]].sum()
        return int((placed * placed[::-1, ::-1]).sum()), int(swapped)

    order = np.arange(count)
    best, allowed = fits(order)
    for one in range(pooled):
        for other in range(one + 1, min(one + 1 + _REACH, pooled)):
            tried = order.copy()
            tried[[one, other]] = order[[other, one]]
            backwards, swapped = fits(tried)
            if backwards < best and swapped <= allowed:
                order, best = tried, backwards
    return [members[pool] for pool in order]
