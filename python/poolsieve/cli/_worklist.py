"""`poolsieve worklist`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from poolsieve.cli._common import DesignArgument, OutOption, check_outputs, note, warn
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._groups import flag, given

if TYPE_CHECKING:
    from poolsieve.io.worklists import Worklist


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


_KINDS_OF_SUFFIX = {
    ".csv": [Kind.csv],
    ".gwl": [Kind.tecan],
    ".py": [Kind.ot2, Kind.flex],
    ".html": [Kind.sheet],
    ".htm": [Kind.sheet],
}


def _volume(text: str) -> Any:
    return Option(metavar="UL", help=text)


@dataclass(frozen=True)
class _TransferOptions:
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


@dataclass(frozen=True)
class _RobotOptions:
    liquid_class: Annotated[
        str | None, Option(metavar="NAME", help="Tecan: in place of the script's liquid class.")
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
) -> None:
    """Write pipetting instructions for a robot or a person.

    Volumes are in microlitres and are checked before anything is written. Every transfer takes a
    new tip. No physical robot has run these files: rehearse with water first.
    """
    from poolsieve._write import write_atomically
    from poolsieve.io.worklists import make_worklist

    kind = _choose_kind(kind, out)
    _check_robot_options(kind, robot, transfers)
    check_outputs([out], [design])
    worklist = make_worklist(design_input.read(design), **_plain(transfers))
    data = _file_content(worklist, kind, _plain(robot))
    if out is not None:
        write_atomically(out, data)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)  # The encoding and line ends are part of each format.
        sys.stdout.flush()
    else:
        sys.stdout.write(data.decode("latin-1" if kind is Kind.tecan else "utf-8"))
    _summarise(worklist, transfers)
    if out is not None:
        note(f"Wrote {out}")


def _plain(group: object) -> dict[str, Any]:
    return {name: getattr(value, "value", value) for name, value in given(group).items()}


def _choose_kind(kind: Kind | None, out: Path | None) -> Kind:
    suffix = "" if out is None else out.suffix.lower()
    if suffix in (".json", ".pdf", ".xls", ".xlsx"):
        raise ValueError(
            f"a worklist cannot be saved as {suffix}; use .csv, .gwl (Tecan), .py (Opentrons) "
            "or .html (a sheet to print)"
        )
    fitting = _KINDS_OF_SUFFIX.get(suffix)
    if fitting is None:
        return kind or Kind.csv
    if kind is None and len(fitting) == 1:
        return fitting[0]
    if kind is None or kind not in fitting:
        wanted = " or ".join(f"--format {each.value}" for each in fitting)
        raise ValueError(f"{out}: a {suffix} file needs {wanted}; give that, or another name")
    return kind


def _check_robot_options(kind: Kind, robot: _RobotOptions, transfers: _TransferOptions) -> None:
    for name in given(robot):
        users = [Kind.tecan] if name == "liquid_class" else [Kind.ot2, Kind.flex]
        if kind not in users:
            raise ValueError(f"--format {kind.value} does not use {flag(name)}; leave that out")
    if robot.pool_labware is not None and transfers.well_capacity is None:
        raise ValueError("--pool-labware needs --well-capacity: how many uL its wells hold")


def _file_content(worklist: Worklist, kind: Kind, options: dict[str, Any]) -> bytes:
    from poolsieve.io.worklists import _csv, _opentrons, _sheet, _tecan

    if kind is Kind.csv:
        return _csv.csv_bytes(worklist)
    if kind is Kind.tecan:
        return _tecan.tecan_bytes(worklist, **options)
    if kind is Kind.sheet:
        return _sheet.sheet_bytes(worklist)
    return _opentrons.opentrons_bytes(worklist, robot=kind.value, **options)


def _summarise(worklist: Worklist, options: _TransferOptions) -> None:
    from poolsieve._errors import listed
    from poolsieve.io.worklists._volumes import volume_range

    volumes = volume_range(transfer.volume for transfer in worklist.transfers)
    checked = options.sample_volume is not None or worklist.layout.sample_volumes is not None
    note(
        f"Design {worklist.fingerprint}: {len(worklist.transfers):,} transfers of {volumes}, "
        "each with a new tip."
    )
    note(
        f"From {listed(worklist.sample_plates)}: each sample gives "
        f"{volume_range(worklist.drawn_volumes)}"
        + ("." if checked else " (give --sample-volume to check that).")
    )
    note(
        f"Into {listed(worklist.layout.pool_plates)}: each pool gets "
        f"{volume_range(worklist.pool_volumes)}, in wells of {worklist.well_capacity:g} uL."
    )
    for warning in worklist.warnings:
        warn(warning)
