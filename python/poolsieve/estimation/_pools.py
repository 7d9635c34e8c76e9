"""The pools of a survey, and the chance of each result.

With prevalence p, a pool of m samples reads positive with chance

    sensitivity - (sensitivity + specificity - 1) (1 - p visible)^m

where `visible` is the chance that dilution does not hide a positive sample. Every estimate and
every plan uses this one model.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve._checks import number_array
from poolsieve._detection import Floats

MOST_IN_A_POOL = 10**7
LOWEST, HIGHEST = 2.3e-16, 1 - 1.4e-11  # Prevalences that stand for 0 and 1.
_LEAST_LOG = -300.0  # Below this, powers of the information would underflow.

Indices = NDArray[np.int64]


class Chances(NamedTuple):
    """Of a pool's two results. `slope` is the derivative of `positive` by the prevalence."""

    positive: Floats
    negative: Floats
    slope: Floats


class Pools(NamedTuple):
    """`positive` of `pools` pools of `size`, row by row. `ct` is NaN where there is none."""

    positive: Floats
    size: Floats
    pools: Floats
    sensitivity: Floats
    specificity: Floats
    visible: Floats
    ct: Floats

    @property
    def samples(self) -> float:
        return float(self.size @ self.pools)

    def only(self, rows: Indices | NDArray[np.bool_] | list[int]) -> Pools:
        return Pools(*(column[rows] for column in self))

    def merged(self, *labels: Indices | Floats) -> tuple[Pools, Indices]:
        """With rows of the same size, test and labels added up; and one old row for each new."""
        kind = codes(*labels, self.size, self.sensitivity, self.specificity, self.visible)
        first = np.unique(kind, return_index=True)[1]
        positive, pools = (totals(kind, each) for each in (self.positive, self.pools))
        return self.only(first)._replace(positive=positive, pools=pools), first

    def chances(self, prevalence: Floats | float) -> Chances:
        """The last axis is the rows."""
        seen = np.clip(prevalence, LOWEST, HIGHEST) * self.visible
        log_clean = np.maximum(self.size * np.log1p(-seen), _LEAST_LOG)
        youden = self.sensitivity + self.specificity - 1
        clean = youden * np.exp(log_clean)
        return Chances(
            1 - self.specificity - youden * np.expm1(log_clean),
            1 - self.sensitivity + clean,
            self.size * self.visible / (1 - seen) * clean,
        )

    def log_likelihood(self, at: Chances) -> Floats:
        negative = self.pools - self.positive
        return self.positive * np.log(at.positive) + negative * np.log(at.negative)

    def score(self, at: Chances) -> Floats:
        residual = self.positive * at.negative - (self.pools - self.positive) * at.positive
        return at.slope / (at.positive * at.negative) * residual

    def information(self, at: Chances) -> Floats:
        return self.pools * at.slope * (at.slope / (at.positive * at.negative))


def joined(parts: Sequence[Pools]) -> Pools:
    return Pools(*map(np.concatenate, zip(*parts, strict=True)))


def codes(*columns: ArrayLike) -> Indices:
    """A number from 0 for each distinct row of the columns, in their sorted order."""
    code = np.zeros(len(np.asarray(columns[0])), np.int64)
    for column in columns:
        values, which = np.unique(column, return_inverse=True)
        if len(values) > 1:
            code = np.unique(code * len(values) + which, return_inverse=True)[1]
    return code


def totals(code: Indices, values: Floats) -> Floats:
    """The sum of the values that have each code."""
    return np.bincount(code, values).astype(np.float64, copy=False)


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
        "visible": 1,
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
