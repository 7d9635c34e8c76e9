"""The decoders of SAFFRON and fast splitting. Each takes its parameters from the design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from poolsieve import _core
from poolsieve._core import baselines
from poolsieve.decoders._base import NativeDecoder
from poolsieve.design import Design
from poolsieve.designs._baselines import saffron_scheme, splitting_scheme


class _ForOwnDesigns(NativeDecoder):
    _kinds: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        """Nothing can be built until there is a design."""

    def _build_for(self, origin: Mapping[str, Any]) -> _core.Decoder:
        raise NotImplementedError

    def _native_for(self, design: Design) -> _core.Decoder:
        kind = design.origin.get("kind")
        if kind not in self._kinds:
            makers = " or ".join(f"ps.designs.{name}" for name in self._kinds)
            found = f"is of the kind {kind!r:.40}" if kind else "does not say how it was made"
            raise ValueError(
                f"{type(self).__name__} needs a design from {makers}, or its .json file, and this "
                f"one {found}; use another decoder, such as Scomp or Bayes"
            )
        try:
            return self._build_for(design.origin)
        except KeyError as error:
            raise ValueError(f"the design's origin lacks {error}; make it again") from None


@dataclass(frozen=True)
class Saffron(_ForOwnDesigns):
    """Reads the bins of `designs.saffron` that hold one positive, or two of which one is known.

    It expects no wrong pool, and does not read a bin with a missing pool.
    """

    _kinds = ("saffron",)

    def _build_for(self, origin: Mapping[str, Any]) -> _core.Decoder:
        return baselines.Saffron(saffron_scheme(origin))


@dataclass(frozen=True)
class Splitting(_ForOwnDesigns):
    """Walks down the tree of `designs.splitting` or `designs.noisy_splitting`, by its rule."""

    _kinds = ("splitting", "noisy_splitting")

    def _build_for(self, origin: Mapping[str, Any]) -> _core.Decoder:
        return baselines.Splitting(splitting_scheme(origin))
