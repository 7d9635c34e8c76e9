"""`poolsieve demo`: a lab's day, run with the real commands on a simulated plate."""

from __future__ import annotations

import contextlib
import csv
import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from poolsieve.cli._common import ForceOption, SeedOption, printable

if TYPE_CHECKING:
    from poolsieve.lab import Demo


def command(
    folder: Annotated[
        Path, typer.Option("--out", "-o", metavar="FOLDER", help="Where to leave the files.")
    ] = Path("poolsieve-demo"),
    seed: SeedOption = 0,
    force: ForceOption = False,
) -> None:
    """Run a lab's day on a simulated plate, and keep its files."""
    from poolsieve.lab._demo import FILES, demo

    day = demo(folder.absolute(), seed=seed, force=force)
    start = Path.cwd()
    os.chdir(folder)
    try:
        _say(f"A lab's day, on simulated samples. The commands run in {folder}.")
        _run_day(day)
    finally:
        os.chdir(start)
    _say(f"\nThe files are in {folder}:")
    for name, purpose in FILES.items():
        if (folder / name).exists():
            _say(f"  {name:<18} {purpose}")


def _run_day(day: Demo) -> None:
    from poolsieve import read_design
    from poolsieve.lab import _demo as setup

    _step(f"1. {setup.SAMPLES} samples arrive, listed in samples.csv. Choose a design.")
    _run(
        "plan --sample-sheet samples.csv --prevalence 1% --max-pools 48 --readout ct "
        f"--controls {setup.NEGATIVE_CONTROL},{setup.POSITIVE_CONTROL} --trials 20 "
        "--out design.json"
    )
    _say("So few --trials keep the demo short. Leave that out for a firmer forecast.")
    design = read_design("design.json")

    _step("2. Write the pipetting steps.")
    _run("worklist design.json --volume 10 --dead-volume 200 --out worklist.csv")
    _run("worklist design.json --volume 10 --out sheet.html", quietly=True)

    _step("3. The lab runs the PCR, and the instrument writes export.csv. Decode it.")
    day.run_pools(design)
    run = f"design.json export.csv --target {setup.TARGET} --control-target {setup.CONTROL_TARGET}"
    _run(f"decode {run} --report first_report.html")

    _step("4. Test the unsettled samples in later rounds, until every call is final.")
    tests = design.n_pools
    for name in ("round2", "round3"):
        _run(f"next {run} --out {name}.json")
        if not Path(f"{name}.json").exists():
            break
        _run(f"worklist {name}.json --volume 10 --out {name}_sheet.html", quietly=True)
        later = read_design(f"{name}.json")
        export = day.run_pools(later).name
        _say(f"The lab runs that round, and the instrument writes {export}.")
        run, tests = f"{run} --round {name}.json={export}", tests + later.n_pools
    _run(f"decode {run} --report report.html")
    _run(f"decode {run} --out calls.csv", quietly=True)

    _step("5. Compare with the truth, which only a simulation knows.")
    _compare(day.positives, tests=tests, samples=design.n_samples)


def _compare(truth: list[str], *, tests: int, samples: int) -> None:
    called, waiting = _called("positive"), _called("retest")
    _say(f"Truly positive: {', '.join(truth)}.")
    _say(
        f"Found {len(set(called) & set(truth))} of {len(truth)}, with "
        f"{len(set(called) - set(truth))} false positives, in {tests} tests instead of {samples}."
    )
    if waiting:
        _say(f"These samples need one more test: {', '.join(waiting)}.")


def _called(call: str) -> list[str]:
    with Path("calls.csv").open(encoding="utf-8-sig", newline="") as stream:
        return [row["sample"] for row in csv.DictReader(stream) if row["call"] == call]


def _run(line: str, *, quietly: bool = False) -> None:
    typer.secho(f"$ poolsieve {line}", fg="cyan")
    _execute(line, quietly=quietly)


def _execute(line: str, *, quietly: bool) -> None:
    """Run a command. A quiet one shows nothing unless it fails."""
    from poolsieve.cli._app import build_app

    arguments, hidden = line.split(), io.StringIO()
    with contextlib.ExitStack() as stack:
        if quietly:
            stack.enter_context(contextlib.redirect_stdout(hidden))
            stack.enter_context(contextlib.redirect_stderr(hidden))
        code = build_app(arguments[:1])(arguments, prog_name="poolsieve", standalone_mode=False)
    if code:
        typer.echo(hidden.getvalue(), err=True, nl=False)
        raise typer.Exit(code)


def _step(text: str) -> None:
    typer.secho(f"\n{text}", bold=True)


def _say(text: str) -> None:
    typer.echo(printable(text))
