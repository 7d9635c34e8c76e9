"""Designs with structure. The same arguments give the same design in every release."""

from __future__ import annotations

import math
from collections.abc import Callable

from poolsieve import _core
from poolsieve._checks import as_seed, whole_number
from poolsieve.design import Design


def balanced(*, samples: int, pools: int, weight: int, seed: int = 0) -> Design:
    """Each sample in `weight` pools, with pool sizes within 1 of each other.

    A search of bounded length lowers the most pools that two samples share, and then the number
    of pairs that share so many. `summary` says what it reached.
    """
    settings = _counts(samples=samples, pools=pools, weight=weight)
    return _make("balanced", _core.structured.balanced, **settings, seed=as_seed(seed))


def reed_solomon(*, samples: int, pools: int, weight: int) -> Design:
    """`weight` layers of q = pools / weight pools, for a prime power q of at least weight - 1.

    With up to q**d samples, no two share more than d - 1 pools. A prime q gives the shifted
    transversal design; 384 samples in 48 pools of weight 6 is the shape of P-BEST. Pools that
    would be empty are left out.
    """
    settings = _counts(samples=samples, pools=pools, weight=weight)
    return _make("reed_solomon", _core.structured.reed_solomon, **settings)


def array(*, samples: int, rows: int | None = None, columns: int | None = None) -> Design:
    """Samples fill a grid row by row, and each row and each column is a pool.

    With both `rows` and `columns`, samples beyond one grid start another. Otherwise one grid
    holds them all, and by default it is as square as can be.
    """
    samples = whole_number("samples", samples, 1)
    if columns is None:
        columns = math.isqrt(samples - 1) + 1 if rows is None else _enough(samples, "rows", rows)
    if rows is None:
        rows = _enough(samples, "columns", columns)
    settings = _counts(samples=samples, rows=rows, columns=columns)
    return _make("array", _core.structured.array, **settings)


def hypercube(*, samples: int, side: int | None = None, dimensions: int | None = None) -> Design:
    """Samples fill a cube with `side` places along each dimension, and each slice is a pool.

    With both `side` and `dimensions`, samples beyond one cube start another. Otherwise one cube
    holds them all, and by default its side is 3.
    """
    samples = whole_number("samples", samples, 1)
    if dimensions is None:
        side = 3 if side is None else whole_number("side", side, 2)
        dimensions = next(count for count in range(1, 64) if side**count >= samples)
    dimensions = whole_number("dimensions", dimensions, 1, 64)
    if side is None:
        side = max(2, round(samples ** (1 / dimensions)))
        side += side**dimensions < samples
    settings = _counts(samples=samples, side=side, dimensions=dimensions)
    return _make("hypercube", _core.structured.hypercube, **settings)


def dorfman(*, samples: int, pool_size: int) -> Design:
    """Consecutive samples in the fewest pools of at most `pool_size`, with sizes within 1.

    Each sample is in one pool, so all the members of a positive pool need a retest.
    """
    settings = _counts(samples=samples, pool_size=pool_size)
    return _make("dorfman", _core.structured.dorfman, **settings)


def _counts(**values: object) -> dict[str, int]:
    return {name: whole_number(name, value, 1) for name, value in values.items()}


def _enough(samples: int, name: str, length: int) -> int:
    return -(-samples // whole_number(name, length, 1))


def _make(kind: str, build: Callable[..., _core.Design], **settings: int) -> Design:
    return Design._wrap(build(*settings.values()), {"kind": kind, **settings})
