"""The assay on the command line: a TOML file, flags that override it, and past loads."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from typer import Option

from poolsieve.cli._groups import given

if TYPE_CHECKING:
    from poolsieve.assay import Assay

AssayFileOption = Annotated[
    Path | None, Option("--assay", metavar="FILE.toml", help="The assay's settings.")
]
LoadsOption = Annotated[
    Path | None,
    Option("--loads", metavar="FILE", help="Past Ct values or loads, in place of the log-normal."),
]


@dataclass(frozen=True)
class AssayOptions:
    """An option group: take it as a parameter, then call `build`."""

    heading: ClassVar[str] = "The assay"

    assay_file: AssayFileOption = None
    lod: Annotated[float | None, Option(help="Limit of detection, copies/mL.")] = None
    load_mean: Annotated[float | None, Option(help="Mean log10 load of positives.")] = None
    load_sd: Annotated[float | None, Option(help="Its standard deviation.")] = None
    volume_sd: Annotated[float | None, Option(help="Relative dispensing error.")] = None
    volume_max: Annotated[float | None, Option(help="Largest dispensing error.")] = None
    false_positive: Annotated[float | None, Option(help="Rate of false positive pools.")] = None
    false_negative: Annotated[float | None, Option(help="Rate of false negative pools.")] = None
    ct_at_lod: Annotated[float | None, Option(help="Ct at the limit of detection.")] = None
    ct_slope: Annotated[float | None, Option(help="Cycles per tenfold dilution.")] = None
    ct_sd: Annotated[float | None, Option(help="Noise of a Ct, in cycles.")] = None
    detection: Annotated[
        Literal["threshold", "poisson"] | None,
        Option(
            help="poisson: molecules are counted, and the LOD is a kit's stated 95% limit. "
            "threshold, the default: a pool amplifies exactly from the LOD up."
        ),
    ] = None

    def build(self) -> Assay:
        """The default assay, changed by the file and then by the flags."""
        from poolsieve.assay import Assay
        from poolsieve.io._assay_file import read_assay

        flags = given(self)
        path = flags.pop("assay_file", None)
        return dataclasses.replace(Assay() if path is None else read_assay(path), **flags)
