"""Tests of single samples, taken back in for the final calls."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from poolsieve import _core
from poolsieve._checks import whole_number
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._bayes import Bayes
from poolsieve.decoders._decode import decode
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.results import Results

_CALLS = ("support", "positive", "retest", "unexplained_pools")


def decode_with_retests(
    design: Design,
    results: Results,
    decoder: DecoderLike,
    retests: Mapping[Any, float | bool | None],
) -> Decoding:
    """The final calls. A retest decides its sample; Bayes also learns from it about the others."""
    native = _native_retests(design, retests)
    if isinstance(decoder, Bayes) and type(decoder).decode is Bayes.decode:
        bayes = cast("_core.bayes.Bayes", decoder._native_for(design))
        final = bayes.decode_with_retests(design._native, results._native, native)
        warnings = (*results.warnings, *_warnings(design, final))
        return Decoding._from_native(final, results)._replace(warnings=warnings)

    first = decode(design, results, decoder)
    final = _core.bayes.apply_retests(
        design._native,
        results._native,
        first.support.tolist(),
        first.positive.tolist(),
        first.retest.tolist(),
        native,
    )
    calls = {name: getattr(final, name) for name in _CALLS}
    return first._replace(**calls, warnings=(*first.warnings, *_warnings(design, final)))


def _warnings(design: Design, final: _core.Decoding) -> list[str]:
    """The core knows no ids, so those of the overturned samples are added here."""
    names = ", ".join(design.sample_ids[sample] for sample in final.overturned)
    return [
        each.replace("follow the retests.", f"follow the retests: {names}.")
        for each in final.warnings
    ]


def _native_retests(design: Design, retests: Mapping[Any, object]) -> list[_core.bayes.Retest]:
    if not hasattr(retests, "items"):
        raise ValueError(
            "retests must map each sample's index or id to True, False or a Ct; "
            f"got {type(retests).__name__}"
        )
    pairs = list(retests.items())
    index_of: dict[str, int] = {}
    if any(isinstance(key, str) for key, _ in pairs):
        index_of = {name: index for index, name in enumerate(design.sample_ids)}
    native = []
    for key, value in pairs:
        if not isinstance(key, str):
            index = whole_number("a retest's sample index", key, maximum=design.n_samples - 1)
        elif key in index_of:
            index = index_of[key]
        else:
            raise ValueError(
                f"the retest of {key!r} matches no sample of the design, "
                f"whose ids look like {design.sample_ids[0]!r}"
            )
        native.append(_core.bayes.Retest(index, *_reading(key, value)))
    return native


def _reading(key: object, value: object) -> tuple[bool, float | None]:
    """Whether the retest is positive, and its Ct. The numbers 0 and 1 are not Ct values."""
    if value is None:
        return False, None
    if isinstance(value, np.bool_ | numbers.Real) and value in (0, 1):
        return bool(value), None
    if isinstance(value, numbers.Real):
        if 0 < float(value) < math.inf:
            return True, float(value)
        if math.isnan(value):
            return False, None
    raise ValueError(
        f"the retest of sample {key!r} must be True, False, a Ct above 0, or NaN for no "
        f"amplification; got {value!r:.60}"
    )
