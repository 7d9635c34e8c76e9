"""`poolsieve plan`."""

from __future__ import annotations

import dataclasses
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from typer import Option

from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import (
    Format,
    FormatOption,
    Readout,
    SeedOption,
    SettingsOption,
    chosen_assay,
    emit,
    note,
    share,
    shares,
    tell,
    warn_of,
)
from poolsieve.cli._design_output import DesignOutput, check_writable
from poolsieve.cli._groups import flag, given
from poolsieve.cli._plan_tables import plan_text


@dataclass(frozen=True)
class _Limits:
    heading: ClassVar[str] = "Limits"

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


_NAMES = "|".join(each.name for each in dataclasses.fields(_Limits))
_OPTION_NAMES = re.compile(rf"\b(?:{_NAMES}|detection(?= poisson))\b")


def command(
    *,
    prevalence: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]SHARE",
            help="The expected positives: 0.002 or 0.2%. For a panel, repeat it: FluA=1%.",
        ),
    ] = None,
    limits: _Limits,
    readout: Annotated[
        Readout | None, Option(help="Whether you will decode Ct values.  [default: binary]")
    ] = None,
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
    settings: SettingsOption = None,
) -> None:
    """Choose a design for your samples, and forecast how it will do.

    With --min-sensitivity: the fewest tests in all, retests included. With only --max-pools: the
    best chance of an exact answer in one round. With neither: the fewest tests that find 95% of
    what testing each sample alone would.

    A kit's stated LOD is the load that amplifies 95% of the time: give it as --lod, with
    --detection poisson.

    For example: poolsieve plan --samples 384 --prevalence 1% --max-pools 48 --out design.json
    """
    from poolsieve import lab
    from poolsieve._progress import reporter
    from poolsieve._write import csv_text
    from poolsieve.lab._plan import plot_format

    inputs = [output.sample_sheet, loads, assay_options.assay_file, settings]
    output.check(inputs)
    if plot is not None:
        plot_format(plot)
        check_writable(plot, inputs, force=True)
    if not prevalence and settings is None:
        raise ValueError("give --prevalence, such as --prevalence 1%")
    try:
        with reporter(True) as report:
            outcome = lab.plan(
                prevalence=shares(prevalence),
                assay=chosen_assay(assay_options, settings),
                loads=loads,
                readout=None if readout is None else readout.value,
                settings=settings,
                trials=trials,
                seed=seed,
                threads=threads,
                progress=report,
                **given(limits),
                **output.places(),
            )
    except ValueError as error:
        if type(error) is not ValueError:  # That of a file may quote anything.
            raise
        raise ValueError(_with_flags(str(error))) from None

    tell(outcome)
    output.save(outcome)
    if form is Format.json:
        content = outcome.to_dict()
        content["notes"] = [_with_flags(sentence) for sentence in content["notes"]]
        emit(json.dumps(content, indent=2) + "\n")
    elif form is Format.csv:
        rows = outcome.records()
        emit(csv_text([list(rows[0]), *(list(row.values()) for row in rows)]))
    else:
        emit(plan_text(outcome.plan))
    for sentence in outcome.advice:
        note(_with_flags(sentence))
    warn_of(outcome.findings)
    if plot is not None:
        outcome.write_plot(plot)
        note(f"Wrote {plot}")
    if output.out is None:
        note("No design was saved. Add --out design.json to keep it.")


def _with_flags(text: str) -> str:
    """The planner names its arguments as Python does."""
    return _OPTION_NAMES.sub(lambda match: flag(match[0]), text)
