"""`poolsieve validate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._assay_options import AssayFileOption
from poolsieve.cli._common import FormatOption, OutOption, SettingsOption, check_outputs, share
from poolsieve.cli._study import (
    CutoffOption,
    PastOption,
    ReportOption,
    SheetOption,
    TargetOption,
    check_ending,
    show,
)


def command(
    pairs: Annotated[
        Path,
        Argument(metavar="PAIRS", help="Rows such as sample,ct_alone,ct_pooled, or an export."),
    ],
    pooled: Annotated[
        Path | None,
        Argument(metavar="[POOLED]", help="The pools' results, if they are in a second file."),
    ] = None,
    *,
    pool_size: Annotated[int | None, Option(metavar="N", help="The samples in each pool.")] = None,
    target: TargetOption = None,
    ct_cutoff: CutoffOption = None,
    assay: AssayFileOption = None,
    loads: PastOption = None,
    min_sensitivity: Annotated[
        float | None,
        Option(parser=share, metavar="SHARE", help="Of past positives to keep. Default: 95%."),
    ] = None,
    alone_column: Annotated[str | None, Option(metavar="NAME", help="The results alone.")] = None,
    pooled_column: Annotated[str | None, Option(metavar="NAME", help="Those in pools.")] = None,
    sheet: SheetOption = None,
    report: ReportOption = None,
    form: FormatOption = None,
    out: OutOption = None,
    settings: SettingsOption = None,
) -> None:
    """Show what pooling costs, from positives tested alone and in pools."""
    from poolsieve import lab

    check_ending(report, ".html", "--report")
    check_outputs([out, report], [pairs, pooled, assay, loads, settings])
    validation = lab.validate(
        pairs,
        pooled,
        pool_size=pool_size,
        target=target,
        ct_cutoff=ct_cutoff,
        assay=assay,
        loads=loads,
        min_sensitivity=min_sensitivity,
        alone_column=alone_column,
        pooled_column=pooled_column,
        sheet=sheet,
        settings=settings,
    )
    show(validation, form, out, report)
