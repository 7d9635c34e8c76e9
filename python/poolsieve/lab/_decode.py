"""The step from a design and its results to calls."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from poolsieve._errors import StrPath, listed, named
from poolsieve.design import Design
from poolsieve.lab._decode_record import Exclusions, Export, Round, RunRecord, Slips
from poolsieve.lab._decode_run import decode_run
from poolsieve.lab._inputs import Log

if TYPE_CHECKING:
    from poolsieve import Assay
    from poolsieve.lab._decode_outcome import DecodeOutcome
    from poolsieve.lab._settings import Settings

_ONE_DESIGN = (Design, str, os.PathLike)
# The arguments that have a place of their own in the record. The others are its options.
_RECORDED = (
    *("design", "results", "settings", "retests", "rounds", "shared_with"),
    *("accept", "exclude", "put_in", "left_out"),
)


def decode(
    design: Design | StrPath,
    results: StrPath | Iterable[StrPath],
    *,
    settings: Settings | StrPath | None = None,
    retests: StrPath | Iterable[StrPath] = (),
    rounds: Iterable[tuple[Design | StrPath, Any]] = (),
    shared_with: Design | StrPath | Iterable[Design | StrPath] = (),
    accept: Iterable[str] | Mapping[str, str] = (),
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
        rounds: Each later round's design with its exports, or with None while it is waiting.
        shared_with: The designs of other runs that have wells on this run's plates.
        accept: The codes of the stops that the lab accepts, or a mapping of code to reason.
        exclude: Samples that are `not tested`: ids, files of ids, or a mapping of id to reason.
        put_in, left_out: Known slips, as pairs of a sample's id and a pool's id or well.
        reorient: "rotated" or "transposed", if the plate was run that way.
        panel: Take each target but the control as a pathogen of its own.
        pathogens: The targets of each pathogen, by its name. With `panel`, the rest are added.
        method: As on the command line, with `method_options` such as `{"k": 3}`.
        priors: A file of `sample,prior` rows; the other samples get `prevalence`.

    The other options, such as `confirm`, are named as the flags and settings are.
    """
    given = {name: value for name, value in {**locals(), **options}.items() if value is not None}
    for name in (*_RECORDED, "options"):
        given.pop(name, None)
    for_later = [name for name in given if name.startswith("retests_")]
    first = {name: given.pop(name, None) for name in ("reorient", "sheet", "run")}
    later = {name: given.pop(f"retests_{name}", None) for name in ("sheet", "run")}
    turned = {str(number): how for number, how in given.pop("reorient_round", {}).items()}
    if wrong := {*turned.values()} - {"rotated", "transposed"}:
        raise ValueError(
            f"{named('reorient_round')} takes rotated or transposed, not {min(wrong)!r}"
        )
    if not (exports := _exports("results", results)):
        raise ValueError("give at least one file of results")
    others = [shared_with] if isinstance(shared_with, _ONE_DESIGN) else list(shared_with or ())
    slips: dict[str, Any] = {"put_in": put_in, "left_out": left_out}
    every = [Round(design=design, exports=exports, options=first, shared_with=others, **slips)]
    for own, files in _pairs(rounds):
        number = str(Log().design(own).origin.get("round", len(every) + 1)) if turned else ""
        reading = {**later, "reorient": turned.get(number)}
        every.append(Round(design=own, exports=files, options=reading, shared_with=others))
    if len(turned) > len({each.design for each in every[1:] if each.options["reorient"]}):
        raise ValueError(f"{named('reorient_round')} names a later round that was not given")
    record = RunRecord(
        rounds=every,
        retests=[Export(path=path, options=later) for path in _paths("retests", retests)],
        exclude=exclude,
        accept=_reasons(accept),
        settings=settings,
        options=given,
    )
    if for_later and not (record.retests or every[1:]):
        raise ValueError(f"{named(for_later[0])} is for retests and later rounds; leave it out")
    return _all_accepted(decode_run(record), record)


def _all_accepted(outcome: DecodeOutcome, record: RunRecord) -> DecodeOutcome:
    if unused := [code for code in record.accept if code not in outcome._calls.accepted]:
        stops = dict.fromkeys(each.code for each in outcome.findings if each.severity == "stop")
        if unused[0] in stops:
            problem = "would lift nothing: no sample that it holds has a valid result of its own"
        else:
            problem = f"names no stop of this run, which has {listed(stops) or 'none'}"
        raise ValueError(f"{named('accept', unused[0])} {problem}")
    return outcome


def _reasons(accept: Iterable[str] | Mapping[str, str] | None) -> dict[str, str]:
    if isinstance(accept, Mapping):
        return {code: reason or "" for code, reason in accept.items()}
    return dict.fromkeys([accept] if isinstance(accept, str) else accept or (), "")


def _pairs(rounds: Any) -> Iterable[tuple[Any, list[Any]]]:
    for pair in rounds.items() if isinstance(rounds, Mapping) else rounds or ():
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f"{named('rounds')} takes (design, exports) pairs; got {pair!r:.60}")
        yield pair[0], _exports("rounds", pair[1])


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
