"""Simulated plates, and what they say about a design.

Plates with no positive, and positives too weak for their pools, have chances that are known
exactly. Trials measure only what happens in each of those cases, which narrows every interval.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from poolsieve import _intervals
from poolsieve._detection import visible_chance
from poolsieve._intervals import Estimate
from poolsieve._parallel import Workers
from poolsieve.decoders._base import DecoderLike
from poolsieve.decoders._decode import decode
from poolsieve.design import Design
from poolsieve.planning._problem import Floats, Problem
from poolsieve.simulator import simulate

_GOLDEN = (math.sqrt(5) - 1) / 2


class Outcome(NamedTuple):
    """One plate. Counts after retests are expected values, so they need not be whole."""

    wrong: int  # Samples by which the best guess differs from the truth.
    visible: int  # Positives that light a pool by themselves.
    visible_found: float
    diluted: int  # Those that would only if tested alone.
    diluted_found: float
    faint: int  # Those under the LOD even then.
    faint_found: float
    retests: int
    false_positives: float


@dataclass(eq=False)
class Evidence:
    """A design's trials so far. Designs with one `stream` meet the same positives."""

    problem: Problem
    design: Design
    decoder: DecoderLike
    stream: tuple[int, int]
    plates: list[Outcome] = field(default_factory=list)  # With at least one positive.
    empty_plates: list[Outcome] = field(default_factory=list)

    def trial(self, number: int) -> Outcome:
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
        decoding = decode(design, run.results, self.decoder)
        found = np.zeros(design.n_samples)
        found[decoding.positive] = 1
        found[decoding.retest] = problem.reads_positive(
            run.loads[decoding.retest] >= problem.assay.lod
        )
        smallest = [
            min(design.pool_sizes[design.pools_of(j)], default=math.inf) for j in run.support
        ]
        visible = run.loads[run.support] >= problem.assay.lod * np.array(smallest)
        faint = run.loads[run.support] < problem.assay.lod
        diluted = ~(visible | faint)
        true = found[run.support]
        found[run.support] = 0
        return Outcome(
            wrong=len(set(run.support.tolist()) ^ set(decoding.support.tolist())),
            visible=int(visible.sum()),
            visible_found=float(true[visible].sum()),
            diluted=int(diluted.sum()),
            diluted_found=float(true[diluted].sum()),
            faint=int(faint.sum()),
            faint_found=float(true[faint].sum()),
            retests=len(decoding.retest),
            false_positives=float(found.sum()),
        )

    def _positives(self, number: int) -> int:
        """A binomial number, from quantiles that cover their range evenly however many are used."""
        counts, chances = self.problem.positives
        quantile = (np.random.default_rng(self.stream).random() + number * _GOLDEN) % 1
        return int(counts[np.searchsorted(np.cumsum(chances)[:-1], quantile)])

    def missing_trials(self, total: int) -> list[int]:
        """The numbers of the plates that bring the evidence to `total` trials."""
        empty = 1  # Without false positive pools, all plates with no positive are alike.
        if self.problem.assay.false_positive:
            empty = math.ceil(total * self.problem.chance_of_no_positive) or 1
        return [
            *range(len(self.plates) + 1, total + 1),
            *range(-len(self.empty_plates) - 1, -empty - 1, -1),
        ]

    def column(self, name: str) -> Floats:
        return np.array([getattr(plate, name) for plate in self.plates], dtype=np.float64)

    def misses(self) -> tuple[float, float]:
        """Of the visible positives in these trials: those not found, and all of them."""
        visible = sum(plate.visible for plate in self.plates)
        return max(visible - sum(plate.visible_found for plate in self.plates), 0), visible

    @cached_property
    def _visible(self) -> Floats:
        return visible_chance(self.design, self.problem.assay, self.problem.past_loads)

    @property
    def visible(self) -> float:
        """The share of positives that are strong enough for one of their pools."""
        return float(self._visible.mean())

    @cached_property
    def ceiling(self) -> float:
        """The chance that no positive is too weak for its pools."""
        return math.exp(np.log1p(-self.problem.prevalence * (1 - self._visible)).sum())

    def exact(self) -> Estimate:
        right = self.column("wrong") == 0
        any_weak = self.column("diluted") + self.column("faint") > 0
        none = self.problem.chance_of_no_positive
        empty = [plate.wrong == 0 for plate in self.empty_plates]
        return _blend(
            (none, self._of_empty(_intervals.proportion(sum(empty), len(empty)))),
            (self.ceiling - none, _intervals.proportion(right[~any_weak].sum(), (~any_weak).sum())),
            (1 - self.ceiling, _intervals.proportion(right[any_weak].sum(), any_weak.sum())),
        )

    def sensitivity(self) -> Estimate:
        """The share of positives that are reported as such, after retests."""
        alone = float(self.problem.visible(1)[0])
        shares = {"visible": self.visible, "diluted": alone - self.visible, "faint": 1 - alone}
        return _blend(
            *(
                (share, _intervals.ratio(self.column(f"{name}_found"), self.column(name)))
                for name, share in shares.items()
            )
        )

    def mean(self, name: str) -> Estimate:
        """The mean of a field of `Outcome` over all plates."""
        none = self.problem.chance_of_no_positive
        empty = _intervals.mean([getattr(plate, name) for plate in self.empty_plates])
        return _blend((none, self._of_empty(empty)), (1 - none, _intervals.mean(self.column(name))))

    def _of_empty(self, found: Estimate) -> Estimate:
        if self.problem.assay.false_positive and not math.isnan(found.low):
            return found
        return Estimate(found.value, found.value, found.value)


def _blend(*parts: tuple[float, Estimate]) -> Estimate:
    """A weighted sum, whose interval adds those of the parts in quadrature.

    A share that no trial measured counts as 0, and could be anything up to 1.
    """
    weights = np.maximum([weight for weight, _ in parts], 0)
    value, low, high = np.array(
        [Estimate(0, 0, 1) if math.isnan(part.value) else part for _, part in parts]
    ).T
    centre = float(weights @ value)
    below, above = (math.hypot(*(weights * (end - value))) for end in (low, high))
    return Estimate(centre, max(centre - below, 0.0), centre + above)


@dataclass
class Runner:
    """Runs trials on the workers, and reports each batch's size."""

    workers: Workers
    report: Callable[[int], None]

    def extend(self, work: Sequence[tuple[Evidence, int]]) -> None:
        """Bring each piece of evidence to its number of trials."""
        jobs = [(evidence.trial, evidence.missing_trials(total)) for evidence, total in work]
        done: list[dict[int, Outcome]] = [{} for _ in jobs]
        for batch in self.workers.run(jobs):
            done[batch.job].update(zip(batch.trials, batch.results, strict=True))
            self.report(len(batch.trials))
        for (evidence, _), (_, numbers), outcomes in zip(work, jobs, done, strict=True):
            evidence.plates.extend(outcomes[number] for number in numbers if number > 0)
            evidence.empty_plates.extend(outcomes[number] for number in numbers if number < 0)
