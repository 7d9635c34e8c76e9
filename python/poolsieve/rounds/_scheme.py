"""A lab's fixed procedure, such as pools of 20, then of 5, then each sample alone."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from poolsieve._checks import whole_number
from poolsieve._errors import named
from poolsieve.rounds._pooling import Pools, alone, joined
from poolsieve.rounds._run import Mask, RunSoFar


def checked_scheme(scheme: Iterable[int]) -> tuple[int, ...]:
    """The pool size of each round. The last is 1, whether or not that was said."""
    if isinstance(scheme, str) or not isinstance(scheme, Iterable):
        raise ValueError(f"{named('scheme')} must be pool sizes, such as 20, 5, 1; got {scheme!r}")
    sizes = [whole_number(f"a size in {named('scheme')}", size, 1) for size in scheme]
    if not sizes or sizes[0] == 1 or any(size >= before for before, size in pairwise(sizes)):
        raise ValueError(
            f"{named('scheme')} must start with the first round's pool size, and each later size "
            f"must be smaller, as in 20, 5, 1; got {', '.join(map(str, sizes)) or 'none'}"
        )
    return tuple(sizes) if sizes[-1] == 1 else (*sizes, 1)


def follow_scheme(run: RunSoFar, sizes: tuple[int, ...], free: Mask, *, last: bool) -> Pools:
    """Split each pool that was not negative, unless a later round has done so.

    Any other sample that is listed, such as one that a stop holds, is tested alone.
    """
    design = run.design
    if design.weights.max() > 1 or design.pool_sizes.max() > sizes[0]:
        if last:
            return alone(np.flatnonzero(run.listed & free))
        found = (
            f"puts a sample into {design.weights.max()} pools"
            if design.weights.max() > 1
            else f"has pools of up to {design.pool_sizes.max()}"
        )
        raise ValueError(
            f"{named('scheme')} starts with plain pools of {sizes[0]}, but the first design {found}"
        )
    open_ = free & ~run.mask(one.tested_alone for one in run.decodings)
    members, later = [], 0.0
    for plate, samples, results in reversed(run.rounds):
        unclear = np.any([~each.negative for each in results], axis=0)
        for pool in np.flatnonzero(unclear & (plate.pool_sizes > 1)).tolist():
            own = samples[plate.samples_of(pool)]
            smaller = [size for size in sizes[1:] if size < len(own)]
            if len(own := own[open_[own]]):
                members += np.array_split(own, -(-len(own) // (1 if last else smaller[0])))
                later += 0 if last else sum(-(-a // b) for a, b in pairwise(smaller))
        open_[samples] = False
    others = np.flatnonzero(run.listed & free & ~run.mask(members))
    return joined(Pools(members, len(members) + later), alone(others))
