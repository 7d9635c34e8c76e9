"""The assay on the command line: a TOML file, flags that override it, and past loads."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve.options._assay import AssayFields
from poolsieve.options._option import given

if TYPE_CHECKING:
    from poolsieve.assay import Assay

AssayFileOption = Annotated[
    Path | None, Option("--assay", metavar="FILE.toml", help="A file that describes the assay.")
]
LoadsOption = Annotated[
    Path | None,
    Option("--loads", metavar="FILE", help="A file with the Cts or loads of past positives."),
]


class AssayOptions(AssayFields):
    """Take it as a command's parameter, then call `build`."""

    def build(self) -> Assay:
        """The default assay, changed by the file and then by the flags."""
        from poolsieve.assay import Assay
        from poolsieve.io._assay_file import read_assay

        flags = given(self)
        path = flags.pop("assay_file", None)
        return dataclasses.replace(Assay() if path is None else read_assay(path), **flags)
