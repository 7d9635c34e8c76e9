"""A sweep's finished trials, kept apart by the revision of `Bayes` that decoded them.

Stores from before there were revisions do not say whether a user's decoder ran `Bayes`. Their
trials count until a new trial shows that it does.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from poolsieve.decoders._revision import BAYES_REVISION, FIRST_REVISION
from poolsieve.experiments._trial import Job, Measured


class Ledger:
    """What is known of trials 0 to `trials` - 1 of each job."""

    def __init__(self, jobs: Sequence[Job], trials: int) -> None:
        self._jobs, self._trials = jobs, trials
        self._kept: list[dict[int | None, dict[int, Measured]]] = [{} for _ in jobs]
        self._wrapped = False  # Whether a decoder of the user's was seen to run Bayes.

    def add(self, job: int, trials: Iterable[int], results: Iterable[Measured]) -> None:
        decoders = self._jobs[job].decoders
        for trial, measured in zip(trials, results, strict=True):
            revisions = measured.revisions
            if revisions is not None:
                self._wrapped |= any(
                    ran and each.is_users for ran, each in zip(revisions, decoders, strict=True)
                )
            if trial < self._trials:
                revision = None if revisions is None else max(revisions)
                self._kept[job].setdefault(revision, {})[trial] = measured

    def usable(self, revision: int) -> list[dict[int, Measured]]:
        """For each job, the trials that no other revision had a part in."""
        found = []
        for job, kept in zip(self._jobs, self._kept, strict=True):
            bayes = any(each.is_bayes or (self._wrapped and each.is_users) for each in job.decoders)
            unmarked = kept.get(None, {}) if revision == FIRST_REVISION or not bayes else {}
            found.append({**unmarked, **kept.get(0, {}), **kept.get(revision, {})})
        return found

    def complete_revision(self) -> int | None:
        """A revision under which no trial is lacking: today's, or else the latest."""
        stored = {revision or FIRST_REVISION for kept in self._kept for revision in kept}
        for revision in (BAYES_REVISION, *sorted(stored, reverse=True)):
            if all(len(trials) == self._trials for trials in self.usable(revision)):
                return revision
        return None

    def outdated(self) -> int:
        """The number of trials that only another revision has run."""
        return sum(
            len({trial for trials in kept.values() for trial in trials}) - len(usable)
            for kept, usable in zip(self._kept, self.usable(BAYES_REVISION), strict=True)
        )
