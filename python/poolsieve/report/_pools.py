"""What each pool read, and which pools stand behind each call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from poolsieve.report._pathogen import RoundView

if TYPE_CHECKING:
    from poolsieve import Decoding
    from poolsieve.layout import Well
    from poolsieve.report._pathogen import Pathogen

State = Literal["positive", "negative", "missing", "waiting"]
_MOST_POOLS_SHOWN = 48


class Pool(NamedTuple):
    id: str
    well: Well | None
    state: State
    ct: float | None
    unexplained: bool
    called: int  # How many of its samples are called positive or sent to retest.
    members: Sequence[int] = ()  # As indices in the first design.

    @property
    def reading(self) -> str:
        return self.state if self.ct is None else f"Ct {self.ct:.1f}"


class Evidence(NamedTuple):
    """A sample's pools: how many are in each state, and the most telling ones."""

    positive: int
    missing: int
    total: int
    shown: list[Pool]


def pools_by_round(one: Pathogen) -> list[list[Pool]]:
    """For each round, a record of each pool in the design's order."""
    return [_pools(each, one.decoding) for each in one.rounds]


def _pools(own: RoundView, decoding: Decoding) -> list[Pool]:
    design, results = own.design, own.results
    pools, samples = design.memberships()
    samples = own.samples[samples]
    is_called = np.isin(samples, np.concatenate([decoding.positive, decoding.retest]))
    called = np.bincount(pools[is_called], minlength=design.n_pools)
    members = np.split(samples, np.cumsum(design.pool_sizes)[:-1])
    unexplained = set(map(int, own.unexplained))
    states: Any = np.full(design.n_pools, "missing", object)
    if results is not None:
        states[results.positive], states[results.negative] = "positive", "negative"
    states[list(own.waiting)] = "waiting"
    ct = None if results is None else results.ct
    return [
        Pool(
            id=name,
            well=None if design.layout is None else design.layout.pool_wells[i],
            state=states[i],
            ct=float(ct[i]) if ct is not None and states[i] == "positive" else None,
            unexplained=i in unexplained,
            called=int(called[i]),
            members=members[i].tolist(),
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
