"""The simulated plates of one design and one pathogen, and what they measure.

The chances are known exactly of a plate with no positive, and of each `Strength` of a positive.
Trials measure only what the decoder does in each case, which narrows every interval.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from poolsieve import _intervals, decode
from poolsieve._detection import Floats
from poolsieve._intervals import Estimate
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._bayes import Bayes
from poolsieve.decoding import Decoding
from poolsieve.design import Design
from poolsieve.planning._dilution import Strength, Strengths
from poolsieve.planning._estimates import blend, certain, share, smooth_ratio, stratified_mean
from poolsieve.planning._plate_counts import PlateCounts, Seen, count_plate, visibility
from poolsieve.planning._problem import Problem
from poolsieve.results import Results
from poolsieve.rounds._simulate import as_read, run_to_end
from poolsieve.simulator import Run, simulate

_GOLDEN = (math.sqrt(5) - 1) / 2
_RARE = 0.005  # A share of the positives that is not worth plates of its own.
_MOST_ATTEMPTS = 12

Seed = tuple[int, ...]
Work = tuple[Callable[[int], PlateCounts], range, list[PlateCounts]]  # And where the counts go.


class _QuickBayes(Bayes):
    """Most of Bayes's work makes one plate's answer repeatable, which a mean does not need."""

    _effort: ClassVar[float] = 0.125


@dataclass(eq=False)
class Trials:
    """Designs with one `stream` meet the same positives."""

    problem: Problem
    design: Design
    decoder: DecoderLike
    stream: tuple[int, ...]
    strengths: Strengths
    plates: list[PlateCounts] = field(default_factory=list)  # With at least one positive.
    empty_plates: list[PlateCounts] = field(default_factory=list)
    weak_plates: list[PlateCounts] = field(default_factory=list)
    _dark: Decoding | None = None

    def work(self, total: int) -> Iterator[Work]:
        """What is left to do for `total` trials."""
        none = self.problem.chance_of_no_positive if self.problem.dilution.false_positive else 0
        doubtful = self.strengths.shares[[Strength.FAINT, Strength.WEAK]].sum() > _RARE
        for job, plates, count in (
            (self._plate, self.plates, total),
            (self._empty_plate, self.empty_plates, math.ceil(total * none) or 1),
            (self._weak_plate, self.weak_plates, doubtful * total // 2),
        ):
            yield job, range(len(plates), count), plates

    def _plate(self, number: int) -> PlateCounts:
        return self._counted(*self._simulated((0, number), k=self._positives(number)))

    def _empty_plate(self, number: int) -> PlateCounts:
        return self._counted(*self._simulated((1, number), k=0))

    def _weak_plate(self, number: int) -> PlateCounts:
        """An ordinary plate, and one more positive, faint or weak. Most misses are of those."""
        samples, dilution = self.problem.samples, self.problem.dilution
        random = np.random.default_rng((*self.stream, 2, number))
        count = random.binomial(samples - 1, self.problem.prevalence)
        places = random.choice(samples, count + 1, replace=False)
        loads = np.zeros(samples)
        loads[places] = random.choice(dilution.loads, count + 1, p=dilution.shares)
        loads[places[0]] = random.choice(dilution.loads, p=self.strengths.doubtful_loads)
        for attempt in range(_MOST_ATTEMPTS):
            run, seen, seed = self._simulated((3, number, attempt), loads=loads)
            if seen.strength[run.support == places[0]] != Strength.UNSEEN:
                break
        return self._counted(run, seen, seed)

    def _simulated(self, key: Seed, **positives: Any) -> tuple[Run, Seen, Seed]:
        dilution, seed = self.problem.dilution, (*self.stream, *key)
        if "k" in positives:
            positives["load_distribution"] = dilution.past_loads
        run = simulate(self.design, dilution.assay, readout="ct", seed=seed, **positives)
        seen = visibility(dilution, self.design, run, self.strengths.strong_load, (*seed, 1))
        return run, seen, seed

    def _counted(self, run: Run, seen: Seen, seed: Seed) -> PlateCounts:
        problem, finished = self.problem, None
        results = as_read(run.results, problem.dilution.cutoff)
        if problem.readout == "binary":
            results = Results.from_binary(results.positive)
        first = self._decoded(results)
        if problem.rounds > 2:
            finished = run_to_end(
                self.design,
                problem.dilution.assay,
                run.loads,
                self._quick,
                readout=problem.readout,
                seed=seed,
                first=first,
                confirm=problem.confirm,
                cutoff=problem.dilution.cutoff,
                max_rounds=problem.rounds,
                max_pool_size=problem.limits.pool_size,
                max_weight=problem.limits.weight,
                scheme=problem.scheme,
                follow_up=problem.follow_up,
            )
        return count_plate(problem, run, seen, first, finished)

    def _decoded(self, results: Results) -> Decoding:
        if results.positive.any():
            return decode(self.design, results, self._quick, confirm=self.problem.confirm)
        if self._dark is None:  # All plates without a positive pool are the same plate.
            self._dark = decode(self.design, results, self._quick, confirm=self.problem.confirm)
        return self._dark

    @cached_property
    def _quick(self) -> DecoderLike:
        given = self.decoder
        if type(given) is not Bayes:
            return given
        return _QuickBayes(**{each.name: getattr(given, each.name) for each in fields(given)})

    def _positives(self, number: int) -> int:
        """A binomial number, from quantiles that cover their range evenly however many are used."""
        counts, chances = self.problem.positives
        quantile = (self._first_quantile + number * _GOLDEN) % 1
        return int(counts[np.searchsorted(np.cumsum(chances)[:-1], quantile)])

    @cached_property
    def _first_quantile(self) -> float:
        return np.random.default_rng(self.stream).random()

    def column(self, name: str) -> Floats:
        return np.array([getattr(plate, name) for plate in self.plates], dtype=np.float64)

    def exact(self) -> Estimate:
        none, prevalence = self.problem.chance_of_no_positive, self.problem.prevalence
        empty = [plate.wrong == 0 for plate in self.empty_plates]
        # Where no positive is too weak, there is room for a few more visible ones.
        visible = self.column("positives")[:, Strength.FAINT :].sum(axis=1)
        odds = (1 - prevalence * self.strengths.visible) / (1 - prevalence)
        weights = odds ** (visible - visible.max(initial=0))
        resolved, telling = (weights * self.column(name) for name in ("resolved", "telling"))
        draws = telling.sum() ** 2 / max(weights @ telling, 1e-300)
        rate = min(resolved.sum() / max(telling.sum(), 1e-300), 1)
        return blend(
            (none, self._of_empty(_intervals.proportion(sum(empty), len(empty)))),
            (
                self.problem.ceiling(self.strengths.visible) - none,
                _intervals.proportion(rate * draws, draws),
            ),
            (1 - none, _intervals.mean(self.column("lucky"))),
        )

    def sensitivity(self) -> Estimate:
        """The share of positives that are reported as such, after retests."""
        parts = []
        for strength in Strength:
            more = self.weak_plates if strength in (Strength.FAINT, Strength.WEAK) else []
            counts = [(p.found[strength], p.positives[strength]) for p in (*self.plates, *more)]
            estimate = smooth_ratio if strength == Strength.UNSEEN else share
            parts.append((float(self.strengths.shares[strength]), estimate(*np.array(counts).T)))
        return blend(*parts)

    def mean(self, name: str) -> Estimate:
        """The mean of a field of `PlateCounts` over all plates."""
        none = self.problem.chance_of_no_positive
        empty = _intervals.mean([getattr(plate, name) for plate in self.empty_plates])
        others = stratified_mean(self.column(name), self.column("positives").sum(axis=1))
        return blend((none, self._of_empty(empty)), (1 - none, others))

    def _of_empty(self, found: Estimate) -> Estimate:
        """Without false positive pools, all plates with no positive are alike."""
        if self.problem.dilution.false_positive and not math.isnan(found.low):
            return found
        return certain(found.value)
