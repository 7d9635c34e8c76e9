"""The step from a design and its results to calls."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import poolsieve
from poolsieve._errors import StrPath, listed
from poolsieve.findings._finding import Finding
from poolsieve.io.results._options import Where
from poolsieve.io.results._reader import ResultFiles
from poolsieve.lab import _changes, _panel
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._inputs import Log
from poolsieve.lab._methods import build_decoder
from poolsieve.lab._placing import well_list
from poolsieve.layout import Well
from poolsieve.report._calls import Calls, Pathogen
from poolsieve.results import Results

if TYPE_CHECKING:
    from poolsieve import Assay, Decoding, Design, Retests
    from poolsieve.lab._settings import Settings

_COLUMNS = ("id_column", "well_column", "target_column", "value_column")
_RECORDED = ("target", "control_target", "panel", "pathogens", "ct_cutoff", "match", *_COLUMNS)


def decode(
    design: Design | StrPath,
    results: StrPath | Iterable[StrPath],
    *,
    settings: Settings | StrPath | None = None,
    retests: StrPath | Iterable[StrPath] = (),
    exclude: _changes.Exclusions = (),
    put_in: _changes.Slips = (),
    left_out: _changes.Slips = (),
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
) -> DecodeOutcome:
    """Say which samples are positive and which need a retest.

    Args:
        results: An instrument's export or a typed table; several, one for each plate; or a frame.
        settings: The lab's usual options, which the other arguments override.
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
    if target is not None and (panel or pathogens):
        raise ValueError(
            "--target is for one pathogen; in a panel, group targets as --pathogen NAME=T1,T2"
        )
    log = Log()
    usual = log.settings(
        settings,
        assay=assay,
        target=target,
        control_target=control_target,
        panel=panel,
        pathogens=pathogens,
        ct_cutoff=ct_cutoff,
        match=match,
        id_column=id_column,
        well_column=well_column,
        target_column=target_column,
        value_column=value_column,
    )
    planned = log.design(design, orientation=orientation, index_base=index_base)
    options = {"prevalence": prevalence, "priors": priors, **(method_options or {})}
    decoder = build_decoder(method, options, planned, usual, log)
    reasons = _changes.exclusions(planned, exclude, log)
    pipetted = _changes.as_pipetted(planned, put_in, left_out, log)

    where = Where(sheet=sheet, run=run, **{name: getattr(usual, name) for name in _COLUMNS})
    targets, read, turned = _read(results, planned, usual, where, allow_absent, reorient, log)
    alone: Mapping[str, Retests] = {}
    if retest_files := _paths("retests", retests):
        from poolsieve.lab._retests import gather_retests

        where = dataclasses.replace(where, sheet=retests_sheet, run=retests_run)
        alone = gather_retests(retest_files, planned, targets, usual, where, log)

    def decode_one(name: str, mishaps: Sequence[Finding]) -> Decoding:
        return poolsieve.decode(
            pipetted,
            read[name],
            decoder,
            retests=alone.get(name),
            exclude=sorted(reasons) or None,
            reorient=None if turned else reorient,  # type: ignore[arg-type]
            findings=(*log.findings, *mishaps),
        )

    calls = Calls(
        [
            Pathogen(
                pipetted, read[name], each, name=name, assay=usual.assay, retests=alone.get(name)
            )
            for name, each in _panel.with_shared_mishaps(list(read), decode_one).items()
        ]
    )
    recorded = {
        "method": method,
        **options,
        **{name: getattr(usual, name) for name in _RECORDED},
        "allow_absent": allow_absent,
        "sheet": sheet,
        "run": run,
        "reorient": reorient,
        "retests_sheet": retests_sheet,
        "retests_run": retests_run,
        "orientation": orientation,
        "index_base": index_base,
        "decoder": decoder,
        "assay": usual.assay,
    }
    log.findings = list(calls.findings)
    return DecodeOutcome(
        design=planned,
        method=method,
        _calls=calls,
        _options=_for_the_record(recorded),
        _reasons=reasons,
        **log.fields(),
    )


def _read(
    results: Any,
    design: Design,
    usual: Settings,
    where: Where,
    allow_absent: bool,
    reorient: str | None,
    log: Log,
) -> tuple[Mapping[str, Sequence[str]], dict[str, Results], bool]:
    """Each pathogen's targets and results, and whether reading them reoriented the plate.

    A single pathogen has the name ''.
    """
    if not hasattr(results, "columns"):
        results = _paths("results", results)
        log.read(*results)
    match: Any = usual.match
    files = ResultFiles(
        results,
        design,
        target=usual.targets,
        control_target=usual.control_target,
        match=match,
        where=where,
    )
    _take_controls(files, usual, log)
    is_panel = usual.panel or usual.pathogens
    targets = _panel.pathogens_in(files, usual, log) if is_panel else {"": usual.targets}
    turned = reorient in ("rotated", "transposed") and files.turn(
        str(reorient), targets.values(), usual.ct_cutoff
    )
    log.note(*files.notes)
    read = {}
    for name, own in targets.items():
        read[name], notes = files.read(own, ct_cutoff=usual.ct_cutoff, allow_absent=allow_absent)
        log.note(notes[-1] if (name,) == own or not name else f"{name}: {notes[-1]}")
    return targets, _panel.with_shared_failures(design, read), turned


def _take_controls(files: ResultFiles, usual: Settings, log: Log) -> None:
    """The lab's control wells are checked even if the export does not name them."""
    named = {"negative": usual.negative_controls, "positive": usual.positive_controls}
    kinds = {Well("plate", name).name: kind for kind in named for name in well_list(named[kind])}
    for kind in files.take_controls(kinds):
        wells = listed(well_list(named[kind]))
        message = f"The lab's {kind} control ({wells}) is not in the results, so it went unchecked."
        log.found(Finding("control-absent", "check", message))


def _paths(name: str, given: Any) -> list[StrPath]:
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    paths = list(given) if several else [] if given is None else [given]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ValueError(
            f"{name} must be one or more files, got {given!r:.60}; poolsieve.decode takes objects"
        )
    return paths


def _for_the_record(options: Mapping[str, Any]) -> dict[str, object]:
    """The options that were set, by their flags."""

    def shown(value: object) -> object:
        if isinstance(value, Mapping):
            return "; ".join(f"{name} = {shown(each)}" for name, each in value.items())
        return listed(value, len(value)) if isinstance(value, tuple) else value

    return {
        name.replace("_", "-"): shown(value)
        for name, value in options.items()
        if value is not None and value is not False
    }
