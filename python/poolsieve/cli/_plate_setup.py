"""`poolsieve plate-setup`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    SettingsOption,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._groups import Only
from poolsieve.cli._worklist import emit_bytes
from poolsieve.options._option import given
from poolsieve.options._plates import Instrument
from poolsieve.options._reading import Controls
from poolsieve.options._samples import DesignFile


def command(
    design: DesignArgument,
    *,
    out: OutOption = None,
    shared_with: Annotated[
        list[Path] | None,
        Option(metavar="DESIGN", help="Another design on the same plates, such as a later round."),
    ] = None,
    instrument: Instrument,
    controls: Annotated[Controls, Only("negative_controls", "positive_controls")],
    design_file: DesignFile,
    settings: SettingsOption = None,
) -> None:
    """Write the plate setup that a QuantStudio or a Bio-Rad CFX imports.

    The pools' names carry the design's fingerprint, which `decode` checks. Name the file .txt for a
    QuantStudio and .plrn for a CFX. No instrument has loaded these files: check the first import.

    For example: poolsieve plate-setup design.json --instrument cfx --target N=FAM -o setup.plrn
    """
    from poolsieve import lab

    outcome = lab.plate_setup(
        design,
        shared_with=shared_with or (),
        settings=settings,
        **given(instrument, controls, design_file),
    )
    if out is None and len(outcome.files) > 1:
        raise ValueError(f"each of the {len(outcome.files)} plates needs a file; give --out")
    written = [] if out is None else outcome.write(out)
    if out is None:
        emit_bytes(b"".join(outcome.files.values()), "utf-8")
    tell(outcome)
    warn_of(outcome.findings)
    for path in written:
        note(f"Wrote {path}")
