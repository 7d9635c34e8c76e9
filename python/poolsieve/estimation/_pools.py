"""The pools of a survey, checked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve._checks import number_array
from poolsieve._detection import Floats

MOST_IN_A_POOL = 10**7


class Pools(NamedTuple):
    """`positive` of `pools` pools of `size`, row by row. `ct` is NaN where there is none."""

    positive: Floats
    size: Floats
    pools: Floats
    sensitivity: Floats
    specificity: Floats
    ct: Floats

    def only(self, rows: NDArray[np.int64] | NDArray[np.bool_] | list[int]) -> Pools:
        return Pools(*(column[rows] for column in self))


def checked_pools(
    positive: ArrayLike,
    pool_size: ArrayLike,
    pools: ArrayLike | None,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    ct: ArrayLike | None,
) -> Pools:
    """A single number stands for every row."""
    given = {
        "positive": positive,
        "pool_size": pool_size,
        "pools": 1 if pools is None else pools,
        "sensitivity": sensitivity,
        "specificity": specificity,
        "ct": np.nan if ct is None else ct,
    }
    columns = {
        name: number_array(name, values, min(np.ndim(values), 1)).astype(np.float64)
        for name, values in given.items()
    }
    lengths = {name: len(column) for name, column in columns.items() if column.ndim}
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{length} for {name}" for name, length in lengths.items())
        raise ValueError(f"each argument must have one value a row, got {sizes}")
    found = Pools(*np.broadcast_arrays(*map(np.atleast_1d, columns.values())))
    for name, column in zip(("positive", "pool_size", "pools"), found[:3], strict=True):
        most = MOST_IN_A_POOL if name == "pool_size" else 10**12
        whole = (column >= 0) & (column <= most) & (column == np.floor(column))
        _require(name, column, whole, f"whole numbers from 0 to {most:,}")
    _require(
        "positive", found.positive, found.positive <= found.pools, "at most pools (1 by default)"
    )
    _require("pool_size", found.size, (found.size > 0) | (found.positive == 0), "at least 1")
    for name, column in (("sensitivity", found.sensitivity), ("specificity", found.specificity)):
        _require(name, column, (column > 0) & (column <= 1), "above 0 and at most 1")
    youden = found.sensitivity + found.specificity
    _require("sensitivity + specificity", youden, youden > 1, "above 1, or the test says nothing")
    cts = np.where(found.positive > 0, found.ct, np.nan)
    _require("ct", cts, np.isnan(cts) | ((cts > 0) & (cts <= 100)), "from 0 to 100, or NaN")
    _require("ct", cts, np.isnan(cts) | (found.positive == 1), "NaN in a row of several positives")
    if not (found.size * found.pools).any():
        raise ValueError("there are no pools with samples in them")
    return found._replace(ct=cts)


def _require(name: str, column: Floats, valid: NDArray[np.bool_], wanted: str) -> None:
    if not valid.all():
        at = int(np.argmin(valid))
        raise ValueError(f"{name} must be {wanted}, got {column[at]:g} at index {at}")
