"""All that the trials say of one design, over a panel's pathogens, and the running of more."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

from poolsieve._intervals import Estimate
from poolsieve._parallel import Workers
from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design
from poolsieve.planning._estimates import blend, product, union
from poolsieve.planning._outcome import Outcome
from poolsieve.planning._problem import Problem
from poolsieve.planning._trials import Trials


class Evidence:
    """Each pathogen infects and is decoded on its own, and they share one list of retests."""

    def __init__(
        self,
        problem: Problem,
        design: Design,
        decoder: DecoderLike,
        stream: tuple[int, ...],
        *,
        thorough: bool = True,
    ) -> None:
        self.problem, self.design, self.decoder = problem, design, decoder
        self.parts = [
            Trials(part, design, decoder, (*stream, 2 + at) if at else stream, thorough)
            for at, part in enumerate(problem.parts)
        ]

    @property
    def trials(self) -> int:
        """The plates with positives, for each pathogen."""
        return len(self.parts[0].plates)

    @property
    def visible(self) -> float:
        """The share of positives that light one of their pools."""
        return self.parts[0].visible

    @property
    def ceiling(self) -> float:
        """The chance that no positive is too weak for its pools."""
        return math.prod(part.ceiling for part in self.parts)

    def misses(self) -> tuple[float, float]:
        """Of the visible positives in these trials: those not found, and all of them."""
        plates = [plate for part in self.parts for plate in part.plates]
        visible = sum(plate.visible for plate in plates)
        return max(visible - sum(plate.visible_found for plate in plates), 0), visible

    def exact(self) -> Estimate:
        return product([part.exact() for part in self.parts])

    def sensitivity(self) -> Estimate:
        total = sum(part.problem.prevalence for part in self.parts)
        return blend(
            *((part.problem.prevalence / total, part.sensitivity()) for part in self.parts)
        )

    def mean(self, name: str) -> Estimate:
        """The samples that a field of `Outcome` counts on a plate, for any pathogen."""
        return union([part.mean(name) for part in self.parts], self.problem.samples)


@dataclass
class Runner:
    """Runs trials on the workers, and reports each batch's size."""

    workers: Workers
    report: Callable[[int], None]

    def extend(self, work: Sequence[tuple[Evidence, int]]) -> None:
        """Bring each piece of evidence to its number of trials."""
        wanted = [
            (part, part.missing(total)) for evidence, total in work for part in evidence.parts
        ]
        done: list[dict[int, Outcome]] = [{} for _ in wanted]
        with closing(
            self.workers.run([(part.run, numbers) for part, numbers in wanted])
        ) as batches:
            for batch in batches:
                done[batch.job].update(zip(batch.trials, batch.results, strict=True))
                self.report(len(batch.trials))
        for (part, numbers), outcomes in zip(wanted, done, strict=True):
            part.plates.extend(outcomes[number] for number in numbers if number > 0)
            part.empty_plates.extend(outcomes[number] for number in numbers if number < 0)
