"""`poolsieve reproduce`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

from poolsieve.cli._common import SeedOption, emit, note, table_text
from poolsieve.cli._long_run import LongRun

PAPER_TRIALS = 300
QUICK_TRIALS = 20


def command(
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="The folder for figures and tables.")
    ],
    long_run: LongRun,
    quick: Annotated[
        bool,
        typer.Option(
            "--quick", help=f"{QUICK_TRIALS} trials for each point. A full run reuses them."
        ),
    ] = False,
    trials: Annotated[
        int | None,
        typer.Option(min=1, help="The trials for each point.", show_default=str(PAPER_TRIALS)),
    ] = None,
    figure: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Draw only this figure, from 1 to 7. You can repeat it."),
    ] = None,
    seed: SeedOption = 0,
) -> None:
    """Redraw the paper's seven figures, and set its numbers beside ours."""
    from poolsieve.experiments._reproduce import reproduce

    if quick and trials is not None:
        raise ValueError("--quick sets the number of trials; leave out --quick or --trials")
    with long_run.started(out / "trials") as (workers, report):
        claims = reproduce(
            out,
            figures=figure or (),
            trials=trials or (QUICK_TRIALS if quick else PAPER_TRIALS),
            seed=seed,
            restart=long_run.restart,
            workers=workers,
            progress=report,
        )
    rows = []
    for claim in claims:
        digits = 2 if claim["unit"] == "ms" else 1
        ours, low, high = (f"{claim[name]:.{digits}f}" for name in ("ours", "low", "high"))
        interval = "" if math.isnan(claim["low"]) else f"{low} to {high}"
        rows.append((claim["claim"], claim["unit"], claim["paper"], ours, interval))
    if rows:
        emit(table_text(rows, header=("claim", "unit", "paper", "ours", "95% interval")))
    note(f"Wrote the figures and their tables to {out}")
