"""`poolsieve validate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument

from poolsieve.cli._assay_options import AssayFileOption
from poolsieve.cli._common import FormatOption, OutOption, SettingsOption, check_outputs
from poolsieve.cli._groups import Only
from poolsieve.cli._study import PastOption, ReportOption, check_ending, show
from poolsieve.options._option import given
from poolsieve.options._reading import Targets
from poolsieve.options._studies import PairColumns, PastPositives, StudyFile
from poolsieve.options._words import LabWords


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
    columns: PairColumns,
    file: StudyFile,
    targets: Annotated[Targets, Only("control_target", "ct_cutoff")],
    words: LabWords,
    assay: AssayFileOption = None,
    loads: PastOption = None,
    past: PastPositives,
    report: ReportOption = None,
    form: FormatOption = None,
    out: OutOption = None,
    settings: SettingsOption = None,
) -> None:
    """Show what pooling costs, from positives tested alone and in pools."""
    from poolsieve import lab

    check_ending(report, ".html", "--report")
    check_outputs([out, report], [pairs, pooled, assay, loads, settings])
    options = given(columns, file, targets, words, past)
    outcome = lab.validate(pairs, pooled, assay=assay, loads=loads, settings=settings, **options)
    show(outcome, form, out, report)
