"""The options for a design's samples, wells and file, which `design` and `plan` share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from poolsieve.cli._common import note, warn_of
from poolsieve.cli._groups import Only
from poolsieve.options._option import given
from poolsieve.options._plates import Plates
from poolsieve.options._words import LabWords

if TYPE_CHECKING:
    from poolsieve.lab._placing import Placed


DesignOutOption = Annotated[
    Path | None,
    Option("--out", "-o", metavar="FILE", help="Save the design: .json, or .csv for pairs."),
]
PlateOptions = Annotated[Plates, Only("plate_size", "controls")]
ControlNames = Annotated[LabWords, Only("positive_control_names", "negative_control_names")]


def step_options(*groups: Any) -> dict[str, Any]:
    """`given`, for the steps that call a sample sheet's `sheet` its `worksheet`."""
    return {"worksheet" if name == "sheet" else name: each for name, each in given(*groups).items()}


def save_design(outcome: Placed, out: Path | None, *, force: bool) -> None:
    """Write the design, if a file was named."""
    if out is not None:
        findings = outcome.write(out, overwrite=force)
        note(f"Wrote {out}")
        warn_of(findings)


def check_writable(path: Path, inputs: Iterable[Path | None], *, force: bool) -> None:
    """Stop if `path` is an input, has no folder, or exists and may not be replaced."""
    from poolsieve._errors import file_error
    from poolsieve._write import refuse_existing, refuse_input

    refuse_input(path, [name for name in inputs if name is not None and name.exists()])
    if path.is_dir():
        raise file_error(path, "is a folder; name a file")
    if not path.parent.is_dir():
        raise file_error(path, "is in a folder that does not exist; make the folder first")
    if not force:
        refuse_existing(path)
