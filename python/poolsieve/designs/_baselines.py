"""The designs of SAFFRON and fast splitting, which the paper compares itself with.

Each takes a budget of pools and uses as much of it as its structure allows. Its `origin` holds
all that its decoder needs.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from poolsieve._checks import as_seed, whole_number
from poolsieve._core.baselines import SaffronScheme, SplittingScheme
from poolsieve.design import Design


def saffron(
    *,
    samples: int,
    pools: int,
    k: int,
    weight: int | None = None,
    singleton_only: bool = True,
    seed: int = 0,
) -> Design:
    """SAFFRON (Lee, Chandrasekher, Pedarsani and Ramchandran), for `decoders.Saffron`.

    Each sample joins `weight` random bins (by default, as many as suit `k`). A bin has
    2 log2(samples) pools and reveals a positive that is alone in it. Without `singleton_only`, it
    has three times as many and resolves two positives, which finds fewer for the same budget.
    """
    origin = _origin("saffron", samples, pools, k, seed)
    scheme = saffron_scheme(origin | {"weight": weight, "singleton_only": singleton_only})
    chosen = {"weight": scheme.weight, "singleton_only": bool(singleton_only)}
    return Design._wrap(scheme.design(), origin | chosen)


def splitting(
    *, samples: int, pools: int, k: int, rounds: int | None = None, seed: int = 0
) -> Design:
    """Noiseless fast splitting (Price and Scarlett), for `decoders.Splitting`.

    Samples are the leaves of a binary tree with k nodes at the top, both rounded up to powers of
    two. The leaves get `rounds` rounds of 2k pools, and the other levels share the rest.
    """
    origin = _origin("splitting", samples, pools, k, seed)
    scheme = splitting_scheme(origin | {"rounds": rounds})
    return Design._wrap(scheme.design(), origin | {"rounds": scheme.leaf_labels})


def noisy_splitting(
    *,
    samples: int,
    pools: int,
    k: int,
    repeats: int = 1,
    lookahead: int = 5,
    batches: int | None = None,
    seed: int = 0,
) -> Design:
    """Noisy fast splitting (Price, Scarlett and Tan), for `decoders.Splitting`.

    A node's label is the majority of `repeats` pools (odd), and a leaf has `batches` labels
    (log2(samples) by default). The decoder judges a node by the `lookahead` levels below it.
    """
    origin = _origin("noisy_splitting", samples, pools, k, seed)
    origin["repeats"] = whole_number("repeats", repeats, 1)
    origin["lookahead"] = whole_number("lookahead", lookahead, 1)
    scheme = splitting_scheme(origin | {"batches": batches})
    return Design._wrap(scheme.design(), origin | {"batches": scheme.leaf_labels})


def saffron_scheme(origin: Mapping[str, Any]) -> SaffronScheme:
    form = origin["singleton_only"]
    if not isinstance(form, bool | np.bool_):
        raise ValueError(f"singleton_only must be True or False, got {form!r:.60}")
    return SaffronScheme(*_budget(origin), _optional(origin, "weight"), bool(form))


def splitting_scheme(origin: Mapping[str, Any]) -> SplittingScheme:
    if origin["kind"] == "splitting":
        return SplittingScheme.noiseless(*_budget(origin), _optional(origin, "rounds"))
    repeats, lookahead = (whole_number(name, origin[name]) for name in ("repeats", "lookahead"))
    return SplittingScheme.noisy(*_budget(origin), repeats, lookahead, _optional(origin, "batches"))


def _origin(kind: str, samples: int, pools: int, k: int, seed: int) -> dict[str, Any]:
    given = {"samples": samples, "pools": pools, "k": k, "seed": seed}
    return {"kind": kind, **dict(zip(given, _budget(given), strict=True))}


def _budget(origin: Mapping[str, Any]) -> tuple[int, int, int, int]:
    samples, pools, k = (whole_number(name, origin[name], 1) for name in ("samples", "pools", "k"))
    return samples, pools, k, as_seed(origin["seed"])


def _optional(origin: Mapping[str, Any], name: str) -> int | None:
    return None if origin[name] is None else whole_number(name, origin[name], 1)
