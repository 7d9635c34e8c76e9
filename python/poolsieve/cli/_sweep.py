"""`poolsieve sweep`."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from poolsieve.cli._common import Format, OutOption, check_outputs, emit, note, table_text
from poolsieve.cli._long_run import LongRun

if TYPE_CHECKING:
    from poolsieve.experiments._trial import Job

FORMAT_VERSION = 1


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.toml", help="The designs and decoders to compare.")
    ],
    long_run: LongRun,
    out: OutOption = None,
    output_format: Annotated[
        Format, typer.Option("--format", help="The table leaves out what does not vary.")
    ] = Format.csv,
    trials: Annotated[
        int | None, typer.Option(min=1, help="Trials a point, in place of the file's.")
    ] = None,
    store: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Where finished trials are kept.",
            show_default="NAME.trials.jsonl, beside --out or FILE.toml",
        ),
    ] = None,
    replay: Annotated[
        int | None,
        typer.Option(min=0, metavar="TRIAL", help="Show what each decoder did in this one trial."),
    ] = None,
) -> None:
    """Compare designs and decoders on simulated plates. Run it again to resume."""
    from poolsieve.experiments._store import discard
    from poolsieve.experiments._sweep import run_jobs
    from poolsieve.io._sweep_file import read_sweep

    jobs, trials_in_file = read_sweep(file)
    named = out if out is not None and (out.is_file() or not out.exists()) else file
    store = store or named.with_name(f"{named.stem}.trials.jsonl")
    check_outputs([out, store], [file])
    if out is not None and (out.is_dir() or not out.parent.is_dir()):
        raise ValueError(f"--out must name a file in a folder that exists, got {out}")
    if replay is not None:
        emit(_text(_replayed(jobs, replay), output_format), out)
        return
    if long_run.restart:
        discard(store)
    if store.is_file():
        note(f"Resuming from {store}. To start again, use --restart.")
    with long_run.started(store) as (workers, report):
        try:
            result = run_jobs(jobs, trials or trials_in_file, workers, store, report)
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            raise ValueError(f"{file}: {error}") from error
    emit(_text(_brief(result) if output_format is Format.table else result, output_format), out)


def _replayed(jobs: Sequence[Job], number: int) -> list[dict[str, Any]]:
    from poolsieve.experiments._trial import label

    records: list[dict[str, Any]] = []
    for job in jobs:
        settings = [each.columns() for each in job.conditions]
        varied = [name for name in settings[0] if len({each[name] for each in settings}) > 1]
        for condition, setting in zip(job.conditions, settings, strict=True):
            for decoder in job.decoders:
                trial = job.replay(number, condition, decoder)
                truth, called = set(trial.run.support), set(condition.called(trial.decoding))
                samples = {"positives": truth, "missed": truth - called, "false": called - truth}
                records.append(
                    {"row": len(records), "design": label(job.design), "decoder": label(decoder)}
                    | {name: setting[name] for name in varied}
                    | {
                        name: " ".join(trial.design.sample_ids[j] for j in sorted(indices))
                        for name, indices in samples.items()
                    }
                )
    return records


def _brief(records: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The settings that vary, and the main measures with their intervals."""
    from poolsieve.experiments._result import MEASURED, RATES

    shown = [
        name
        for name in records[0]
        if name in ("design", "decoder")
        or (name not in MEASURED and len({record[name] for record in records}) > 1)
    ]

    def rate(record: dict[str, Any], name: str) -> str:
        value, low, high = (100 * record[name + end] for end in ("", "_low", "_high"))
        return "" if math.isnan(value) else f"{value:.1f} ({low:.1f}-{high:.1f})"

    return [
        {name: "" if record[name] is None else record[name] for name in shown}
        | {f"{name} %": rate(record, name) for name in RATES}
        | {"ceiling %": f"{100 * record['ceiling']:.1f}"}
        | ({"tests": f"{record['tests']:.1f}"} if "tests" in record else {})
        | {"decode ms": f"{1000 * record['decode_seconds']:.3f}"}
        for record in records
    ]


def _text(records: Sequence[dict[str, Any]], output_format: Format) -> str:
    from poolsieve.experiments._result import records_csv

    if output_format is Format.csv:
        return records_csv(records)
    if output_format is Format.table:
        return table_text([list(record.values()) for record in records], header=list(records[0]))
    rows = [
        {
            name: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for name, cell in record.items()
        }
        for record in records
    ]
    return json.dumps({"format_version": FORMAT_VERSION, "records": rows}, indent=2) + "\n"
