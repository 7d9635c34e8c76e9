"""The step from a design and its results to calls."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from poolsieve._errors import StrPath, named
from poolsieve.lab._decode_record import Exclusions, Export, Round, RunRecord, Slips
from poolsieve.lab._decode_run import decode_run

if TYPE_CHECKING:
    from poolsieve import Assay, Design
    from poolsieve.lab._decode_outcome import DecodeOutcome
    from poolsieve.lab._settings import Settings


def decode(
    design: Design | StrPath,
    results: StrPath | Iterable[StrPath],
    *,
    settings: Settings | StrPath | None = None,
    retests: StrPath | Iterable[StrPath] = (),
    exclude: Exclusions = (),
    put_in: Slips = (),
    left_out: Slips = (),
    reorient: str | None = None,
    target: str | Iterable[str] | None = None,
    control_target: str | None = None,
    panel: bool | None = None,
    pathogens: Mapping[str, str | Iterable[str]] | None = None,
    ct_cutoff: float | None = None,
    match: str | None = None,
    allow_absent: bool = False,
    sheet: str | None = None,
    run: str | None = None,
    retests_sheet: str | None = None,
    retests_run: str | None = None,
    id_column: str | None = None,
    well_column: str | None = None,
    target_column: str | None = None,
    value_column: str | None = None,
    method: str = "bayes",
    method_options: Mapping[str, Any] | None = None,
    assay: Assay | StrPath | None = None,
    prevalence: float | None = None,
    priors: StrPath | None = None,
    orientation: str | None = None,
    index_base: int | None = None,
    **options: Any,
) -> DecodeOutcome:
    """Say which samples are positive and which need a retest.

    Args:
        results: An instrument's export or a typed table; several, one for each plate; or a frame.
        settings: The lab's own options, which the other arguments override.
        retests: Files of samples that were tested alone.
        exclude: Samples that are `not tested`: ids, files of ids, or a mapping of id to reason.
        put_in, left_out: Known slips, as pairs of a sample's id and a pool's id or well.
        reorient: "rotated" or "transposed", if the plate was run that way.
        panel: Take each target but the control as a pathogen of its own.
        pathogens: The targets of each pathogen, by its name. With `panel`, the rest are added.
        method: As on the command line, with `method_options` such as `{"k": 3}`.
        priors: A file of `sample,prior` rows; the other samples get `prevalence`.

    The other options are those of `read_results` and `read_design`.
    """
    given = {name: value for name, value in {**locals(), **options}.items() if value is not None}
    for name in ("design", "results", "settings", "retests", "exclude", "put_in", "left_out"):
        given.pop(name, None)
    del given["options"]
    parts = ("sheet", "run")
    first = {name: given.pop(name, None) for name in ("reorient", *parts)}
    later = {name: given.pop(f"retests_{name}", None) for name in parts}
    exports = _exports("results", results)
    if not exports:
        raise ValueError("give at least one file of results")
    record = RunRecord(
        rounds=[
            Round(design=design, exports=exports, options=first, put_in=put_in, left_out=left_out)
        ],
        retests=[Export(path=path, options=later) for path in _paths("retests", retests)],
        exclude=exclude,
        settings=settings,
        options=given,
    )
    return decode_run(record)


def _exports(name: str, given: Any) -> list[Any]:
    return [given] if hasattr(given, "columns") else _paths(name, given)


def _paths(name: str, given: Any) -> list[StrPath]:
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    paths = list(given) if several else [] if given is None else [given]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ValueError(
            f"{named(name)} must be one or more files, got {given!r:.60}; "
            "poolsieve.decode takes objects"
        )
    return paths
