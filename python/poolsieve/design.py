"""Which sample is in which pool."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property
from types import EllipsisType, MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from poolsieve import _core
from poolsieve._checks import flag_array, index_array, instance, read_only, whole_number
from poolsieve._design_ids import Ids, checked_ids, label_ids, numbered

if TYPE_CHECKING:
    from poolsieve.layout import Layout

__all__ = ["Design"]

_MAX_MATRIX_BYTES = 2 * 10**9


class Design:
    """A pooling matrix with its ids and, optionally, its wells. Immutable; threads may share one.

    Make one with a function of `poolsieve.designs`, `from_matrix`, `from_memberships` or
    `poolsieve.read_design`. Designs are equal if their memberships and ids are.
    """

    _native: _core.Design
    _sample_ids: tuple[str, ...] | None = None
    _pool_ids: tuple[str, ...] | None = None
    _origin: dict[str, Any]
    _layout: Layout | None = None
    _fingerprint: str | None = None  # Kept by whoever works it out.

    def __init__(self, *_: object, **__: object) -> None:
        raise ValueError("make a Design with Design.from_matrix or a function of poolsieve.designs")

    @classmethod
    def from_matrix(
        cls, matrix: Any, *, sample_ids: Ids | None = None, pool_ids: Ids | None = None
    ) -> Design:
        """A design from a pools x samples matrix of 0 and 1: any array-like or scipy.sparse.

        A data frame's row and column labels, text or whole numbers, are the default ids, unless
        they only count the rows or columns from 0 or 1.
        """
        if hasattr(matrix, "columns") and hasattr(matrix, "index"):
            sample_ids = label_ids(matrix.columns) if sample_ids is None else sample_ids
            pool_ids = label_ids(matrix.index) if pool_ids is None else pool_ids
        if hasattr(matrix, "tocoo"):
            if len(matrix.shape) != 2:
                raise ValueError(f"matrix must be 2-dimensional, got the shape {matrix.shape}")
            entries = matrix.tocoo(copy=True)
            entries.sum_duplicates()
            present = flag_array("the matrix's stored values", entries.data)
            shape, pairs = entries.shape, (entries.row[present], entries.col[present])
        else:
            flags = flag_array("matrix", matrix, 2)
            shape = flags.shape
            _core.check_design_size(shape[1], shape[0], int(np.count_nonzero(flags)))
            pairs = np.divmod(np.flatnonzero(flags), shape[1])
        return cls.from_memberships(
            *pairs, pools=shape[0], samples=shape[1], sample_ids=sample_ids, pool_ids=pool_ids
        )

    @classmethod
    def from_memberships(
        cls,
        pool_indices: ArrayLike,
        sample_indices: ArrayLike,
        *,
        pools: int,
        samples: int,
        sample_ids: Ids | None = None,
        pool_ids: Ids | None = None,
        origin: Mapping[str, Any] | None = None,
    ) -> Design:
        """A design that puts sample `sample_indices[t]` into pool `pool_indices[t]`."""
        pools, samples = whole_number("pools", pools, 1), whole_number("samples", samples, 1)
        native = _core.Design.from_memberships(
            samples,
            pools,
            index_array("pool_indices", pool_indices, pools),
            index_array("sample_indices", sample_indices, samples),
        )
        return cls._wrap(native).replace(sample_ids=sample_ids, pool_ids=pool_ids, origin=origin)

    @classmethod
    def _wrap(cls, native: _core.Design, origin: Mapping[str, Any] | None = None) -> Design:
        design = object.__new__(cls)
        design._native, design._origin = native, dict(origin or {})
        return design

    def replace(
        self,
        *,
        sample_ids: Ids | EllipsisType | None = ...,
        pool_ids: Ids | EllipsisType | None = ...,
        layout: Layout | EllipsisType | None = ...,
        origin: Mapping[str, Any] | EllipsisType | None = ...,
    ) -> Design:
        """The same memberships with what is given changed. None restores the default."""
        new = self._wrap(self._native, self._origin)
        new._sample_ids = (
            self._sample_ids
            if sample_ids is ...
            else checked_ids("sample", sample_ids, self.n_samples)
        )
        new._pool_ids = (
            self._pool_ids if pool_ids is ... else checked_ids("pool", pool_ids, self.n_pools)
        )
        if sample_ids is ... and pool_ids is ... and origin is ...:
            new._fingerprint = self._fingerprint
        new._layout = self._layout if layout is ... else self._fitted(layout)
        if origin is not ...:
            if not isinstance(origin, Mapping | None):
                raise ValueError(f"origin must be a mapping, got {type(origin).__name__}")
            new._origin = copy.deepcopy(dict(origin or {}))
        return new

    def _fitted(self, layout: Layout | None) -> Layout | None:
        if layout is None:
            return None
        from poolsieve.layout import Layout

        instance("layout", layout, Layout)
        for name, count in [
            ("pool_wells", self.n_pools),
            ("sample_wells", self.n_samples),
            ("sample_volumes", self.n_samples),
        ]:
            values = getattr(layout, name)
            if values is not None and len(values) != count:
                raise ValueError(f"the layout has {len(values)} {name}; this design needs {count}")
        return layout

    @property
    def n_samples(self) -> int:
        return self._native.n_samples

    @property
    def n_pools(self) -> int:
        return self._native.n_pools

    @property
    def n_memberships(self) -> int:
        """The number of (pool, sample) pairs, and so of pipetting steps."""
        return self._native.n_memberships

    @property
    def sample_ids(self) -> tuple[str, ...]:
        """S1, S2, ... unless others were given."""
        if self._sample_ids is None:
            self._sample_ids = tuple(numbered("S", self.n_samples, ",").split(","))
        return self._sample_ids

    def _sample_id(self, sample: int) -> str:
        """One id, without making a million default ones."""
        return f"S{sample + 1}" if self._sample_ids is None else self._sample_ids[sample]

    @property
    def pool_ids(self) -> tuple[str, ...]:
        """P1, P2, ... unless others were given."""
        if self._pool_ids is None:
            self._pool_ids = tuple(numbered("P", self.n_pools, ",").split(","))
        return self._pool_ids

    @cached_property
    def _counts(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        return read_only(self._native.pool_sizes()), read_only(self._native.weights())

    @property
    def pool_sizes(self) -> NDArray[np.int64]:
        """The number of samples in each pool."""
        return self._counts[0]

    @property
    def weights(self) -> NDArray[np.int64]:
        """The number of pools of each sample."""
        return self._counts[1]

    @property
    def origin(self) -> Mapping[str, Any]:
        """How the design was made: its `kind` and parameters. Empty if that is not known."""
        return MappingProxyType(self._origin)

    @property
    def layout(self) -> Layout | None:
        """The wells of the pools and samples, if they have been given any."""
        return self._layout

    def pools_of(self, sample: int) -> NDArray[np.int64]:
        """The sorted indices of a sample's pools."""
        return self._native.pools_of([whole_number("sample", sample, 0, self.n_samples - 1)])

    def samples_of(self, pool: int) -> NDArray[np.int64]:
        """The sorted indices of a pool's samples."""
        return self._native.samples_of(whole_number("pool", pool, 0, self.n_pools - 1))

    def memberships(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The pool and the sample of every membership, sorted by pool and then by sample."""
        pools = np.repeat(np.arange(self.n_pools, dtype=np.int64), self.pool_sizes)
        return pools, self._native.members()

    def to_matrix(self, *, dtype: DTypeLike = np.int32) -> NDArray[Any]:
        """The pools x samples matrix of 0 and 1. More than 2 GB is refused.

        The default type holds counts and scores without wrapping; `bool` takes less memory.
        """
        size = self.n_pools * self.n_samples * np.dtype(dtype).itemsize
        if size > _MAX_MATRIX_BYTES:
            raise ValueError(
                f"a dense {self.n_pools} x {self.n_samples} matrix is too large: it would need "
                f"{size / 1e9:.1f} GB, and the limit is {_MAX_MATRIX_BYTES / 1e9:.0f} GB; "
                "use memberships()"
            )
        matrix = np.zeros((self.n_pools, self.n_samples), dtype=dtype)
        matrix[self.memberships()] = 1
        return matrix

    def _code(self) -> str:
        """The fingerprint."""
        if self._fingerprint is None:
            from poolsieve._fingerprint import fingerprint_of, ids_json

            ids = ids_json(self._pool_ids or self.n_pools, self._sample_ids or self.n_samples)
            members, follows = self._native.members(), self._origin.get("follows")
            self._fingerprint = fingerprint_of(ids, self.pool_sizes, members, follows)
        return self._fingerprint

    def _run_code(self) -> str:
        """The fingerprint of the run's first design as it was planned, before any slip."""
        return str(self._origin.get("follows") or self._origin.get("planned") or self._code())

    def _check_round(self, later: Design) -> NDArray[np.int64]:
        """Refuse a round of another run. Gives the index here of each of its samples."""
        follows = instance("a round's design", later, Design).origin.get("follows")
        if follows not in (None, self._run_code()):
            raise ValueError(
                f"this round belongs to another run: it follows the design {follows}, but the "
                f"first design here is {self._run_code()}"
            )
        places = self._sample_places
        if strangers := [name for name in later.sample_ids if name not in places]:
            raise ValueError(
                f"this round belongs to another run: the first design has no sample "
                f"{strangers[0]!r}, and its ids look like {self._sample_id(0)!r}"
            )
        return np.array([places[name] for name in later.sample_ids], np.int64)

    @cached_property
    def _sample_places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.sample_ids)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        return (
            np.array_equal(self.pool_sizes, other.pool_sizes)
            and np.array_equal(self._native.members(), other._native.members())
            and (self.sample_ids, self.pool_ids) == (other.sample_ids, other.pool_ids)
        )

    def __hash__(self) -> int:
        return hash((self.n_samples, self.pool_sizes.tobytes()))

    def __getstate__(self) -> dict[str, Any]:
        return {
            "samples": self.n_samples,
            "pool_sizes": self.pool_sizes.astype(np.uint32),
            "members": self._native.members().astype(np.uint32),
            "sample_ids": self._sample_ids,
            "pool_ids": self._pool_ids,
            "origin": self._origin,
            "layout": self._layout,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        sizes = state["pool_sizes"]
        pools = np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)
        self._native = _core.Design.from_memberships(
            state["samples"], len(sizes), pools, state["members"]
        )
        self._sample_ids, self._pool_ids = state["sample_ids"], state["pool_ids"]
        self._origin, self._layout = state["origin"], state["layout"]

    def __repr__(self) -> str:
        kind = f"{self._origin['kind']}, " if "kind" in self._origin else ""
        return (
            f"Design({kind}{self.n_samples} samples, {self.n_pools} pools, "
            f"pool size {_span(self.pool_sizes)}, weight {_span(self.weights)})"
        )


def _span(counts: NDArray[np.int64]) -> str:
    low, high = counts.min(), counts.max()
    return str(low) if low == high else f"{low}-{high}"
