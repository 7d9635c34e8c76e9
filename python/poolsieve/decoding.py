"""What a decoder says about a plate."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import index_array, instance, number_array, read_only
from poolsieve.design import Design
from poolsieve.results import Results

__all__ = ["Decoding"]


class _Fields(NamedTuple):
    support: NDArray[np.int64]
    positive: NDArray[np.int64]
    retest: NDArray[np.int64]
    unexplained_pools: NDArray[np.int64]
    scores: NDArray[np.float64] | None
    probabilities: NDArray[np.float64] | None
    loads: NDArray[np.float64] | None
    warnings: tuple[str, ...]
    expected_missed: float | None


class Decoding:
    """A decoder's best guess, and the calls that a lab should make. Indices are sorted.

    A decoder of your own makes one from its `support`, and optionally `scores` and `warnings`.
    The calls then follow the rule that all decoders without probabilities share.
    """

    __slots__ = ("_fields", "_pending", "_support")
    _support: NDArray[np.int64]
    _fields: _Fields | None
    _pending: tuple[_core.Decoder, Design, Results]

    def __init__(
        self,
        design: Design,
        results: Results,
        support: ArrayLike,
        *,
        scores: ArrayLike | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        samples = instance("design", design, Design).n_samples
        indices = index_array("support", support, samples)
        if len(indices) == samples > 2 and indices.max() <= 1:
            raise ValueError("support must be indices; numpy.flatnonzero turns a mask into those")
        native = _core.make_calls(
            design._native,
            instance("results", results, Results)._native,
            indices.tolist(),
        )
        if scores is not None:
            scores = number_array("scores", scores, 1).astype(np.float64)
            if len(scores) != samples:
                raise ValueError(f"scores must have {samples} values, got {len(scores)}")
        fields = _fields_of(native, results)
        own = (warnings,) if isinstance(warnings, str) else tuple(warnings)
        self.__setstate__({**fields._asdict(), "scores": scores, "warnings": fields.warnings + own})

    @classmethod
    def _from_native(cls, native: _core.Decoding, results: Results) -> Decoding:
        decoding = object.__new__(cls)
        decoding.__setstate__(_fields_of(native, results)._asdict())
        return decoding

    @classmethod
    def _deferred(cls, decoder: _core.Decoder, design: Design, results: Results) -> Decoding:
        """Find only the support now, and the rest on first use."""
        decoding = object.__new__(cls)
        decoding._support = decoder.support(design._native, results._native)
        decoding._fields, decoding._pending = None, (decoder, design, results)
        return decoding

    def _replace(self, **changes: Any) -> Decoding:
        decoding = object.__new__(type(self))
        decoding.__setstate__({**self.__getstate__(), **changes})
        return decoding

    @property
    def _all(self) -> _Fields:
        if self._fields is None:
            decoder, design, results = self._pending
            self._fields = _fields_of(decoder.decode(design._native, results._native), results)
        return self._fields

    @property
    def support(self) -> NDArray[np.int64]:
        """The best single guess at the positive samples."""
        return read_only(self._support)

    @property
    def positive(self) -> NDArray[np.int64]:
        """The samples to report as positive."""
        return read_only(self._all.positive)

    @property
    def retest(self) -> NDArray[np.int64]:
        """The samples to test alone. Those in neither list are negative."""
        return read_only(self._all.retest)

    @property
    def unexplained_pools(self) -> NDArray[np.int64]:
        """The positive pools with no member in `support`."""
        return read_only(self._all.unexplained_pools)

    @property
    def scores(self) -> NDArray[np.float64] | None:
        """Each sample's score, if the decoder has scores."""
        return _locked(self._all.scores)

    @property
    def probabilities(self) -> NDArray[np.float64] | None:
        """Each sample's chance of being positive, if the decoder has probabilities."""
        return _locked(self._all.probabilities)

    @property
    def loads(self) -> NDArray[np.float64] | None:
        """Each sample's estimated load in copies/mL, if the decoder has loads."""
        return _locked(self._all.loads)

    @property
    def warnings(self) -> list[str]:
        """Plain sentences for the person who reads the calls."""
        return list(self._all.warnings)

    @property
    def expected_missed(self) -> float | None:
        """The expected number of positives too weak for any of their pools, if it is known."""
        return self._all.expected_missed

    def __getstate__(self) -> dict[str, Any]:
        return self._all._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._fields = _Fields(**state)
        self._support = self._fields.support

    def __repr__(self) -> str:
        lists = ("support", "positive", "retest", "unexplained_pools")
        parts = [f"{name}={_short(getattr(self, name))}" for name in lists]
        if self.warnings:
            parts.append(f"warnings={self.warnings}")
        return f"Decoding({', '.join(parts)})"


def _fields_of(native: _core.Decoding, results: Results) -> _Fields:
    fields = _Fields._make(getattr(native, name) for name in _Fields._fields)
    return fields._replace(warnings=(*results.warnings, *fields.warnings))


def _locked(values: NDArray[np.float64] | None) -> NDArray[np.float64] | None:
    return None if values is None else read_only(values)


def _short(indices: NDArray[np.int64]) -> str:
    more = f", and {len(indices) - 20} more" if len(indices) > 20 else ""
    return f"[{', '.join(map(str, indices[:20]))}{more}]"
