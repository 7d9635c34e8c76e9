"""The options that say how to read results and retests."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.io.results._reader import ReadResults


class Match(str, Enum):
    by_name = "name"
    by_well = "well"
    rows = "rows"
    columns = "columns"


@dataclass(frozen=True)
class ResultsInput:
    """An option group."""

    target: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="The pathogen's target. Repeat it for several."),
    ] = None
    control_target: Annotated[
        str | None,
        Option(metavar="NAME", help="An internal control; where it failed, the pool is missing."),
    ] = None
    ct_cutoff: Annotated[
        float | None,
        Option(metavar="CT", help="A later Ct is negative. By default, one of 40 or more is."),
    ] = None
    match: Annotated[
        Match | None,
        Option(help="Find pools by name, by the design's wells, or filled in rows or columns."),
    ] = None
    allow_absent: Annotated[
        bool, Option("--allow-absent", help="Read pools that are not in the results as missing.")
    ] = False
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The worksheet that holds the results.")
    ] = None
    retests_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The worksheet that holds the retests.")
    ] = None

    def read(self, paths: Sequence[Path], design: Design, doubts: Sequence[str]) -> ReadResults:
        """The results, which carry the `doubts` about the other files among their warnings."""
        from poolsieve.io.results._reader import load_results

        return load_results(
            paths,
            design,
            target=self.target,
            ct_cutoff=self.ct_cutoff,
            control_target=self.control_target,
            match=None if self.match is None else self.match.value,
            allow_absent=self.allow_absent,
            sheet=self.sheet,
            other_warnings=doubts,
        )

    def read_retests(
        self, paths: Sequence[Path], design: Design
    ) -> tuple[dict[int, float | bool], list[str], list[str]]:
        """The retests of all the files, a note on each file, and the warnings about them."""
        from poolsieve.io.results._retests import read_retests

        retests: dict[int, float | bool] = {}
        notes = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for path in paths:
                found = read_retests(
                    path,
                    design,
                    target=self.target,
                    ct_cutoff=self.ct_cutoff,
                    control_target=self.control_target,
                    sheet=self.retests_sheet,
                )
                for index, value in found.items():
                    if (retests.setdefault(index, value) > 0) != (value > 0):
                        raise ValueError(
                            f"{path}: the retest of {design.sample_ids[index]} disagrees with an "
                            "earlier file's; keep only the result that counts"
                        )
                positives = sum(value > 0 for value in found.values())
                notes.append(
                    f"Read {path} as retests: {positives:,} positive, "
                    f"{len(found) - positives:,} negative."
                )
        return retests, notes, [str(warning.message) for warning in caught]
