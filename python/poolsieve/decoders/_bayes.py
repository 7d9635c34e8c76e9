"""The default decoder: probabilities from the dilution model."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from poolsieve import _core
from poolsieve._bench import Bench
from poolsieve._checks import as_seed, instance, number_array, real_number
from poolsieve.assay import Assay
from poolsieve.decoders._base import NativeDecoder
from poolsieve.decoders._revision import note_use
from poolsieve.decoding import Decoding
from poolsieve.design import Design


@dataclass(frozen=True, kw_only=True, repr=False)
class Bayes(NativeDecoder):
    """Gives each sample its probability of being positive, from binary or Ct results.

    It needs no count of the positives. With Ct values it also estimates the load of each sample
    that it calls positive or retest; `(assay or Assay()).ct_of(load)` is that sample's Ct alone.

    Attributes:
        assay: Trusted unless the plate contradicts it. Without one, the limit, the Ct noise
            and the pools' error rates are learnt from the plate.
        prevalence: The chance that a sample is positive: one number, or one for each sample.
            Without it, it is learnt from the plate.
        seed: The same seed gives the same answer.
        positive_threshold: The probability from which the pools make a sample positive.
        retest_threshold: The probability from which a sample is retested.
    """

    assay: Assay | None = None
    prevalence: ArrayLike | None = None
    seed: int = 0
    positive_threshold: float = 0.98
    retest_threshold: float = 0.02

    _defers_calls: ClassVar[bool] = False
    _effort: ClassVar[float] = 1.0  # Less serves where only means over many plates matter.

    def __post_init__(self) -> None:
        object.__setattr__(self, "prevalence", _frozen_prevalence(self.prevalence))
        super().__post_init__()

    def _build(self) -> _core.bayes.Bayes:
        return _core.bayes.Bayes(
            None if self.assay is None else instance("assay", self.assay, Assay)._native,
            np.atleast_1d(() if self.prevalence is None else self.prevalence),
            as_seed(self.seed),
            real_number("positive_threshold", self.positive_threshold),
            real_number("retest_threshold", self.retest_threshold),
            self._effort,
        )

    def _native_for(self, design: Design) -> _core.Decoder:
        note_use()
        # The core would take a list of one prior as a prevalence for all.
        if isinstance(self.prevalence, tuple) and len(self.prevalence) != design.n_samples:
            raise ValueError(
                f"prevalence must be one number, or one for each of the {design.n_samples} "
                f"samples; got {len(self.prevalence)}"
            )
        return self._native

    def _decode(self, bench: Bench) -> Decoding:
        bench.assay = self.assay or bench.assay
        return super()._decode(bench)

    def __repr__(self) -> str:
        texts = {field.name: repr(getattr(self, field.name)) for field in fields(self)}
        if isinstance(self.prevalence, tuple) and len(self.prevalence) > 10:
            texts["prevalence"] = f"<{len(self.prevalence)} priors>"
        return f"{type(self).__name__}({', '.join(map('='.join, texts.items()))})"


def _frozen_prevalence(prevalence: ArrayLike | None) -> float | tuple[float, ...] | None:
    """A value that compares, hashes and cannot change under the decoder."""
    if prevalence is None:
        return None
    if np.isscalar(prevalence):
        return real_number("prevalence", prevalence)
    return tuple(number_array("prevalence", prevalence, 1).astype(np.float64).tolist())
