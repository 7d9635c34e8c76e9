"""`poolsieve plate-setup`."""

from __future__ import annotations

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
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import plain
from poolsieve.cli._worklist import emit_bytes


def command(
    design: DesignArgument,
    *,
    instrument: Annotated[
        str | None,
        Option(metavar="NAME", help="cfx, quantstudio, or a model: quantstudio-3, -5, -6 or -7."),
    ] = None,
    target: Annotated[
        list[str] | None,
        Option(metavar="NAME=DYE", help="Each target and internal control, such as N=FAM."),
    ] = None,
    negative_controls: Annotated[
        list[str] | None, Option(metavar="WELLS", help="The wells of the negative controls.")
    ] = None,
    positive_controls: Annotated[
        list[str] | None, Option(metavar="WELLS", help="The wells of the positive controls.")
    ] = None,
    passive_reference: Annotated[
        str | None, Option(metavar="DYE", help="QuantStudio: such as ROX.  [default: none]")
    ] = None,
    plate_type: Annotated[
        str | None, Option(metavar="white|clear", help="CFX: the wells.  [default: white]")
    ] = None,
    protocol: Annotated[
        str | None, Option(metavar="NAME.prcl", help="CFX: the protocol to run.")
    ] = None,
    out: OutOption = None,
    design_input: DesignInput,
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
        instrument=instrument,
        dyes=_dyes(target) if target else None,
        negative_controls=negative_controls or None,
        positive_controls=positive_controls or None,
        passive_reference=passive_reference,
        plate_type=plate_type,
        protocol=protocol,
        settings=settings,
        **plain(design_input),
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


def _dyes(pairs: list[str]) -> dict[str, str]:
    dyes: dict[str, str] = {}
    for pair in pairs:
        name, _, dye = (part.strip() for part in pair.rpartition("="))
        if not (name and dye):
            raise ValueError(f"give --target with its dye, as in N=FAM; got {pair!r}")
        if dyes.setdefault(name, dye) != dye:
            raise ValueError(f"--target {name} is given with two dyes; keep one")
    return dyes
