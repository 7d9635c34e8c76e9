"""`poolsieve simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from poolsieve import lab
from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    SeedOption,
    SettingsOption,
    check_outputs,
    chosen_assay,
    emit,
    tell,
    warn_of,
)
from poolsieve.cli._groups import Only
from poolsieve.options._decoding import Simulation
from poolsieve.options._option import given
from poolsieve.options._planning import Expectations
from poolsieve.options._reading import Targets
from poolsieve.options._samples import DesignFile


def command(
    design_file: DesignArgument,
    *,
    simulation: Simulation,
    expected: Annotated[Expectations, Only("prevalence", "loads")],
    targets: Annotated[Targets, Only("pathogens", "control_target")],
    seed: SeedOption = 0,
    out: OutOption = None,
    truth: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the positive samples here, with their loads."),
    ] = None,
    settings: SettingsOption = None,
    assay_options: AssayOptions,
    design_input: DesignFile,
) -> None:
    """Simulate the results of a plate, in a file that decode reads."""
    simulated = lab.simulate(
        design_file,
        settings=settings,
        seed=seed,
        assay=chosen_assay(assay_options, settings),
        **given(simulation, expected, targets, design_input),
    )
    check_outputs([out, truth], [*simulated.inputs, assay_options.assay_file])
    emit(simulated.text(), out)
    if truth is not None:
        emit(simulated.truth_text(), truth)
    tell(simulated)
    warn_of(simulated.findings)
