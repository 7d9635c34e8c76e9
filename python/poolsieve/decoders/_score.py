"""The paper's three decoders.

A sample scores `a` for each of its positive pools and `-b` for each negative one. Score ties go
to the lower index, and gap ties to the smaller k.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

from poolsieve import _core
from poolsieve._checks import real_number, whole_number
from poolsieve.decoders._base import NativeDecoder


def _rewards(decoder: Score | MaxGap | HeuristicMaxGap) -> tuple[float, float]:
    return real_number("a", decoder.a), real_number("b", decoder.b)


@dataclass(frozen=True)
class Score(NativeDecoder):
    """Algorithm 1: the `k` samples with the best scores."""

    k: int
    _: KW_ONLY
    a: float = 1.0
    b: float = 10.0

    def _build(self) -> _core.Decoder:
        return _core.Score(whole_number("k", self.k), *_rewards(self))


@dataclass(frozen=True, kw_only=True)
class MaxGap(NativeDecoder):
    """Algorithm 2: the samples above the widest gap in the sorted scores, at most `max_k`."""

    max_k: int = 50
    a: float = 1.0
    b: float = 10.0

    def _build(self) -> _core.Decoder:
        return _core.MaxGap(whole_number("max_k", self.max_k, 1), *_rewards(self))


@dataclass(frozen=True, kw_only=True)
class HeuristicMaxGap(NativeDecoder):
    """Algorithm 3: the samples above the wide gap after which the sorted scores turn flat.

    A gap is wide if it is at least `alpha` times the widest of the first `max_k`, and flat if it
    is at most `epsilon`.
    """

    max_k: int = 50
    a: float = 1.0
    b: float = 10.0
    alpha: float = 0.5
    epsilon: float = 1.0

    def _build(self) -> _core.Decoder:
        return _core.HeuristicMaxGap(
            whole_number("max_k", self.max_k, 1),
            *_rewards(self),
            real_number("alpha", self.alpha),
            real_number("epsilon", self.epsilon),
        )
