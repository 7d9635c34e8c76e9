"""The simulated plates of one design and one pathogen, and what they measure.

Plates with no positive, and positives too weak for their pools, have chances that are known
exactly. Trials measure only what the decoder does in each case, which narrows every interval.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import ClassVar

import numpy as np

from poolsieve import _intervals, decode
from poolsieve._detection import Floats, visible_chance
from poolsieve._intervals import Estimate
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._bayes import Bayes
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.planning._estimates import blend, certain, share, smooth_ratio, stratified_mean
from poolsieve.planning._outcome import Outcome, outcome_of, visibility
from poolsieve.planning._problem import Problem
from poolsieve.simulator import Run, simulate

_GOLDEN = (math.sqrt(5) - 1) / 2
_CLOSE = 2.5  # Times the retest threshold.


class _Brisk(Bayes):
    """Most of Bayes's work makes one plate's answer repeatable, which a mean does not need."""

    _effort: ClassVar[float] = 0.125


@dataclass(eq=False)
class Trials:
    """Designs with one `stream` meet the same positives.

    Unless `thorough`, Bayes never samples in full, which can lower the sensitivity a little.
    """

    problem: Problem
    design: Design
    decoder: DecoderLike
    stream: tuple[int, ...]
    thorough: bool = True
    plates: list[Outcome] = field(default_factory=list)  # With at least one positive.
    empty_plates: list[Outcome] = field(default_factory=list)
    _dark: Decoding | None = None

    def run(self, number: int) -> Outcome:
        """Plate 1, 2, ... has positives, and plate -1, -2, ... has none."""
        problem, design = self.problem, self.design
        run = simulate(
            design,
            problem.assay,
            k=self._positives(number) if number > 0 else 0,
            load_distribution=problem.past_loads,
            readout=problem.readout,
            seed=(*self.stream, int(number < 0), abs(number)),
        )
        return outcome_of(problem, design, run, self.decoded(run))

    def decoded(self, run: Run) -> Decoding:
        """What the decoder says of a plate, with no more work than a forecast needs."""
        if not run.results.positive.any():
            if self._dark is None:  # All plates without a positive pool are the same plate.
                self._dark = decode(self.design, run.results, self.decoder)
            return self._dark
        if self._brisk is not None:
            decoding = decode(self.design, run.results, self._brisk)
            if not (self.thorough and self._may_miss(run, decoding, self._brisk)):
                return decoding
        return decode(self.design, run.results, self.decoder)

    def _may_miss(self, run: Run, decoding: Decoding, decoder: Bayes) -> bool:
        """Whether a visible positive is so unlikely that its call takes the full decoder."""
        if decoding.probabilities is None or not len(run.support):
            return False
        unlikely = decoding.probabilities[run.support] < _CLOSE * decoder.retest_threshold
        return bool(
            unlikely.any() and unlikely @ visibility(self.problem, self.design, run)[0] > 0.1
        )

    @cached_property
    def _brisk(self) -> Bayes | None:
        given = self.decoder
        if type(given) is not Bayes:
            return None
        return _Brisk(**{each.name: getattr(given, each.name) for each in fields(given)})

    def _positives(self, number: int) -> int:
        """A binomial number, from quantiles that cover their range evenly however many are used."""
        counts, chances = self.problem.positives
        quantile = (self._first_quantile + number * _GOLDEN) % 1
        return int(counts[np.searchsorted(np.cumsum(chances)[:-1], quantile)])

    @cached_property
    def _first_quantile(self) -> float:
        return np.random.default_rng(self.stream).random()

    def missing(self, total: int) -> list[int]:
        """The numbers of the plates that bring these to `total` trials."""
        empty = 1
        if self.problem.assay.false_positive:
            empty = math.ceil(total * self.problem.chance_of_no_positive) or 1
        return [
            *range(len(self.plates) + 1, total + 1),
            *range(-len(self.empty_plates) - 1, -empty - 1, -1),
        ]

    def column(self, name: str) -> Floats:
        return np.array([getattr(plate, name) for plate in self.plates], dtype=np.float64)

    @cached_property
    def _visible(self) -> Floats:
        return visible_chance(self.design, self.problem.assay, self.problem.past_loads)

    @cached_property
    def visible(self) -> float:
        """The share of positives that light one of their pools."""
        return float(self._visible.mean())

    @cached_property
    def ceiling(self) -> float:
        """The chance that no positive is too weak for its pools."""
        return math.exp(np.log1p(-self.problem.prevalence * (1 - self._visible)).sum())

    def exact(self) -> Estimate:
        none, prevalence = self.problem.chance_of_no_positive, self.problem.prevalence
        empty = [plate.wrong == 0 for plate in self.empty_plates]
        # Where no positive is too weak, there is room for a few more visible ones.
        visible = self.column("visible")
        odds = (1 - prevalence * self.visible) / (1 - prevalence)
        weights = odds ** (visible - visible.max(initial=0))
        resolved, telling = (weights * self.column(name) for name in ("resolved", "telling"))
        draws = telling.sum() ** 2 / max(weights @ telling, 1e-300)
        rate = min(resolved.sum() / max(telling.sum(), 1e-300), 1)
        return blend(
            (none, self._of_empty(_intervals.proportion(sum(empty), len(empty)))),
            (self.ceiling - none, _intervals.proportion(rate * draws, draws)),
            (1 - none, _intervals.mean(self.column("lucky"))),
        )

    def sensitivity(self) -> Estimate:
        """The share of positives that are reported as such, after retests."""
        visible = self.column("visible")
        unseen = smooth_ratio(self.column("unseen_found"), self.column("positives") - visible)
        return blend(
            (self.visible, share(self.column("visible_found"), visible)), (1 - self.visible, unseen)
        )

    def mean(self, name: str) -> Estimate:
        """The mean of a field of `Outcome` over all plates."""
        none = self.problem.chance_of_no_positive
        empty = _intervals.mean([getattr(plate, name) for plate in self.empty_plates])
        others = stratified_mean(self.column(name), self.column("positives"))
        return blend((none, self._of_empty(empty)), (1 - none, others))

    def _of_empty(self, found: Estimate) -> Estimate:
        """Without false positive pools, all plates with no positive are alike."""
        if self.problem.assay.false_positive and not math.isnan(found.low):
            return found
        return certain(found.value)
