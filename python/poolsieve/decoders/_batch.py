"""Running a decoder on many runs of one design."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import flag_array, instance, whole_number
from poolsieve.decoders._base import DecoderLike, NativeDecoder
from poolsieve.decoders._decode import decode, default_decoder
from poolsieve.design import Design
from poolsieve.results import Results


def decode_batch(
    design: Design,
    outcomes: ArrayLike | Sequence[Results],
    decoder: DecoderLike | None = None,
    threads: int | None = None,
) -> list[NDArray[np.int64]]:
    """The support of each of many runs of one design.

    Args:
        outcomes: A runs x pools array of 0 and 1, or a `Results` for each run.
        decoder: By default, `decoders.Bayes()`. One of your own runs in Python, on one thread.
        threads: By default, one for each core. The answer does not depend on it.
    """
    instance("design", design, Design)
    threads = _cores() if threads is None else whole_number("threads", threads, 1)
    decoder = default_decoder() if decoder is None else decoder
    native = None
    # A subclass that overrides `decode` is the user's decoder, not ours.
    if isinstance(decoder, NativeDecoder) and type(decoder).decode.__module__.startswith(
        "poolsieve."
    ):
        native = decoder._native_for(design)

    if isinstance(outcomes, list | tuple) and all(isinstance(run, Results) for run in outcomes):
        runs = cast("Sequence[Results]", outcomes)
        if native is not None:
            plates = tuple([run._for(design)._native for run in runs])
            return _core.batch.decode_batch(native, design._native, plates, threads)
    else:
        rows = flag_array("outcomes", outcomes, 2)
        _check_pools(design.n_pools, rows.shape[1])
        if native is not None:
            return _core.batch.decode_rows(native, design._native, rows, threads)
        runs = [Results.from_binary(row) for row in rows]
    return [decode(design, run, decoder).support for run in runs]


def _check_pools(pools: int, given: int) -> None:
    if given != pools:
        raise ValueError(f"the design has {pools} pools but there are results for {given}")


def _cores() -> int:
    """The cores that this process may use, or 0 to let the core decide."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 0
