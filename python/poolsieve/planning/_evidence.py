"""All that the trials say of one design, over a panel's pathogens, and the running of more."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from poolsieve._intervals import Estimate
from poolsieve._parallel import Workers
from poolsieve._progress import Progress
from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design
from poolsieve.planning._estimates import blend, product, union
from poolsieve.planning._plate_counts import PlateCounts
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
    ) -> None:
        self.problem, self.design, self.decoder = problem, design, decoder
        self.strengths = problem.dilution.strengths(design)
        self.parts = [
            Trials(part, design, decoder, (*stream, at), self.strengths)
            for at, part in enumerate(problem.parts)
        ]

    @property
    def trials(self) -> int:
        """The plates with positives, for each pathogen."""
        return len(self.parts[0].plates)

    @property
    def rounds(self) -> int:
        """The most that a plate took, apart from repeats. Any design can need retests."""
        most = max(plate.rounds for part in self.parts for plate in part.plates)
        return max(min(most, self.problem.rounds), 2)

    def of_pathogen(self, at: int) -> Evidence:
        own = copy.copy(self)
        own.problem, own.parts = self.parts[at].problem, [self.parts[at]]
        return own

    def exact(self) -> Estimate:
        return product([part.exact() for part in self.parts])

    def sensitivity(self) -> Estimate:
        total = sum(part.problem.prevalence for part in self.parts)
        return blend(
            *((part.problem.prevalence / total, part.sensitivity()) for part in self.parts)
        )

    def later_hours(self) -> float:
        return self.problem.later_hours(
            self.mean("later_transfers").value, self.mean("picks").value
        )

    def mean(self, name: str) -> Estimate:
        """The samples that a field of `PlateCounts` counts on a plate, for any pathogen."""
        return union([part.mean(name) for part in self.parts], self.problem.samples)


@dataclass
class Runner:
    """Runs trials on the workers, and reports how many are done, of about `total`."""

    workers: Workers
    report: Progress
    total: int = 0
    done: int = 0

    def extend(self, work: Sequence[tuple[Evidence, int]]) -> None:
        """Bring each piece of evidence to its number of trials."""
        wanted = [
            each for evidence, total in work for part in evidence.parts for each in part.work(total)
        ]
        done: list[dict[int, PlateCounts]] = [{} for _ in wanted]
        with closing(self.workers.run([each[:2] for each in wanted])) as batches:
            for batch in batches:
                done[batch.job].update(zip(batch.trials, batch.results, strict=True))
                self.done += len(batch.trials)
                self.report(self.done, max(self.total, math.ceil(1.05 * self.done)))
        for (_, numbers, plates), counts in zip(wanted, done, strict=True):
            plates.extend(counts[number] for number in numbers)
