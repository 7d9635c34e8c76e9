"""The classic group-testing decoders.

A candidate is a sample with a positive pool and no negative one. Given `k`, a decoder returns k
candidates, or all if there are fewer: first its own choices, then the other candidates. Within
each kind, those with more positive pools come first, then the lower index.
"""

from __future__ import annotations

from dataclasses import dataclass

from poolsieve import _core
from poolsieve._checks import real_number, whole_number
from poolsieve.decoders._base import NativeDecoder


@dataclass(frozen=True, kw_only=True)
class _OptionalK(NativeDecoder):
    k: int | None = None

    @property
    def _k(self) -> int | None:
        return None if self.k is None else whole_number("k", self.k)


@dataclass(frozen=True, kw_only=True)
class Comp(_OptionalK):
    """COMP: every candidate. With `k`, the k candidates with the most positive pools."""

    def _build(self) -> _core.Decoder:
        return _core.Comp(self._k)


@dataclass(frozen=True, kw_only=True)
class Dd(_OptionalK):
    """DD: the candidates that are the only one in some positive pool, cut or filled to `k`."""

    def _build(self) -> _core.Decoder:
        return _core.Dd(self._k)


@dataclass(frozen=True, kw_only=True)
class Scomp(_OptionalK):
    """SCOMP: DD's samples, then a greedy cover of the other pools, cut or filled to `k`."""

    def _build(self) -> _core.Decoder:
        return _core.Scomp(self._k)


@dataclass(frozen=True, kw_only=True)
class NoisyComp(NativeDecoder):
    """Keeps a sample if at most a share `alpha` of its readable pools are negative."""

    alpha: float = 0.15

    def _build(self) -> _core.Decoder:
        return _core.NoisyComp(real_number("alpha", self.alpha))


@dataclass(frozen=True, kw_only=True)
class NoisyDd(NativeDecoder):
    """Of the samples that noisy COMP keeps, those that are the only one in enough positive pools.

    Enough is at least one, and at least a share `beta` of the sample's readable pools.
    """

    alpha: float = 0.2
    beta: float = 0.15

    def _build(self) -> _core.Decoder:
        return _core.NoisyDd(real_number("alpha", self.alpha), real_number("beta", self.beta))
