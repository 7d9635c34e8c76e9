"""What each pool read, and which pools stand behind each call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from poolsieve import Decoding, Design, Results
    from poolsieve.layout import Well

State = Literal["positive", "negative", "missing"]
_MOST_POOLS_SHOWN = 48


class Pool(NamedTuple):
    id: str
    well: Well | None
    state: State
    ct: float | None
    unexplained: bool
    called: int  # How many of its samples are called positive or sent to retest.

    @property
    def reading(self) -> str:
        return self.state if self.ct is None else f"Ct {self.ct:.1f}"


class Evidence(NamedTuple):
    """A sample's pools: how many are in each state, and the most telling ones."""

    positive: int
    missing: int
    total: int
    shown: list[Pool]


def describe_pools(design: Design, results: Results, decoding: Decoding) -> list[Pool]:
    """A record for each pool, in the design's order."""
    pools, samples = design.memberships()
    is_called = np.isin(samples, np.concatenate([decoding.positive, decoding.retest]))
    called = np.bincount(pools[is_called], minlength=design.n_pools)
    unexplained = set(map(int, decoding.unexplained_pools))
    positive, missing, ct = results.positive, results.missing, results.ct
    return [
        Pool(
            id=name,
            well=None if design.layout is None else design.layout.pool_wells[i],
            state="missing" if missing[i] else "positive" if positive[i] else "negative",
            ct=float(ct[i]) if ct is not None and positive[i] else None,
            unexplained=i in unexplained,
            called=int(called[i]),
        )
        for i, name in enumerate(design.pool_ids)
    ]


def evidence(pools: Sequence[Pool], indices: Iterable[int]) -> Evidence:
    """The pools at `indices`. Of very many, those that are not positive are kept first."""
    own = [pools[i] for i in indices]
    states = [pool.state for pool in own]
    if len(own) > _MOST_POOLS_SHOWN:
        own.sort(key=lambda pool: (pool.state == "positive", pool.called))
    return Evidence(
        states.count("positive"), states.count("missing"), len(own), own[:_MOST_POOLS_SHOWN]
    )
