"""Running a decoder, ours or the user's, on one plate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from poolsieve._bench import Bench, Reorient
from poolsieve.decoders._base import DecoderLike, NativeDecoder
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.results import Results


def decode(
    design: Design,
    results: Results,
    decoder: DecoderLike | None = None,
    *,
    retests: Mapping[Any, float | bool | None] | None = None,
    exclude: Iterable[int | str] | None = None,
    reorient: Reorient | None = None,
    findings: Iterable[Finding] = (),
) -> Decoding:
    """Work out which samples are positive.

    Args:
        decoder: By default, `decoders.Bayes()`.
        retests: Tests of single samples, by index or id: True or False, or a Ct (NaN or None for
            no amplification). A `Retests` also lists those that gave no valid result.
        exclude: Samples, by index or id, that were clotted, lost or never pooled. They are
            `not_tested`, unless they have a retest.
        reorient: Decode the plate as if it had been "rotated" or "transposed".
        findings: More to take in, beside the results' own. A stop holds calls back, and a mishap
            found for another target in the same wells is taken as credible here too.
    """
    if decoder is None:
        decoder = default_decoder()
    bench = Bench(design, results, retests, exclude, reorient, findings)
    if isinstance(decoder, NativeDecoder) and type(decoder).decode is NativeDecoder.decode:
        return decoder._decode(bench)
    function = getattr(decoder, "decode", decoder)
    if isinstance(decoder, type) or not callable(function):
        raise ValueError(
            "decoder must be a decoder such as poolsieve.decoders.Scomp(), or a function of "
            f"(design, results); got {decoder!r:.80}"
        )
    answer = function(design, bench.results)
    if not isinstance(answer, Decoding):
        return Decoding._of_support(bench, sorted(answer) if isinstance(answer, set) else answer)
    return answer if bench.is_plain else answer._reviewed(bench)


@cache
def default_decoder() -> DecoderLike:
    from poolsieve.decoders._bayes import Bayes

    return Bayes()
