"""`poolsieve calibrate`."""

from __future__ import annotations

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._common import FormatOption, SettingsOption, check_outputs
from poolsieve.cli._study import PastOption, SheetOption, TargetOption, check_ending, show


class Per(str, Enum):
    reaction = "reaction"
    ml = "ml"
    ul = "ul"


def command(
    series: Annotated[
        Path, Argument(metavar="SERIES", help="An export with standards, or copies_per_ml,ct rows.")
    ],
    *,
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE.toml", help="Write the assay here.")
    ] = None,
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Write the report here. Default: beside the assay."),
    ] = None,
    target: TargetOption = None,
    ct_cutoff: Annotated[
        float | None,
        Option(metavar="CT", help="A later Ct is no amplification. Default: every Ct counts."),
    ] = None,
    loads: PastOption = None,
    per: Annotated[
        Per | None,
        Option(
            case_sensitive=False,
            help="The quantities are copies per this. Default: as their heading says, or reaction.",
        ),
    ] = None,
    sample_ul: Annotated[
        float | None,
        Option(metavar="UL", help="Microlitres of sample behind one reaction; gives copies/mL."),
    ] = None,
    lod: Annotated[
        float | None, Option(help="A known LOD, for a series that never reaches it.")
    ] = None,
    quantity_column: Annotated[
        str | None, Option(metavar="NAME", help="The column of known quantities.")
    ] = None,
    sheet: SheetOption = None,
    form: FormatOption = None,
    settings: SettingsOption = None,
) -> None:
    """Fit an assay to a dilution series."""
    from poolsieve import lab

    check_ending(out, ".toml", "--out")
    check_ending(report, ".html", "--report")
    report = report or (out.with_suffix(".html") if out else None)
    check_outputs([out, report], [series, loads, settings])
    calibration = lab.calibrate(
        series,
        target=target,
        ct_cutoff=ct_cutoff,
        loads=loads,
        per=per.value if per else None,
        sample_ul=sample_ul,
        lod=lod,
        quantity_column=quantity_column,
        sheet=sheet,
        settings=settings,
    )
    show(calibration, form, None, report, out)
