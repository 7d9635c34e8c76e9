"""Plain pools of a fixed size, for a lab's fixed procedure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from poolsieve.design import Design
from poolsieve.designs._multichannel import multichannel


def pools_of_size(samples: int, pool_size: int) -> Design:
    """Consecutive samples in pools of exactly `pool_size`. The last pool may be smaller."""
    return _design(np.arange(samples) // pool_size, pool_size)


def lines_of_size(places: int, pool_size: int, channels: int) -> Design:
    """Exactly `pool_size` rack columns in each plate column, with at least so many places."""
    pools = -(-places // (pool_size * channels)) * channels
    return multichannel(samples=pools * pool_size, pools=pools, weight=1, channels=channels)


def pools_within_groups(groups: Sequence[str], pool_size: int) -> Design:
    """Each group in the fewest pools of its own, with sizes within 1 of each other."""
    members: dict[str, list[int]] = {}
    for sample, group in enumerate(groups):
        members.setdefault(group, []).append(sample)
    pools, first = np.zeros(len(groups), dtype=np.int64), 0
    for samples in members.values():
        count = -(-len(samples) // pool_size)
        pools[samples] = first + np.arange(len(samples)) * count // len(samples)
        first += count
    return _design(pools, pool_size)


def _design(pools: np.typing.NDArray[np.int64], pool_size: int) -> Design:
    return Design.from_memberships(
        pools,
        np.arange(len(pools)),
        pools=int(pools.max()) + 1,
        samples=len(pools),
        origin={"kind": "plain", "pool_size": pool_size, "channels": 1},
    )
