"""`sweep`: run a grid of simulated screens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath
from poolsieve._parallel import Workers
from poolsieve._progress import Progress, reporter
from poolsieve.assay import Assay
from poolsieve.experiments._grid import make_jobs
from poolsieve.experiments._result import SweepResult, summarise
from poolsieve.experiments._store import Finished, Store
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

    All decoders of a trial see the same plate. A design function that takes `seed` is drawn anew
    for each trial, unless `fresh_design` is false. The counts depend on `seed` alone, never on
    where the trials run: on `workers` processes (all cores by default), on your `executor` or
    Dask Client, or on the Dask cluster at the address `scheduler`.

    The file `store` keeps finished trials, so that the same call resumes after Ctrl-C or a kill,
    or adds trials. `progress` shows a bar on a terminal or in a notebook, or is a function to
    call with (done, total).
    """
    jobs = make_jobs(
        designs=designs,
        decoders=decoders,
        assay=assay,
        k=k,
        prevalence=prevalence,
        readout=readout,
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
    finished: Finished = [{} for _ in jobs] if store is None else store.read()
    done = sum(trial < trials for rows in finished for trial in rows)
    progress(done, total)

    def run(count: int) -> None:
        nonlocal done
        work = [
            (job, [trial for trial in range(count) if trial not in rows])
            for job, rows in zip(jobs, finished, strict=True)
        ]
        with closing(workers.run(work)) as batches:
            for batch in batches:
                if store is not None:
                    store.add(batch)
                rows = np.array(batch.results, dtype=np.float64)
                finished[batch.job].update(zip(batch.trials, rows, strict=True))
                done += len(batch.trials)
                progress(done, total)

    # One trial of everything comes first, so that a bad setting shows at once.
    try:
        run(1)
    except Exception:
        if store is not None and store.is_new:
            store.path.unlink(missing_ok=True)  # It would refuse the corrected sweep.
        raise
    run(trials)
    return summarise(jobs, [np.array([rows[t] for t in range(trials)]) for rows in finished])
