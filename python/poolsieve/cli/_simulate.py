"""`poolsieve simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from poolsieve import lab
from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    Readout,
    SeedOption,
    SettingsOption,
    check_outputs,
    chosen_assay,
    emit,
    shares,
    tell,
    warn_of,
)
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import plain
from poolsieve.cli._results_input import pathogens_from


def command(
    design_file: DesignArgument,
    *,
    k: Annotated[
        int | None, Option("--k", help="The number of positives, of each pathogen.")
    ] = None,
    prevalence: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]SHARE",
            help="Or each sample's chance of being positive. Repeat it by name for a panel.",
        ),
    ] = None,
    pathogen: Annotated[
        list[str] | None,
        Option(metavar="NAME[=T1,T2]", help="A pathogen of a panel, and its targets. Repeat it."),
    ] = None,
    control_target: Annotated[
        str | None, Option(metavar="NAME", help="Add an internal control to every pool.")
    ] = None,
    readout: Annotated[Readout, Option(help="Write Ct values, or only verdicts.")] = Readout.ct,
    seed: SeedOption = 0,
    out: OutOption = None,
    truth: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the positive samples here, with their loads."),
    ] = None,
    loads: LoadsOption = None,
    settings: SettingsOption = None,
    assay_options: AssayOptions,
    design_input: DesignInput,
) -> None:
    """Simulate the results of a plate, in a file that decode reads."""
    simulated = lab.simulate(
        design_file,
        settings=settings,
        k=k,
        prevalence=shares(prevalence),
        pathogens=pathogens_from(pathogen or ()),
        control_target=control_target,
        readout=readout.value,
        seed=seed,
        assay=chosen_assay(assay_options, settings),
        loads=loads,
        **plain(design_input),
    )
    check_outputs([out, truth], [*simulated.inputs, assay_options.assay_file])
    emit(simulated.text(), out)
    if truth is not None:
        emit(simulated.truth_text(), truth)
    tell(simulated)
    warn_of(simulated.findings)
