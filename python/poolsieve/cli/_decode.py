"""`poolsieve decode`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import (
    DesignArgument,
    Format,
    FormatOption,
    OutOption,
    check_outputs,
    emit,
    format_for,
    note,
    warn,
)
from poolsieve.cli._decoder_options import DecoderOptions
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import flag, given
from poolsieve.cli._results_input import ResultsInput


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
    retests_files: Annotated[
        list[Path] | None,
        Option(
            "--retests",
            metavar="FILE",
            help="Samples tested alone: sample,ct or an export. Repeat it for several.",
        ),
    ] = None,
    reading: ResultsInput,
    decoder_options: DecoderOptions,
    assay_options: AssayOptions,
    design_input: DesignInput,
) -> None:
    """Say which samples are positive and which need a retest."""
    from poolsieve import decode
    from poolsieve.cli._decode_output import Decoded

    optional = (*(retests_files or ()), decoder_options.priors, assay_options.assay_file)
    inputs = [design_file, *results_files, *filter(None, optional)]
    check_outputs([out, report], inputs)
    form = format_for(form, out)
    assay = assay_options.build() if given(assay_options) else None
    design, how, doubts = design_input.read_quietly(design_file)
    decoder = decoder_options.build(design, assay)
    retests, retest_notes, retest_doubts = (
        reading.read_retests(retests_files, design) if retests_files else (None, [], [])
    )
    results, notes = reading.read(results_files, design, [*retest_doubts, *doubts])
    notes = [how, *notes, *retest_notes]
    for sentence in notes:
        note(sentence)

    decoding = decode(design, results, decoder, retests=retests)
    decoded = Decoded(design, results, decoding, assay, decoder_options.method.value, retests or {})
    emit(decoded.text(form), out)
    warnings = decoding.warnings
    if out is not None or form is not Format.table:  # Nobody may read the calls themselves.
        note(decoded.totals())
        warnings += decoded.unexplained()
    for warning in warnings:  # Last, so that they do not scroll away.
        warn(warning)
    if report is not None:
        from poolsieve.report import write_report

        write_report(
            report,
            design,
            results,
            decoding,
            assay=assay,
            settings={**_settings(decoder_options, reading, design_input), "decoder": decoder},
            inputs=inputs,
            retests=retests,
            notes=notes,
        )
        note(f"Wrote {report}")


def _settings(*groups: object) -> dict[str, object]:
    """The options that were set, by their flags."""
    return {
        flag(name).removeprefix("--"): ", ".join(value)
        if isinstance(value, list)
        else getattr(value, "value", value)
        for group in groups
        for name, value in given(group).items()
        if value is not False
    }
