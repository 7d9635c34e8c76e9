"""`poolsieve prevalence`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from typer import Argument, Option

from poolsieve.cli._assay_options import AssayFileOption
from poolsieve.cli._common import FormatOption, OutOption, SettingsOption, check_outputs, share
from poolsieve.cli._groups import plain
from poolsieve.cli._study import (
    CutoffOption,
    PastOption,
    ReportOption,
    SheetOption,
    TargetOption,
    check_ending,
    show,
)


@dataclass(frozen=True)
class _Estimate:
    heading: ClassVar[str] = "The estimate"

    method: Annotated[
        str | None, Option(metavar="NAME", help="firth (the default), mle, gart or mir.")
    ] = None
    interval: Annotated[
        str | None,
        Option(metavar="NAME", help="skew-score (the default), score, likelihood-ratio or wald."),
    ] = None
    level: Annotated[
        float | None, Option(parser=share, metavar="SHARE", help="Of the interval. Default: 95%.")
    ] = None
    sensitivity: Annotated[
        float | None, Option(parser=share, metavar="SHARE", help="Of the test on a pool.")
    ] = None
    specificity: Annotated[
        float | None, Option(parser=share, metavar="SHARE", help="Of the test on a pool.")
    ] = None
    assay: AssayFileOption = None
    loads: PastOption = None


@dataclass(frozen=True)
class _Reading:
    heading: ClassVar[str] = "Reading the file"

    pool_size: Annotated[
        int | None, Option(metavar="N", help="Of every pool, if no column has it.")
    ] = None
    target: TargetOption = None
    ct_cutoff: CutoffOption = None
    size_column: Annotated[str | None, Option(metavar="NAME", help="Samples in a pool.")] = None
    result_column: Annotated[
        str | None, Option(metavar="NAME", help="The result, or the count of positive pools.")
    ] = None
    pools_column: Annotated[str | None, Option(metavar="NAME", help="Pools in a row.")] = None
    ct_column: Annotated[str | None, Option(metavar="NAME", help="A pool's Ct.")] = None
    date_column: Annotated[str | None, Option(metavar="NAME", help="The date.")] = None
    date_order: Annotated[
        str | None, Option(metavar="ORDER", help="dmy or mdy, if the dates do not show it.")
    ] = None
    sheet: SheetOption = None


def command(
    pools: Annotated[
        Path,
        Argument(metavar="POOLS", help="Rows of pool_size,result, or of pool_size,pools,positive."),
    ],
    *,
    by: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN",
            help="Group by a column, or the date's day, week, epiweek, month or year; repeatable.",
        ),
    ] = None,
    scale: Annotated[
        float | None, Option(metavar="N", help="Give rates per this many, such as 1000.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.svg", help="Write the plot here.")] = None,
    report: ReportOption = None,
    form: FormatOption = None,
    out: OutOption = None,
    settings: SettingsOption = None,
    estimate: _Estimate,
    reading: _Reading,
) -> None:
    """Estimate the share of positives from a table of pools."""
    from poolsieve import lab

    check_ending(plot, ".svg", "--plot")
    check_ending(report, ".html", "--report")
    check_outputs([out, plot, report], [pools, estimate.assay, estimate.loads, settings])
    options = plain(estimate) | plain(reading)
    rates = lab.prevalence(pools, by=by, scale=scale, settings=settings, **options)
    show(rates, form, out, plot, report)
