"""Random designs. A seed gives the same design on every platform and in every release."""

from __future__ import annotations

from poolsieve import _core
from poolsieve._checks import as_seed, real_number, whole_number
from poolsieve.design import Design


def bernoulli(*, samples: int, pools: int, p: float, seed: int = 0) -> Design:
    """The paper's design: each sample joins each pool with probability `p`."""
    samples, pools = whole_number("samples", samples, 1), whole_number("pools", pools, 1)
    p, seed = real_number("p", p), as_seed(seed)
    origin = {"kind": "bernoulli", "samples": samples, "pools": pools, "p": p, "seed": seed}
    return Design._wrap(_core.bernoulli(samples, pools, p, seed), origin)


def constant_weight(*, samples: int, pools: int, weight: int, seed: int = 0) -> Design:
    """Each sample in `weight` random pools, with pool sizes within 1 of each other.

    No two samples have the same pools, unless there are more samples than sets of `weight` pools.
    """
    settings = {
        "samples": whole_number("samples", samples, 1),
        "pools": whole_number("pools", pools, 1),
        "weight": whole_number("weight", weight, 1),
        "seed": as_seed(seed),
    }
    native = _core.constant_weight(*settings.values())
    return Design._wrap(native, {"kind": "constant_weight", **settings})
