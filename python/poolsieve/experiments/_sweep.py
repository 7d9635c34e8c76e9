"""`sweep`: run a grid of simulated screens."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from numpy.typing import ArrayLike

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath
from poolsieve._parallel import Workers
from poolsieve._progress import Progress, reporter
from poolsieve.assay import Assay
from poolsieve.decoders._revision import BAYES_REVISION
from poolsieve.experiments._grid import make_jobs
from poolsieve.experiments._ledger import Ledger
from poolsieve.experiments._result import SweepResult, summarise
from poolsieve.experiments._store import Store
from poolsieve.experiments._trial import Job
from poolsieve.experiments._workers import open_workers

_MOST_TRIALS = 20_000_000  # Of all designs together. Each keeps a few hundred bytes in memory.


def sweep(
    *,
    designs: Any,
    decoders: Any = None,
    assay: Assay | Mapping[str, Any] | Sequence[Assay | Mapping[str, Any]] | None = None,
    k: int | Iterable[int] | None = None,
    prevalence: float | Iterable[float] | None = None,
    readout: str | Sequence[str] = "binary",
    rounds: int | Iterable[int] | None = None,
    load_distribution: ArrayLike | None = None,
    trials: int = 300,
    seed: int = 0,
    fresh_design: bool = True,
    store: StrPath | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool | Progress = True,
) -> SweepResult:
    """Simulate and decode every combination of design, assay, k, readout and decoder.

        ps.sweep(
            designs={"kind": "bernoulli", "samples": 5000, "pools": [300, 500], "p": 1 / 32},
            decoders=["score", {"kind": "max-gap", "b": [1, 10]}, my_decoder],
            assay={"lod": [1, 100]},
            k=10,
        )

    A design or decoder is a name, an object, a function or a class, or a dict with one of these
    as "kind", an optional "name", and its parameters. A list of values is an axis of the grid.
    A `k` without a default is filled in, and so is a `k`, `assay` or `prevalence` set to "known".
    A design's dict may name its own "decoders".
    With `rounds` above 1, each trial goes on by `next_round` until nothing is left to test. Its
    positive calls are judged, and its `tests` are counted.

    All decoders of a trial see the same plate. A design function that takes `seed` is drawn anew
    for each trial, unless `fresh_design` is false. The counts depend on `seed` alone, never on
    where the trials run: on `workers` processes (all cores by default), on your `executor` or
    Dask Client, or on the Dask cluster at the address `scheduler`.

    The file `store` keeps finished trials, so that the same call resumes after Ctrl-C or a kill,
    or adds trials. Those of another release's `Bayes` are never added to this one's. `progress`
    shows a bar on a terminal or in a notebook, or is a function to call with (done, total).
    """
    jobs = make_jobs(
        designs=designs,
        decoders=decoders,
        assay=assay,
        k=k,
        prevalence=prevalence,
        readout=readout,
        rounds=rounds,
        load_distribution=load_distribution,
        fresh_design=fresh_design,
        seed=seed,
    )
    with open_workers(workers, executor, scheduler) as opened, reporter(progress) as report:
        return run_jobs(jobs, trials, opened, store, report)


def run_jobs(
    jobs: Sequence[Job], trials: int, workers: Workers, path: StrPath | None, progress: Progress
) -> SweepResult:
    """Run the trials that the store at `path` lacks, and sum up the first `trials` of each job."""
    trials = whole_number("trials", trials, minimum=1)
    total = trials * len(jobs)
    if total > _MOST_TRIALS:
        raise ValueError(
            f"trials x designs must be at most {_MOST_TRIALS:,}, got {total:,}; split the sweep"
        )
    store = None if path is None else Store(path, jobs)
    ledger = Ledger(jobs, trials)
    for stored in [] if store is None else store.read():
        ledger.add(stored.job, stored.trials, stored.results)

    def run(count: int) -> None:
        usable = ledger.usable(BAYES_REVISION)
        done = sum(map(len, usable))
        work = [
            (job, [trial for trial in range(count) if trial not in finished])
            for job, finished in zip(jobs, usable, strict=True)
        ]
        with closing(workers.run(work)) as batches:
            for batch in batches:
                if any({*(each.revisions or ())} - {0, BAYES_REVISION} for each in batch.results):
                    raise ValueError("a worker has another Bayes; give it this poolsieve release")
                if store is not None:
                    store.add(batch)
                ledger.add(batch.job, batch.trials, batch.results)
                done += len(batch.trials)
                progress(done, total)

    revision = ledger.complete_revision()
    progress(sum(map(len, ledger.usable(revision or BAYES_REVISION))), total)
    if revision not in (None, BAYES_REVISION):
        _warn(
            path,
            f"and these are the counts of revision {revision}; for today's, name another store",
        )
    while revision is None:  # A second round, if the first shows that a user's decoder runs Bayes.
        if outdated := ledger.outdated():
            _warn(path, f"so {outdated:,} of its trials run again; the old ones stay in the file")
        # One trial of everything comes first, so that a bad setting shows at once.
        try:
            run(1)
        except Exception:
            if store is not None and store.is_new:
                store.path.unlink(missing_ok=True)  # It would refuse the corrected sweep.
            raise
        run(trials)
        revision = BAYES_REVISION if ledger.complete_revision() == BAYES_REVISION else None
    return summarise(jobs, [[each[t] for t in range(trials)] for each in ledger.usable(revision)])


def _warn(path: StrPath | None, consequence: str) -> None:
    message = f"{path}: it was started by a release with another Bayes, {consequence}"
    warnings.warn(message, RuntimeWarning, stacklevel=3)
