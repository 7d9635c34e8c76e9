"""`poolsieve decode`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from poolsieve.cli._common import (
    Format,
    FormatOption,
    OutOption,
    check_outputs,
    emit,
    format_for,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._decode_input import RunInput, taking_a_run
from poolsieve.cli._decode_output import calls_table


@taking_a_run
def command(
    run_input: RunInput,
    *,
    form: FormatOption = None,
    out: OutOption = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a report to print.")
    ] = None,
) -> None:
    """Say which samples are positive and which need a retest."""
    check_outputs([out, report], run_input.files)
    form = format_for(form, out)
    if report is not None:
        from poolsieve.report._page import check_report_name

        check_report_name(report)
    decoded = run_input.decode()
    check_outputs([out, report], decoded.inputs)
    tell(decoded)
    emit(calls_table(decoded) if form is Format.table else decoded.text(form.value), out)
    if out is not None or form is not Format.table:  # Nobody may read the calls themselves.
        note(f"Calls: {decoded._calls.totals()}.")
    warn_of(decoded.findings)  # Last, so that they do not scroll away.
    if report is not None:
        decoded.write(report, format="html")
        note(f"Wrote {report}")
