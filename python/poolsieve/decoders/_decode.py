"""Running a decoder, ours or the user's, on one plate."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from poolsieve._checks import instance
from poolsieve.decoders._base import DecoderLike, NativeDecoder
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.results import Results


def decode(
    design: Design,
    results: Results,
    decoder: DecoderLike | None = None,
    *,
    retests: Mapping[Any, float | bool | None] | None = None,
) -> Decoding:
    """Work out which samples are positive.

    Args:
        decoder: By default, `decoders.Bayes()`.
        retests: Tests of single samples, by index or id: True or False, or a Ct (NaN or None for
            no amplification).
    """
    if decoder is None:
        decoder = default_decoder()
    if retests is None and isinstance(decoder, NativeDecoder):
        return decoder.decode(design, results)
    results = instance("results", results, Results)._for(instance("design", design, Design))
    if retests is not None:
        from poolsieve.decoders._retests import decode_with_retests

        return decode_with_retests(design, results, decoder, retests)
    function = getattr(decoder, "decode", decoder)
    if isinstance(decoder, type) or not callable(function):
        raise ValueError(
            "decoder must be a decoder such as poolsieve.decoders.Scomp(), or a function of "
            f"(design, results); got {decoder!r:.80}"
        )
    answer = function(design, results)
    if isinstance(answer, Decoding):
        return answer
    return Decoding(design, results, sorted(answer) if isinstance(answer, set) else answer)


def default_decoder() -> DecoderLike:
    from poolsieve.decoders._bayes import Bayes

    return Bayes()
