"""`poolsieve decode`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve import lab
from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import (
    DesignArgument,
    Format,
    FormatOption,
    OutOption,
    SettingsOption,
    check_outputs,
    chosen_assay,
    emit,
    format_for,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._decode_output import calls_table
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import plain
from poolsieve.options._decoding import BenchNotes, CallRules, Method, MethodOptions
from poolsieve.options._option import given
from poolsieve.options._reading import Controls, ResultColumns, ResultParts, Targets
from poolsieve.options._words import LabWords

ResultsArgument = Annotated[
    list[Path],
    Argument(
        metavar="RESULTS...",
        help="An instrument's export, or pool,ct or pool,result rows; one file for each plate.",
    ),
]


def command(
    design_file: DesignArgument,
    results_files: ResultsArgument,
    *,
    form: FormatOption = None,
    out: OutOption = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a report to print.")
    ] = None,
    settings: SettingsOption = None,
    targets: Targets,
    bench: BenchNotes,
    rules: CallRules,
    controls: Controls,
    words: LabWords,
    columns: ResultColumns,
    parts: ResultParts,
    design_input: DesignInput,
    method: Method,
    method_options: MethodOptions,
    assay_options: AssayOptions,
) -> None:
    """Say which samples are positive and which need a retest."""
    check_outputs([out, report], [design_file, *results_files])
    form = format_for(form, out)
    if report is not None:
        from poolsieve.report._page import check_report_name

        check_report_name(report)
    decoded = lab.decode(
        design_file,
        results_files,
        settings=settings,
        assay=chosen_assay(assay_options, settings),
        method_options=given(method_options),
        **given(targets, bench, rules, controls, words, columns, parts, method),
        **plain(design_input),
    )
    if assay_options.assay_file is not None:
        decoded = replace(decoded, inputs=(*decoded.inputs, assay_options.assay_file))
    check_outputs([out, report], decoded.inputs)
    tell(decoded)
    emit(calls_table(decoded) if form is Format.table else decoded.text(form.value), out)
    if out is not None or form is not Format.table:  # Nobody may read the calls themselves.
        note(f"Calls: {decoded._calls.totals()}.")
    warn_of(decoded.findings)  # Last, so that they do not scroll away.
    if report is not None:
        decoded.write(report, format="html")
        note(f"Wrote {report}")
