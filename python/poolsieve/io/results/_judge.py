"""Old names, until their last users have moved to `rules`."""

from poolsieve.rules._cutoff import MISSING, NEGATIVE, verdict_of
from poolsieve.rules._cutoff import Verdict as Outcome
from poolsieve.rules._readings import Reading
from poolsieve.rules._replicates import of_replicates, of_targets

__all__ = ["MISSING", "NEGATIVE", "Judge", "Outcome"]


class Judge:
    def __init__(self, cutoff: float | None) -> None:
        self.cutoff = cutoff

    def reading(self, reading: Reading) -> tuple[Outcome, str | None]:
        return verdict_of(reading, self.cutoff)

    def replicates(self, index: int, outcomes: list[Outcome]) -> Outcome:
        return of_replicates(outcomes)[0]

    def targets(self, index: int, outcomes: list[Outcome]) -> Outcome:
        return of_targets(outcomes)[0]
