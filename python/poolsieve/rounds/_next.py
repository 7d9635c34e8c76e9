"""`next_round`: the design of a run's next round."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from itertools import count, islice

import numpy as np

from poolsieve._checks import whole_number
from poolsieve._errors import named
from poolsieve._round import readings_text
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.layout import Layout
from poolsieve.rounds._follow_up import follow_up as follow_up_pools
from poolsieve.rounds._pooling import MOST_LAYERS, Pools, alone, choose_pools, joined
from poolsieve.rounds._run import Indices, RunSoFar
from poolsieve.rounds._scheme import checked_scheme, follow_scheme

DEFAULT_MAX_ROUNDS = 3


def next_round(
    decoding: Decoding | Iterable[Decoding],
    last: bool = False,
    max_pool_size: int | None = None,
    *,
    max_rounds: int | None = None,
    max_weight: int | None = None,
    scheme: Iterable[int] | None = None,
    follow_up: bool = True,
) -> Design | None:
    """The pools to test next, or None if nothing is left to test.

    The design holds only its own samples, under the first design's ids. A pool of one is a retest.
    Give it with its results to `decode`, in `rounds`. Its `origin` has `expected_tests`, from here
    to the end, and `tests_alone`, the number of samples that are listed.

    Args:
        decoding: The run so far. For a panel, the decoding of each pathogen.
        last: Test every sample alone.
        max_pool_size: No pool is larger than this, or than the first round's largest.
        max_rounds: From this round on, every sample is tested alone. By default the third.
        max_weight: The most pools that one sample goes into.
        scheme: A fixed procedure, as the pool size of each round: `[20, 5, 1]`.
        follow_up: Test the cleared members of a weak unexplained pool again, in small pools.
    """
    limits = Limits(last, max_pool_size, max_rounds, max_weight, scheme, follow_up)
    return design_round(RunSoFar(decoding), limits)


@dataclasses.dataclass(frozen=True)
class Limits:
    """The options of `next_round`, checked."""

    last: bool = False
    max_pool_size: int | None = None
    max_rounds: int | None = None
    max_weight: int | None = None
    scheme: Iterable[int] | None = None
    follow_up: bool = True

    def __post_init__(self) -> None:
        for name, least in (("max_pool_size", 1), ("max_rounds", 2), ("max_weight", 1)):
            if getattr(self, name) is not None:
                whole_number(named(name), getattr(self, name), least)
        if self.scheme is None:
            return
        sizes = checked_scheme(self.scheme)
        object.__setattr__(self, "scheme", sizes)
        for name, needed in (("max_pool_size", sizes[1]), ("max_rounds", len(sizes))):
            if (getattr(self, name) or needed) < needed:
                raise ValueError(
                    f"{named('scheme')} needs {named(name)} to be at least {needed}; "
                    "change one of them"
                )


def design_round(
    run: RunSoFar, limits: Limits, *, skip: Iterable[int] = (), spare: Indices | None = None
) -> Design | None:
    """`skip` cannot be tested now. `spare` has the pools that each tube has enough left for."""
    excluded = [one.not_tested for one in run.decodings]
    free = ~(run.mask([list(skip), *excluded]) | run.waiting | run.given_up)
    listed = run.listed & free
    if limits.scheme is not None:
        pools = follow_scheme(run, tuple(limits.scheme), free, last=limits.last)
    elif limits.last or run.next_number >= (limits.max_rounds or DEFAULT_MAX_ROUNDS):
        pools = alone(np.flatnonzero(listed))
    else:
        largest = max(1, int(run.design.pool_sizes.max()))
        size = min(limits.max_pool_size or largest, largest)
        weights = np.full(run.design.n_samples, limits.max_weight or MOST_LAYERS)
        weights = np.where(run.only_alone, 0, weights)
        weights = weights if spare is None else np.minimum(weights, spare)
        pools = choose_pools(run, np.flatnonzero(listed), size, weights)
        if limits.follow_up:
            called = run.listed | run.mask(one.positive for one in run.decodings)
            pools = joined(pools, follow_up_pools(run, free & ~called & (weights > 0), size))
    return _design(run, pools, int(listed.sum()), limits) if pools.members else None


def pool_names(number: int) -> Iterator[str]:
    return (f"R{number}P{pool}" for pool in count(1))


def _design(run: RunSoFar, pools: Pools, listed: int, limits: Limits) -> Design:
    """The pools come first, and then the single samples in the order of the first design."""
    first, number = run.design, run.next_number
    singles = sorted({int(pool[0]) for pool in pools.members if len(pool) == 1})
    members = [*(pool for pool in pools.members if len(pool) > 1), *np.array(singles)[:, None]]
    samples, places = np.unique(np.concatenate(members), return_inverse=True)
    design = Design.from_memberships(
        np.repeat(np.arange(len(members)), list(map(len, members))),
        places,
        pools=len(members),
        samples=len(samples),
        sample_ids=list(map(first._sample_id, samples.tolist())),
        pool_ids=list(islice(pool_names(number), len(members))),
        origin={
            **({} if limits.scheme is None else {"scheme": list(limits.scheme)}),
            "kind": "round",
            "round": number,
            "follows": first._run_code(),
            "first_results": list(map(readings_text, run.rounds[0].results)),
            "places": samples.tolist(),
            "expected_tests": round(float(pools.expected_tests), 1),
            "tests_alone": listed,
        },
    )
    return design.replace(layout=first.layout and _layout(first.layout, len(members), samples))


def _layout(first: Layout, pools: int, samples: Indices) -> Layout:
    """New plates like the first round's, and the samples where they were."""
    controls = dict.fromkeys(well.name for well in first.control_wells)
    wells, volumes = first.sample_wells, first.sample_volumes
    return dataclasses.replace(
        Layout.for_pools(pools, plate_size=first.plate_size, controls=controls),
        sample_wells=wells and tuple(wells[j] for j in samples),
        sample_plate_size=first.sample_plate_size,
        sample_volumes=volumes and tuple(volumes[j] for j in samples),
    )
