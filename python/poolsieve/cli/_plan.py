"""`poolsieve plan`."""

from __future__ import annotations

import dataclasses
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import (
    Format,
    FormatOption,
    Readout,
    SeedOption,
    emit,
    note,
    share,
)
from poolsieve.cli._design_output import DesignOutput, check_writable
from poolsieve.cli._groups import flag, given
from poolsieve.cli._plan_tables import FORMAT_VERSION, csv_rows, plan_text, record

if TYPE_CHECKING:
    from poolsieve.planning import Plan

_PLOT_FORMATS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class _Limits:
    max_pools: Annotated[int | None, Option(help="The most tests in round one.")] = None
    min_sensitivity: Annotated[
        float | None,
        Option(parser=share, metavar="SHARE", help="The positives to find: 0.95 or 95%."),
    ] = None
    max_pool_size: Annotated[int | None, Option(help="The most samples in a pool.")] = None
    max_weight: Annotated[int | None, Option(help="The most pools for a sample.")] = None
    sample_volume: Annotated[
        float | None,
        Option(metavar="UL", help="What each sample can give.  [default: the sheet's least]"),
    ] = None
    transfer_volume: Annotated[
        float | None, Option(metavar="UL", help="What it gives to each pool.  [default: 10]")
    ] = None


_LIMIT_NAMES = re.compile(rf"\b(?:{'|'.join(each.name for each in dataclasses.fields(_Limits))})\b")


def command(
    *,
    prevalence: Annotated[
        float,
        Option(parser=share, metavar="SHARE", help="The expected positives: 0.002 or 0.2%."),
    ],
    limits: _Limits,
    readout: Annotated[Readout, Option(help="Whether you will decode Ct values.")] = Readout.binary,
    output: DesignOutput,
    plot: Annotated[
        Path | None, Option(metavar="FILE.png", help="Also draw the trade-off (.png, .svg, .pdf).")
    ] = None,
    form: FormatOption = Format.table,
    trials: Annotated[
        int | None, Option(help="Simulated plates for the forecast.  [default: by size]")
    ] = None,
    seed: SeedOption = 0,
    threads: Annotated[int | None, Option(help="[default: one for each core]")] = None,
    loads: LoadsOption = None,
    assay_options: AssayOptions,
) -> None:
    """Choose a design for your samples, and forecast how it will do.

    With --min-sensitivity: the fewest tests in all, retests included. With only --max-pools: the
    best chance of an exact answer in one round. With neither: the fewest tests that find 95% of
    what testing each sample alone would.

    For example: poolsieve plan --samples 384 --prevalence 1% --max-pools 48 --out design.json
    """
    from poolsieve import planning
    from poolsieve._write import csv_text
    from poolsieve.io.designs._file import fingerprint

    inputs = [output.sample_sheet, loads, assay_options.assay_file]
    output.check(inputs)
    if plot is not None:
        _check_plot(plot, inputs)
    assay = assay_options.build()
    samples, options = output.count(), _limit_options(limits, output)
    if loads is not None:
        from poolsieve.io.samples._loads import read_loads

        options["load_distribution"] = read_loads(loads, assay)
    try:
        plan = planning.plan(
            samples=samples,
            prevalence=prevalence,
            assay=assay,
            readout="ct" if readout is Readout.ct else "binary",
            trials=trials,
            seed=seed,
            threads=threads,
            **options,
        )
    except ValueError as error:
        raise ValueError(_with_flags(str(error))) from None

    design = output.place(plan.design)
    output.write(design)
    notes = [_with_flags(sentence) for sentence in plan.notes]
    if form is Format.json:
        content = {
            "format_version": FORMAT_VERSION,
            "fingerprint": fingerprint(design),
            "samples": samples,
            "readout": readout.value,
            "assay": dataclasses.asdict(assay),
            "min_sensitivity": plan.min_sensitivity,
            **record(plan),
            "alternatives": [record(other) for other in plan.alternatives],
            "notes": notes,
        }
        emit(json.dumps(content, indent=2) + "\n")
    else:
        emit(csv_text(csv_rows(plan)) if form is Format.csv else plan_text(plan))
    for sentence in notes:
        note(sentence)
    if plot is not None:
        _save_plot(plan, plot)
    if output.out is None:
        note("No design was saved. Add --out design.json to keep it.")


def _limit_options(limits: _Limits, output: DesignOutput) -> dict[str, Any]:
    options = given(limits)
    if limits.sample_volume is None and output.sheet is not None and output.sheet.volumes:
        options["sample_volume"], name = min(
            zip(output.sheet.volumes, output.sheet.ids, strict=True)
        )
        note(f"The smallest sample, {name}, has {options['sample_volume']:g} uL.")
    return options


def _with_flags(text: str) -> str:
    return _LIMIT_NAMES.sub(lambda match: flag(match[0]), text)


def _check_plot(path: Path, inputs: list[Path | None]) -> None:
    from poolsieve._extras import require

    if path.suffix.lower() not in _PLOT_FORMATS:
        raise ValueError(f"{path}: the plot's name must end in {' or '.join(_PLOT_FORMATS)}")
    check_writable(path, inputs, force=True)
    require("matplotlib", extra="plot")


def _save_plot(plan: Plan, path: Path) -> None:
    from poolsieve._write import write_atomically
    from poolsieve.planning import plot_tradeoff

    picture = io.BytesIO()
    plot_tradeoff(plan).savefig(picture, format=path.suffix.lower()[1:])
    write_atomically(path, picture.getvalue())
    note(f"Wrote {path}")
