"""`poolsieve calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._common import FormatOption, SettingsOption, check_outputs
from poolsieve.cli._study import PastOption, check_ending, show
from poolsieve.options._option import given
from poolsieve.options._studies import Standards, StudyFile
from poolsieve.options._words import LabWords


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
        Option(metavar="FILE.html", help="Write the report here. By default, beside the assay."),
    ] = None,
    ct_cutoff: Annotated[
        float | None,
        Option(metavar="CT", help="A later Ct is no amplification. By default, every Ct counts."),
    ] = None,
    loads: PastOption = None,
    standards: Standards,
    file: StudyFile,
    words: LabWords,
    form: FormatOption = None,
    settings: SettingsOption = None,
) -> None:
    """Fit an assay to a dilution series."""
    from poolsieve import lab

    check_ending(out, ".toml", "--out")
    check_ending(report, ".html", "--report")
    report = report or (out.with_suffix(".html") if out else None)
    check_outputs([out, report], [series, loads, settings])
    options = given(standards, file, words)
    outcome = lab.calibrate(series, ct_cutoff=ct_cutoff, loads=loads, settings=settings, **options)
    show(outcome, form, None, report, out)
