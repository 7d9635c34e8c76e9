"""The options for a design's samples, wells and file, which `design` and `plan` share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from poolsieve.cli._common import ForceOption, note, warn_of
from poolsieve.cli._groups import Only, given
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


@dataclass(frozen=True)
class DesignOutput:
    """An option group: call `check` before any long work, pass on `places`, and then `save`."""

    samples: Annotated[
        int | None, Option(metavar="N", help="The number of samples, named S1, S2, ...")
    ] = None
    sample_sheet: Annotated[
        Path | None,
        Option(metavar="FILE", help="Instead, a rack scan or a list of ids, with optional wells."),
    ] = None
    sample_id_column: Annotated[
        str | None,
        Option("--sample-id-column", "--id-column", metavar="NAME", help="The sheet's ids."),
    ] = None
    sample_well_column: Annotated[
        str | None,
        Option("--sample-well-column", "--well-column", metavar="NAME", help="The sheet's wells."),
    ] = None
    sample_plate_column: Annotated[
        str | None,
        Option("--sample-plate-column", "--plate-column", metavar="NAME", help="Its racks."),
    ] = None
    worksheet: Annotated[
        str | None, Option("--sheet", metavar="NAME", help="Its worksheet, among several.")
    ] = None
    plate_size: Annotated[
        int | None, Option(metavar="96|384", help="Wells on each plate of pools.  [default: 96]")
    ] = None
    controls: Annotated[
        list[str] | None,
        Option(metavar="WELLS", help="Wells to leave free on each plate, such as H11,H12."),
    ] = None
    out: Annotated[
        Path | None,
        Option("--out", "-o", metavar="FILE", help="Save the design: .json, or .csv for pairs."),
    ] = None
    force: ForceOption = False

    def check(self, inputs: Iterable[Path | None]) -> None:
        """Refuse now what would otherwise be refused after the work."""
        if self.out is not None:
            check_writable(self.out, [self.sample_sheet, *inputs], force=self.force)

    def places(self) -> dict[str, Any]:
        """The keywords of a step that makes a design."""
        options = given(self).items()
        return {name: each for name, each in options if each != [] and name not in ("out", "force")}

    def save(self, outcome: Placed) -> None:
        """Write the design, if a file was named."""
        if self.out is not None:
            findings = outcome.write(self.out, overwrite=self.force)
            note(f"Wrote {self.out}")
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
