"""`poolsieve design`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import (
    ForceOption,
    Format,
    SettingsOption,
    chosen_assay,
    emit,
    note,
    table_text,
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
from poolsieve.options._designs import LateTubes, Samples, Shape
from poolsieve.options._pipetting import Pipette
from poolsieve.options._plates import Procedure
from poolsieve.options._samples import DesignFile, SheetColumns, SheetPart


def command(
    existing: Annotated[
        Path | None,
        Argument(metavar="[DESIGN]", help="A design to describe or convert, instead of a new one."),
    ] = None,
    *,
    out: DesignOutOption = None,
    force: ForceOption = False,
    samples: Samples,
    partial: Annotated[
        bool, Option("--partial", help="Leave some places of DESIGN empty, on a short day.")
    ] = False,
    shape: Shape,
    pipette: Pipette,
    procedure: Procedure,
    late: LateTubes,
    k: Annotated[
        int | None,
        Option("--k", help="The number of positives, for the dilution ceiling and the baselines."),
    ] = None,
    form: Annotated[
        Format, Option("--format", help="The summary as a table or JSON, or pool,sample rows.")
    ] = Format.table,
    plates: PlateOptions,
    columns: SheetColumns,
    part: SheetPart,
    control_names: ControlNames,
    design_file: DesignFile,
    loads: LoadsOption = None,
    assay_options: AssayOptions,
    settings: SettingsOption = None,
) -> None:
    """Make a design, or describe or convert one.

    For example: poolsieve design --samples 384 --pools 48 --weight 4 --out design.json

    Plain pools: poolsieve design --sample-sheet scan.csv --pool-size 5 --channels 8 -o today.json

    On a short day: poolsieve design layout.json --sample-sheet today.csv --partial -o today.json

    To have the pools and the weight chosen for you, use `poolsieve plan`.
    """
    from poolsieve import lab

    if out is not None:
        inputs = [samples.sample_sheet, existing, loads, assay_options.assay_file]
        check_writable(out, inputs, force=force)
    outcome = lab.design(
        existing,
        partial=partial or None,
        k=k,
        assay=chosen_assay(assay_options, settings),
        loads=loads,
        settings=settings,
        **step_options(samples, late, columns, part, control_names, design_file),
        **step_options(shape, pipette, procedure, plates),
    )
    tell(outcome)
    save_design(outcome, out, force=force)
    if form is Format.table:
        emit(table_text(outcome.rows()))
    else:
        emit(outcome.csv() if form is Format.csv else outcome.json())
    warn_of(outcome.findings)
    if outcome.is_new and out is None and form is not Format.csv:
        note("Nothing was saved. Add --out design.json to keep this design.")
