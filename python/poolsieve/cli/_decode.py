"""`poolsieve decode`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, ClassVar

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
from poolsieve.cli._decoder_options import DecoderOptions
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import plain
from poolsieve.cli._results_input import ReadingOptions, TargetOptions


class Turn(str, Enum):
    rotated = "rotated"
    transposed = "transposed"


def _slip(text: str) -> Any:
    return Option(metavar="ID=POOL", help=text)


@dataclass(frozen=True)
class _Bench:
    heading: ClassVar[str] = "What happened at the bench"

    retests: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Samples tested alone: sample,ct or an export. Repeat it for several.",
        ),
    ] = None
    exclude: Annotated[
        list[str] | None,
        Option(
            metavar="ID|FILE",
            help="A sample that was clotted, lost or never pooled: it is not tested. Repeat it.",
        ),
    ] = None
    put_in: Annotated[list[str] | None, _slip("A sample went into a pool that is not its.")] = None
    left_out: Annotated[list[str] | None, _slip("A sample missed one of its pools.")] = None
    reorient: Annotated[
        Turn | None, Option(help="The plate was run turned by half, or with rows for columns.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """As `lab.decode` takes them."""
        options = plain(self)
        for name in options.keys() & {"put_in", "left_out"}:
            options[name] = [_sample_and_pool(text) for text in options[name]]
        return options


def command(
    design_file: DesignArgument,
    results_files: Annotated[
        list[Path],
        Argument(
            metavar="RESULTS...",
            help="An instrument's export, or pool,ct or pool,result rows; one file for each plate.",
        ),
    ],
    *,
    form: FormatOption = None,
    out: OutOption = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a report to print.")
    ] = None,
    settings: SettingsOption = None,
    targets: TargetOptions,
    bench: _Bench,
    reading: ReadingOptions,
    design_input: DesignInput,
    decoder_options: DecoderOptions,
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
        **targets.keywords(),
        **bench.keywords(),
        **plain(reading),
        **plain(design_input),
        **decoder_options.keywords(),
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


def _sample_and_pool(text: str) -> tuple[str, str]:
    sample, _, pool = text.rpartition("=")
    if not (sample and pool):
        raise ValueError(f"write a slip as ID=POOL, such as S12=P7; got {text!r}")
    return sample, pool
