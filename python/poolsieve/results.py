"""What each pool read."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import flag_array, number_array, read_only, real_number
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, gathered, sentences

__all__ = ["Results"]

_PLAIN = "input-warning"


class Results:
    """One reading for each pool: positive, negative or missing, with or without a Ct. Immutable.

    Make one with `from_binary` or `from_ct`. In both, `missing` is a mask of the pools that
    failed, whose values are ignored, and decodings pass on the `findings` and the plain
    sentences in `warnings`.
    """

    __slots__ = ("_findings", "_native")
    _native: _core.Results
    _findings: tuple[Finding, ...]

    def __init__(self, *_: object, **__: object) -> None:
        raise ValueError("make Results with Results.from_binary or Results.from_ct")

    @classmethod
    def from_binary(
        cls,
        outcomes: ArrayLike,
        missing: ArrayLike | None = None,
        *,
        warnings: Iterable[str] = (),
        findings: Iterable[Finding] = (),
    ) -> Results:
        """Results from 1 (or True) for each positive pool and 0 for each negative one."""
        failed = None
        if missing is not None:
            values = number_array("outcomes", outcomes, 1)
            failed = _mask(missing, len(values))
            outcomes = np.where(failed, False, values)
        native = _core.Results.from_binary(flag_array("outcomes", outcomes), failed)
        return cls._wrap(native, gathered(findings, warnings, _PLAIN))

    @classmethod
    def from_ct(
        cls,
        ct: ArrayLike,
        cutoff: float | None = None,
        missing: ArrayLike | None = None,
        *,
        warnings: Iterable[str] = (),
        findings: Iterable[Finding] = (),
    ) -> Results:
        """Results from Ct values. NaN, None and a Ct above `cutoff` are no amplification."""
        values = number_array("ct", ct, 1)
        if values.dtype.kind == "b":
            raise ValueError("ct holds booleans; use Results.from_binary for those")
        native = _core.Results.from_ct(
            values,
            None if cutoff is None else real_number("cutoff", cutoff),
            None if missing is None else _mask(missing, len(values)),
        )
        return cls._wrap(native, gathered(findings, warnings, _PLAIN))

    @classmethod
    def _wrap(cls, native: _core.Results, findings: tuple[Finding, ...]) -> Results:
        results = object.__new__(cls)
        results._native = native
        results._findings = findings
        return results

    @property
    def n_pools(self) -> int:
        return self._native.n_pools

    @property
    def positive(self) -> NDArray[np.bool_]:
        """A mask of the positive pools."""
        return read_only(self._native.positive())

    @property
    def negative(self) -> NDArray[np.bool_]:
        """A mask of the negative pools."""
        return read_only(self._native.negative())

    @property
    def missing(self) -> NDArray[np.bool_]:
        """A mask of the pools that count neither way."""
        return read_only(self._native.missing())

    @property
    def ct(self) -> NDArray[np.float64] | None:
        """Each pool's Ct, NaN unless it is positive. None for binary results."""
        values = self._native.ct()
        return read_only(values) if values.size else None

    @property
    def cutoff(self) -> float | None:
        """The latest Ct that counts as positive, if one was set."""
        return self._native.cutoff

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of the findings that are more than notes."""
        return tuple(sentences(self._findings))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What a person should know about how these were read."""
        return self._findings

    def _for(self, design: Design) -> Results:
        """These results in the order of the design's pools."""
        if self.n_pools != design.n_pools:
            raise ValueError(
                f"the design has {design.n_pools} pools but there are results for {self.n_pools}; "
                "give one result for each pool, and mark failed pools as missing"
            )
        return self

    def _key(self) -> tuple[object, ...]:
        positive, ct = self.positive, self.ct
        readings = None if ct is None else ct[positive].tobytes()
        return positive.tobytes(), self.missing.tobytes(), readings, self.cutoff

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Results) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        names = ("positive", "missing", "ct", "cutoff", "findings")
        return {name: getattr(self, name) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._findings = gathered(state.get("findings", ()), state.get("warnings", ()), _PLAIN)
        if state["ct"] is None:
            self._native = _core.Results.from_binary(state["positive"], state["missing"])
        else:
            self._native = _core.Results.from_ct(state["ct"], state["cutoff"], state["missing"])

    def __repr__(self) -> str:
        return (
            f"Results({'binary' if self.ct is None else 'Ct'}, {self.n_pools} pools: "
            f"{self.positive.sum()} positive, {self.negative.sum()} negative, "
            f"{self.missing.sum()} missing)"
        )


def _mask(missing: ArrayLike, pools: int) -> NDArray[np.bool_]:
    values = number_array("missing", missing, 1)
    if len(values) != pools:
        raise ValueError(
            f"missing must be a mask with a flag for each of the {pools} pools, got {len(values)}"
        )
    return flag_array("missing", values)
