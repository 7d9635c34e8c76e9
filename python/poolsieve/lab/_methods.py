"""A decoder from the name of its method and its options."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from poolsieve import decoders
from poolsieve._errors import named
from poolsieve.lab._options import check_options
from poolsieve.options._decoding import METHODS

if TYPE_CHECKING:
    from poolsieve._errors import StrPath
    from poolsieve.design import Design
    from poolsieve.lab._inputs import Log
    from poolsieve.lab._settings import Settings

_THRESHOLDS = ("positive_threshold", "retest_threshold")


def build_decoder(
    method: str, options: Mapping[str, Any], design: Design, settings: Settings, log: Log
) -> decoders.Decoder:
    """An option that the method does not use is refused; such a setting is passed over."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(
            f"{named('method')} must be one of {', '.join(METHODS)}; got {method!r:.60}"
        )
    kind = getattr(decoders, METHODS[method])
    own = {name: options.get(name) for name in ("prevalence", "priors", *_THRESHOLDS)}
    own |= options.get("method_options", {})
    given: dict[str, Any] = {name: value for name, value in own.items() if value is not None}
    if method == "bayes" and "priors" in given:
        given["prevalence"] = _priors(given.pop("priors"), design, given.get("prevalence"), log)
    check_options(named("method", method), kind, given)
    accepted = inspect.signature(kind).parameters
    for name in ("assay", *_THRESHOLDS):
        if name in accepted and getattr(settings, name) is not None:
            given.setdefault(name, getattr(settings, name))
    decoder: decoders.Decoder = kind(**given)
    return decoder


def _priors(path: StrPath, design: Design, default: float | None, log: Log) -> Any:
    from poolsieve.io.samples._priors import read_priors

    log.read(path)
    with log.catching():
        return read_priors(path, design, default=default)
