"""`poolsieve simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    Readout,
    SeedOption,
    check_outputs,
    emit,
    note,
    share,
    warn,
)
from poolsieve.cli._design_input import DesignInput

if TYPE_CHECKING:
    from poolsieve import Assay, Design, Results, Run


def command(
    design_file: DesignArgument,
    *,
    k: Annotated[int | None, Option("--k", help="The number of positives.")] = None,
    prevalence: Annotated[
        float | None,
        Option(parser=share, metavar="SHARE", help="Or each sample's chance of being positive."),
    ] = None,
    readout: Annotated[Readout, Option(help="Write Ct values, or only verdicts.")] = Readout.ct,
    seed: SeedOption = 0,
    out: OutOption = None,
    truth: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the positive samples here, with their loads."),
    ] = None,
    loads: LoadsOption = None,
    assay_options: AssayOptions,
    design_input: DesignInput,
) -> None:
    """Simulate the results of a plate, in a file that decode reads."""
    from poolsieve import simulate
    from poolsieve._errors import listed
    from poolsieve.io.samples._loads import read_loads

    if (k is None) == (prevalence is None):
        raise ValueError("give either --k, the number of positives, or --prevalence")
    check_outputs([out, truth], [design_file, loads, assay_options.assay_file])
    assay = assay_options.build()
    design = design_input.read(design_file)
    run = simulate(
        design,
        assay,
        k=k,
        prevalence=prevalence,
        load_distribution=None if loads is None else read_loads(loads, assay),
        readout=readout.value,
        seed=seed,
    )
    emit(_results_text(design, run.results), out)
    if truth is not None:
        emit(_truth_text(design, assay, run), truth)
    positives = listed((design.sample_ids[sample] for sample in run.support), 20) or "none"
    note(f"Positive pools: {run.results.positive.sum():,}. Positive samples: {positives}.")
    _warn_of_lost_cts(run.results)


def _results_text(design: Design, results: Results) -> str:
    from poolsieve._write import csv_text

    verdicts = results.positive.tolist()
    if results.ct is None:
        header, cells = "result", ["positive" if each else "negative" for each in verdicts]
    else:
        pairs = zip(verdicts, results.ct.tolist(), strict=True)
        header, cells = "ct", [f"{ct:.2f}" if each else "Undetermined" for each, ct in pairs]
    return csv_text([("pool", header), *zip(design.pool_ids, cells, strict=True)])


def _truth_text(design: Design, assay: Assay, run: Run) -> str:
    from poolsieve._write import csv_text

    loads = run.loads[run.support]
    rows = zip(run.support, loads, assay.ct_of(loads), strict=True)
    return csv_text(
        [
            ("sample", "load", "ct_alone"),
            *((design.sample_ids[j], f"{load:.6g}", f"{ct:.2f}") for j, load, ct in rows),
        ]
    )


def _warn_of_lost_cts(results: Results) -> None:
    from poolsieve.io.results._values import LOWEST_CT, NO_CT_FROM

    if results.ct is None:
        return
    if late := (results.ct >= NO_CT_FROM).sum():
        warn(
            f"{late:,} pools have a Ct of {NO_CT_FROM:g} or more, which decode reads as negative "
            "unless it is given a higher --ct-cutoff."
        )
    if early := (results.ct < LOWEST_CT).sum():
        warn(f"{early:,} pools have a Ct under {LOWEST_CT:g}, which decode reads as missing.")
