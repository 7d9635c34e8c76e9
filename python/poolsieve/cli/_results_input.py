"""The options that say what the results hold, and how to read them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, ClassVar

from typer import Option

from poolsieve.cli._groups import plain


class Match(str, Enum):
    by_name = "name"
    by_well = "well"
    rows = "rows"
    columns = "columns"


def _name(text: str) -> Any:
    return Option(metavar="NAME", help=text)


@dataclass(frozen=True)
class TargetOptions:
    heading: ClassVar[str] = "Targets"

    target: Annotated[
        list[str] | None, _name("The pathogen's target. Repeat it for several of one pathogen.")
    ] = None
    control_target: Annotated[
        str | None, _name("An internal control; where it failed, the pool is missing.")
    ] = None
    panel: Annotated[
        bool | None,
        Option("--panel/--no-panel", help="Take each target but the control as its own pathogen."),
    ] = None
    pathogen: Annotated[
        list[str] | None,
        Option(metavar="NAME=T1,T2", help="A pathogen of a panel, and its targets. Repeat it."),
    ] = None
    ct_cutoff: Annotated[
        float | None,
        Option(metavar="CT", help="A later Ct is negative. By default, one of 40 or more is."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """As `lab.decode` takes them."""
        options = plain(self)
        return {"pathogens": pathogens_from(options.pop("pathogen", ())), **options}


@dataclass(frozen=True)
class ReadingOptions:
    heading: ClassVar[str] = "Reading the results"

    match: Annotated[
        Match | None,
        Option(help="Find pools by name, by the design's wells, or filled in rows or columns."),
    ] = None
    allow_absent: Annotated[
        bool, Option("--allow-absent", help="Read pools that are not in the results as missing.")
    ] = False
    id_column: Annotated[str | None, _name("The heading of the pools' names.")] = None
    well_column: Annotated[str | None, _name("The heading of the wells.")] = None
    target_column: Annotated[str | None, _name("The heading of the targets.")] = None
    value_column: Annotated[str | None, _name("The heading of the Cts or verdicts.")] = None
    sheet: Annotated[str | None, _name("The worksheet that holds the results.")] = None
    run: Annotated[str | None, _name("The run that does, in a file of several.")] = None
    retests_sheet: Annotated[str | None, _name("The worksheet that holds the retests.")] = None
    retests_run: Annotated[str | None, _name("The run that does.")] = None


def pathogens_from(options: Iterable[str]) -> dict[str, list[str]] | None:
    """The targets in each --pathogen NAME=T1,T2. A name alone is its own target."""
    pathogens: dict[str, list[str]] = {}
    for option in options:
        name, equals, listing = (part.strip() for part in option.partition("="))
        targets = [target.strip() for target in listing.split(",")] if equals else [name]
        if not (name and all(targets)):
            raise ValueError(f"write --pathogen as NAME=TARGET,TARGET; got {option!r}")
        pathogens.setdefault(name, []).extend(targets)
    return pathogens or None
