"""`poolsieve plan`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import (
    ForceOption,
    Format,
    FormatOption,
    SettingsOption,
    chosen_assay,
    emit,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._design_output import (
    ControlNames,
    DesignOutOption,
    PlateOptions,
    check_writable,
    save_design,
    step_options,
)
from poolsieve.cli._groups import Only
from poolsieve.cli._plan_tables import plan_text
from poolsieve.options._decoding import CallRules
from poolsieve.options._designs import Samples
from poolsieve.options._pipetting import Pipette, Transfers
from poolsieve.options._planning import Expectations, Limits, OnePlan
from poolsieve.options._plates import Procedure
from poolsieve.options._reading import Targets
from poolsieve.options._samples import SheetColumns, SheetPart


def command(
    *,
    samples: Samples,
    alone: Annotated[Procedure, Only("test_alone")],
    expected: Expectations,
    cutoff: Annotated[Targets, Only("ct_cutoff")],
    limits: Limits,
    one_plan: OnePlan,
    calls: Annotated[CallRules, Only("confirm")],
    pipette: Pipette,
    transfers: Annotated[Transfers, Only(volume="--transfer-volume")],
    out: DesignOutOption = None,
    force: ForceOption = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE.png", help="Also draw the trade-off (.png, .svg, .pdf).")
    ] = None,
    form: FormatOption = Format.table,
    plates: PlateOptions,
    columns: SheetColumns,
    part: SheetPart,
    control_names: ControlNames,
    assay_options: AssayOptions,
    settings: SettingsOption = None,
) -> None:
    """Choose a design for your samples, and forecast how it will do.

    With --test-cost and --hour-cost, the plan is the cheapest scheme that keeps the sensitivity.
    Without them, it takes the fewest tests, retests included. With only --max-pools, it has the
    best chance of an exact answer in one round.

    A kit's stated LOD is the load that amplifies 95% of the time: give it as --lod, with
    --detection poisson.

    For example: poolsieve plan --samples 384 --prevalence 1% --max-pools 48 --out design.json
    """
    from poolsieve import lab
    from poolsieve._progress import reporter
    from poolsieve._write import csv_text
    from poolsieve.lab._plan import plot_format

    inputs = [samples.sample_sheet, expected.loads, assay_options.assay_file, settings]
    if out is not None:
        check_writable(out, inputs, force=force)
    if plot is not None:
        plot_format(plot)
        check_writable(plot, inputs, force=True)
    with reporter(True) as report:
        outcome = lab.plan(
            assay=chosen_assay(assay_options, settings),
            transfer_volume=transfers.volume,
            settings=settings,
            progress=report,
            **step_options(expected, cutoff, limits, calls, pipette, one_plan),
            **step_options(samples, alone, plates, columns, part, control_names),
        )
    tell(outcome)
    save_design(outcome, out, force=force)
    if form is Format.json:
        emit(json.dumps(outcome.to_dict(), indent=2) + "\n")
    elif form is Format.csv:
        rows = outcome.records()
        emit(csv_text([list(rows[0]), *(list(row.values()) for row in rows)]))
    else:
        emit(plan_text(outcome.plan))
    for sentence in outcome.advice:
        note(sentence)
    warn_of(outcome.findings)
    if plot is not None:
        outcome.write_plot(plot)
        note(f"Wrote {plot}")
    if out is None:
        note("No design was saved. Add --out design.json to keep it.")
