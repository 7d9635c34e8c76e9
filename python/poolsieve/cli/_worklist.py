"""`poolsieve worklist`."""

from __future__ import annotations

import sys
from typing import Annotated

from poolsieve.cli._common import (
    DesignArgument,
    OutOption,
    SettingsOption,
    check_outputs,
    note,
    tell,
    warn_of,
)
from poolsieve.cli._groups import Only
from poolsieve.options._option import given
from poolsieve.options._pipetting import Pipette, Robots, Transfers
from poolsieve.options._samples import DesignFile


def command(
    design: DesignArgument,
    *,
    out: OutOption = None,
    pipette: Annotated[Pipette, Only("channels")],
    transfers: Transfers,
    robots: Robots,
    design_file: DesignFile,
    settings: SettingsOption = None,
) -> None:
    """Write pipetting instructions for a robot or a person.

    The file's name gives the format: .gwl is for a Tecan, .html is a sheet, and others are CSV.
    Volumes are in microlitres and are checked before anything is written. No physical robot has
    run these files: rehearse with water first.
    """
    from poolsieve import lab
    from poolsieve.lab._worklist import robot_for

    options = given(pipette, transfers, robots, design_file)
    if out is not None:
        setting = None if settings is None else lab.Settings.read(settings).robot
        options["robot"] = robot_for(out, transfers.robot, setting)
    check_outputs([out], [design])
    outcome = lab.worklist(design, settings=settings, **options)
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
