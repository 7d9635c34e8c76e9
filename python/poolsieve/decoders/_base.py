"""The protocol that decoders meet, and the base of those that run in the core."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Protocol

from numpy.typing import ArrayLike

from poolsieve import _core
from poolsieve._bench import Bench
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.results import Results


class Decoder(Protocol):
    """Anything with this method is a decoder. So is a plain function with its signature."""

    def decode(self, design: Design, results: Results, /) -> Decoding | ArrayLike:
        """A `Decoding`, or just the indices of the samples thought to be positive."""


DecoderLike = Decoder | Callable[[Design, Results], Decoding | ArrayLike]


class NativeDecoder:
    """The base of our frozen dataclasses. Each defines `_build`, which also checks its fields.

    One that needs the design to be built overrides `_native_for` and `__post_init__` instead.
    """

    # Whether the support is quicker to find than the whole answer, which can then wait.
    _defers_calls: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._native  # noqa: B018 (bad fields fail here, not at the first plate)

    def _build(self) -> _core.Decoder:
        raise NotImplementedError

    @cached_property
    def _native(self) -> _core.Decoder:
        return self._build()

    def _native_for(self, design: Design) -> _core.Decoder:
        return self._native

    def decode(self, design: Design, results: Results) -> Decoding:
        """Decode one plate."""
        return self._decode(Bench(design, results))

    def _decode(self, bench: Bench) -> Decoding:
        return Decoding._by(self._native_for(bench.design), bench, defer=self._defers_calls)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}
