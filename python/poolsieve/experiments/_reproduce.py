"""Run the paper's experiments, and write its figures, their tables and the table of claims."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from poolsieve._extras import require
from poolsieve._parallel import Workers
from poolsieve._progress import Progress
from poolsieve._write import write_atomically
from poolsieve.experiments._claims import claims
from poolsieve.experiments._figures import FIGURES, png
from poolsieve.experiments._grid import make_jobs
from poolsieve.experiments._paper import sorted_scores, sweeps
from poolsieve.experiments._result import Record, SweepResult, records_csv
from poolsieve.experiments._store import discard
from poolsieve.experiments._sweep import run_jobs


def reproduce(
    folder: Path,
    *,
    figures: Collection[int],
    trials: int,
    seed: int,
    restart: bool,
    workers: Workers,
    progress: Progress,
) -> list[Record]:
    """Write the numbered figures (all and the theorems' test, if none), and return the claims."""
    require("matplotlib", extra="plot")
    if unknown := [number for number in figures if not 1 <= number <= len(FIGURES)]:
        raise ValueError(f"the paper has figures 1 to {len(FIGURES)}, and no figure {unknown[0]}")
    stems = {
        name: f"figure-{number}-{name}"
        for number, name in enumerate(FIGURES, start=1)
        if not figures or number in figures
    }
    if not figures:
        stems["theorems"] = "theorems"
    jobs = {name: make_jobs(**grid, seed=seed) for name, grid in sweeps().items() if name in stems}
    (folder / "trials").mkdir(parents=True, exist_ok=True)

    total, before = trials * sum(map(len, jobs.values())), 0
    results: dict[str, SweepResult] = {}

    def report(done: int, _: int) -> None:
        progress(before + done, total)

    for name, stem in stems.items():
        if name in jobs:
            store = folder / "trials" / f"{name}-seed-{seed}.jsonl"
            if restart:
                discard(store)
            results[name] = run_jobs(jobs[name], trials, workers, store, report)
            before += trials * len(jobs[name])
        rows = results[name] if name in results else sorted_scores(seed)
        write_atomically(folder / f"{stem}.csv", records_csv(rows))
        if name in FIGURES:
            write_atomically(folder / f"{stem}.png", png(name, rows))
    found = claims(results)
    if not figures:
        write_atomically(folder / "claims.csv", records_csv(found))
    return found
