"""Running a decoder, ours or the user's, on one plate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from poolsieve._bench import Accept, Bench, RetestsLike
from poolsieve._round import Reorient
from poolsieve.assay import Assay
from poolsieve.decoders._base import DecoderLike, NativeDecoder
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.findings._finding import TURNS
from poolsieve.results import Results


def decode(
    design: Design,
    results: Results,
    decoder: DecoderLike | None = None,
    *,
    retests: RetestsLike | Sequence[RetestsLike] | None = None,
    exclude: Iterable[int | str] | None = None,
    reorient: Reorient | None = None,
    findings: Iterable[Finding] = (),
    rounds: Iterable[tuple[Design, Results | None]] = (),
    confirm: bool = False,
    accept: Accept = (),
    assay: Assay | None = None,
) -> Decoding:
    """Work out which samples are positive.

    Args:
        decoder: By default, `decoders.Bayes()`.
        retests: Tests of single samples, by index or id: True or False, or a Ct (NaN or None for
            no amplification). A `Retests` also lists those that gave no valid result. For
            several plates of retests, give a list.
        exclude: Samples, by index or id, that were clotted, lost or never pooled. They are
            `not_tested`, unless they have a retest.
        reorient: Decode the plate as if it had been "rotated" or "transposed".
        findings: More to take in, beside the results' own. A stop holds calls back, and a mishap
            found for another target in the same wells is taken as credible here too.
        rounds: The later rounds, in order, each a design with its results, or with None if it has
            not been run. A pool of one is a retest.
        confirm: Call nobody positive without a result of their own.
        accept: The codes of stops to lift for the samples that have a valid result of their own,
            or a mapping of each code to the reason.
        assay: The lab's. It serves the checks under any decoder, and `Bayes` if that has none.
    """
    if decoder is None:
        decoder = default_decoder()
    bench = Bench(design, results, reorient)
    is_plain = retests is None and exclude is None and assay is None and confirm is False
    if not is_plain or findings or rounds or accept:
        bench.take(
            retests=retests,
            exclude=exclude,
            findings=findings,
            rounds=rounds,
            confirm=confirm,
            accept=accept,
            assay=assay,
        )
    if misfits := bench.misfit_rounds():
        # A turned plate fits as badly, and that stop tells the lab how to read it.
        decoding = _decoded(bench.without_misfits(), decoder)
        stops = (each for each in decoding.findings if each.severity == "stop")
        if misfits <= {getattr(each, "round", 0) for each in stops if each.code in TURNS}:
            return decoding
    return _decoded(bench, decoder)


def _decoded(bench: Bench, decoder: DecoderLike) -> Decoding:
    if isinstance(decoder, NativeDecoder) and type(decoder).decode is NativeDecoder.decode:
        return decoder._decode(bench)
    function = getattr(decoder, "decode", decoder)
    if isinstance(decoder, type) or not callable(function):
        raise ValueError(
            "decoder must be a decoder such as poolsieve.decoders.Scomp(), or a function of "
            f"(design, results); got {decoder!r:.80}"
        )
    answer = function(bench.design, bench.results)
    if not isinstance(answer, Decoding):
        return Decoding._of_support(bench, sorted(answer) if isinstance(answer, set) else answer)
    return answer if bench.is_plain else answer._reviewed(bench)


@cache
def default_decoder() -> DecoderLike:
    from poolsieve.decoders._bayes import Bayes

    return Bayes()
