"""Decoding a run from its record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import poolsieve
from poolsieve._errors import listed, named
from poolsieve.findings._finding import Finding
from poolsieve.io.results._options import Where
from poolsieve.io.results._reader import ResultFiles
from poolsieve.lab import _changes, _panel
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._inputs import Log
from poolsieve.lab._methods import build_decoder
from poolsieve.lab._placing import well_list
from poolsieve.layout import Well
from poolsieve.options._decoding import CallRules, Method
from poolsieve.options._option import arguments_for, options_of
from poolsieve.options._reading import Controls, ResultColumns, ResultParts, Targets
from poolsieve.report._calls import Calls, Pathogen

if TYPE_CHECKING:
    from poolsieve import Decoding, Design, Results, Retests
    from poolsieve.lab._decode_record import RunRecord
    from poolsieve.lab._settings import Settings

READING = (Targets, ResultColumns, Controls, ResultParts)
_STORED = [group for group in (*READING, CallRules) if group._section]
_DESIGN_FILE = ("orientation", "index_base")
_COLUMNS = ("id_column", "well_column", "target_column", "value_column")


def decode_run(record: RunRecord) -> DecodeOutcome:
    """Read the run's files, and call every sample."""
    log, (first,) = Log(), record.rounds
    options = _checked({**record.options, **first.options})
    settings = log.settings(
        record.settings, assay=options.get("assay"), **arguments_for(options, *_STORED)
    )
    planned = log.design(first.design, **{name: options.get(name) for name in _DESIGN_FILE})
    method = options.get("method", "bayes")
    decoder = build_decoder(method, options, planned, settings, log)
    reasons = _changes.exclusions(planned, record.exclude, log)
    pipetted = _changes.as_pipetted(planned, first.put_in, first.left_out, log)

    columns = {name: getattr(settings, name) for name in _COLUMNS}
    where = Where(sheet=options.get("sheet"), run=options.get("run"), **columns)
    reorient, allow_absent = options.get("reorient"), options.get("allow_absent", False)
    targets, read, turned = _read(
        first.exports, planned, settings, where, allow_absent, reorient, log
    )
    alone: Mapping[str, Retests] = {}
    if record.retests:
        from poolsieve.lab._retests import gather_retests

        where = Where(**{**columns, **record.retests[0].options})
        paths = [each.path for each in record.retests]
        alone = gather_retests(paths, planned, targets, settings, where, log)

    def decode_one(name: str, mishaps: Sequence[Finding]) -> Decoding:
        return poolsieve.decode(
            pipetted,
            read[name],
            decoder,
            retests=alone.get(name),
            exclude=sorted(reasons) or None,
            reorient=None if turned else reorient,
            findings=(*log.findings, *mishaps),
        )

    calls = Calls(
        [
            Pathogen(
                pipetted, read[name], each, name=name, assay=settings.assay, retests=alone.get(name)
            )
            for name, each in _panel.with_shared_mishaps(list(read), decode_one).items()
        ]
    )
    log.findings = list(calls.findings)
    used = {"method": method, **arguments_for(vars(settings), *READING), **options}
    used |= {**used.pop("method_options", {}), "decoder": decoder, "assay": settings.assay}
    return DecodeOutcome(
        design=planned,
        method=method,
        _calls=calls,
        _options=_for_the_report(used),
        _reasons=reasons,
        **log.fields(),
    )


def _checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given."""
    known = {name for group in (*READING, CallRules, Method) for name in options_of(group)}
    if unknown := options.keys() - known - {"assay", "method_options", "reorient", *_DESIGN_FILE}:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    if "target" in given and (given.get("panel") or given.get("pathogens")):
        raise ValueError(
            f"{named('target')} is for one pathogen; in a panel, give each pathogen's targets "
            f"with {named('pathogens')}"
        )
    return given


def _read(
    results: Any,
    design: Design,
    settings: Settings,
    where: Where,
    allow_absent: bool,
    reorient: str | None,
    log: Log,
) -> tuple[Mapping[str, Sequence[str]], dict[str, Results], bool]:
    """Each pathogen's targets and results, and whether reading them reoriented the plate.

    A single pathogen has the name ''.
    """
    log.read(*(each for each in results if not hasattr(each, "columns")))
    match: Any = settings.match
    files = ResultFiles(
        results,
        design,
        target=settings.targets,
        control_target=settings.control_target,
        match=match,
        where=where,
    )
    _take_controls(files, settings, log)
    is_panel = settings.panel or settings.pathogens
    targets = _panel.pathogens_in(files, settings, log) if is_panel else {"": settings.targets}
    turned = reorient in ("rotated", "transposed") and files.turn(
        str(reorient), targets.values(), settings.ct_cutoff
    )
    log.note(*files.notes)
    read = {}
    for name, own in targets.items():
        read[name], notes = files.read(own, ct_cutoff=settings.ct_cutoff, allow_absent=allow_absent)
        log.note(notes[-1] if (name,) == own or not name else f"{name}: {notes[-1]}")
    return targets, _panel.with_shared_failures(design, read), turned


def _take_controls(files: ResultFiles, settings: Settings, log: Log) -> None:
    """The lab's control wells are checked even if the export does not name them."""
    named = {"negative": settings.negative_controls, "positive": settings.positive_controls}
    kinds = {Well("plate", name).name: kind for kind in named for name in well_list(named[kind])}
    for kind in files.take_controls(kinds):
        wells = listed(well_list(named[kind]))
        message = f"The lab's {kind} control ({wells}) is not in the results, so it went unchecked."
        log.found(Finding("control-absent", "check", message))


def _for_the_report(options: Mapping[str, Any]) -> dict[str, object]:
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
