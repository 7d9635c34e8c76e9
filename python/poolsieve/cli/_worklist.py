"""`poolsieve worklist`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, ClassVar

from typer import Option

from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    SettingsOption,
    check_outputs,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import plain


class Kind(str, Enum):
    csv = "csv"
    tecan = "tecan"
    ot2 = "ot2"
    flex = "flex"
    sheet = "sheet"


class Order(str, Enum):
    rows = "rows"
    columns = "columns"


class Mount(str, Enum):
    left = "left"
    right = "right"


class TipPer(str, Enum):
    transfer = "transfer"
    sample = "sample"


def _volume(text: str) -> Any:
    return Option(metavar="UL", help=text)


@dataclass(frozen=True)
class _TransferOptions:
    heading: ClassVar[str] = "Transfers"

    volume: Annotated[float | None, _volume("Volume of each transfer.  [default: 10]")] = None
    pool_volume: Annotated[
        float | None, _volume("Instead, the volume of each pool, shared among its samples.")
    ] = None
    min_volume: Annotated[
        float | None, _volume("The least that you can pipette.  [default: 1]")
    ] = None
    well_capacity: Annotated[
        float | None, _volume("What a pool's well holds.  [default: 2000; 112 for 384 wells]")
    ] = None
    sample_volume: Annotated[
        float | None, _volume("What each sample holds.  [default: from the sample sheet]")
    ] = None
    dead_volume: Annotated[
        float | None, _volume("What must stay in each sample's well.  [default: 0]")
    ] = None
    sample_order: Annotated[
        Order | None,
        Option(help="How samples fill their plates, if the design has no wells for them."),
    ] = None
    rack_shape: Annotated[
        str | None, Option(metavar="ROWSxCOLUMNS", help="Of smaller sample racks, such as 4x6.")
    ] = None
    tip_per: Annotated[
        TipPer | None,
        Option(help="sample: one tip for all its pools, from above.  [default: transfer]"),
    ] = None
    mix: Annotated[
        int | None, Option(metavar="STROKES", help="Mix each finished pool, with a new tip.")
    ] = None


@dataclass(frozen=True)
class _RobotOptions:
    heading: ClassVar[str] = "Robots"

    liquid_class: Annotated[
        str | None, Option(metavar="NAME", help="Tecan: in place of the script's liquid class.")
    ] = None
    tip_capacity: Annotated[
        float | None, _volume("Tecan: larger transfers are made in parts.  [default: 950]")
    ] = None
    pipette: Annotated[
        str | None,
        Option(metavar="NAME", help="Opentrons: the pipette.  [default: the smallest that fits]"),
    ] = None
    mount: Annotated[Mount | None, Option(help="Opentrons: its mount.  [default: left]")] = None
    sample_labware: Annotated[
        str | None, Option(metavar="NAME", help="Opentrons: load name of the sample plates.")
    ] = None
    pool_labware: Annotated[
        str | None, Option(metavar="NAME", help="Opentrons: load name of the pool plates.")
    ] = None
    mix_pipette: Annotated[
        str | None, Option(metavar="NAME", help="Opentrons: a second, larger pipette for --mix.")
    ] = None


def command(
    design: DesignArgument,
    *,
    kind: Annotated[
        Kind | None,
        Option("--format", help="By default from the name: .gwl is tecan, .html sheet, else csv."),
    ] = None,
    out: OutOption = None,
    transfers: _TransferOptions,
    robot: _RobotOptions,
    design_input: DesignInput,
    settings: SettingsOption = None,
) -> None:
    """Write pipetting instructions for a robot or a person.

    Volumes are in microlitres and are checked before anything is written. No physical robot has
    run these files: rehearse with water first.
    """
    from poolsieve import lab
    from poolsieve.lab._worklist import robot_for

    name: str | None = None if kind is None else kind.value
    if out is not None:
        name = robot_for(out, name, None if settings is None else lab.Settings.read(settings).robot)
    check_outputs([out], [design])
    options = {**plain(transfers), **plain(robot), **plain(design_input)}
    outcome = lab.worklist(design, robot=name, settings=settings, **options)
    if out is None:
        emit_bytes(outcome.data, "latin-1" if outcome.robot == "tecan" else "utf-8")
    else:
        outcome.write(out)
    tell(outcome)
    warn_of(outcome.findings)
    if out is not None:
        note(f"Wrote {out}")


def emit_bytes(data: bytes, encoding: str) -> None:
    """Send a file to standard output with the encoding and line ends of its format."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    else:
        sys.stdout.write(data.decode(encoding))
