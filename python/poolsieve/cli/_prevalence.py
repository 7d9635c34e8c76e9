"""`poolsieve prevalence`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._common import FormatOption, OutOption, SettingsOption, check_outputs
from poolsieve.cli._groups import Only
from poolsieve.cli._study import ReportOption, check_ending, show
from poolsieve.options._assay import AssayFields
from poolsieve.options._option import given
from poolsieve.options._planning import Expectations
from poolsieve.options._reading import Targets
from poolsieve.options._studies import StudyFile, SurveyColumns
from poolsieve.options._surveys import Covariates, Estimation, Questions, VectorIndex
from poolsieve.options._words import LabWords


def command(
    pools: Annotated[
        Path,
        Argument(metavar="POOLS", help="Rows of pool_size,result, or of pool_size,pools,positive."),
    ],
    *,
    plot: Annotated[Path | None, Option(metavar="FILE.svg", help="Write the plot here.")] = None,
    report: ReportOption = None,
    form: FormatOption = None,
    out: OutOption = None,
    settings: SettingsOption = None,
    questions: Questions,
    covariates: Covariates,
    traps: VectorIndex,
    estimation: Estimation,
    assay: Annotated[AssayFields, Only("assay_file")],
    past: Annotated[Expectations, Only("loads")],
    columns: SurveyColumns,
    file: StudyFile,
    targets: Annotated[Targets, Only("control_target", "ct_cutoff")],
    words: LabWords,
) -> None:
    """Estimate the share of positives from a table of pools."""
    from poolsieve import lab

    check_ending(plot, ".svg", "--plot")
    check_ending(report, ".html", "--report")
    check_outputs([out, plot, report], [pools, assay.assay_file, past.loads, settings])
    options = given(questions, covariates, traps, estimation, past, columns, file, targets, words)
    rates = lab.prevalence(pools, assay=assay.assay_file, settings=settings, **options)
    show(rates, form, out, plot, report)
