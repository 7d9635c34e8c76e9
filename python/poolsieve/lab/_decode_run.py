"""Decoding a run from its record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import poolsieve
from poolsieve._errors import listed, named
from poolsieve.lab import _changes, _panel
from poolsieve.lab._decode_files import DESIGN_FILE, RunFiles
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._inputs import Log
from poolsieve.lab._methods import build_decoder
from poolsieve.options._decoding import CallRules, Method
from poolsieve.options._option import arguments_for, options_of, refuse_unknown
from poolsieve.options._reading import READING
from poolsieve.report._calls import Calls, Pathogen

if TYPE_CHECKING:
    from poolsieve import Decoding, Finding
    from poolsieve.lab._decode_record import RunRecord


def decode_run(record: RunRecord) -> DecodeOutcome:
    """Read the run's files, and call every sample."""
    log, options = Log(), _checked(record.options)
    stored = arguments_for(options, *(group for group in (*READING, CallRules) if group._section))
    settings = log.settings(record.settings, assay=options.get("assay"), **stored)
    files = RunFiles(record, settings, log)
    method = options.get("method", "bayes")
    decoder = build_decoder(method, options, files.design, settings, log)
    reasons = _changes.exclusions(files.design, record.exclude, log)
    first, *later = files.read_rounds(reasons)
    retests = files.read_retests(first)

    def decode_one(name: str, mishaps: Sequence[Finding]) -> Decoding:
        return poolsieve.decode(
            first.pipetted,
            first.pathogens[name].results,
            decoder,
            retests=retests[name] or None,
            exclude=sorted(reasons) or None,
            findings=(*log.findings, *mishaps),
            rounds=[(each.pipetted, each.results_of(name)) for each in later],
            confirm=bool(settings.confirm),
            accept=record.accept,
            assay=settings.assay,
        )

    pathogens = [
        Pathogen(
            first.pipetted,
            first.pathogens[name].results,
            decoding,
            name=name,
            assay=settings.assay,
            retests=retests[name],
            waiting=[each.waiting for each in (first, *later)],
        )
        for name, decoding in _panel.with_shared_mishaps(list(first.pathogens), decode_one).items()
    ]
    calls = Calls(pathogens, files.controls)
    log.findings = list(calls.findings)
    used = {"method": method, **arguments_for(vars(settings), *READING, CallRules), **options}
    used |= {**used.pop("method_options", {}), "decoder": decoder, "assay": settings.assay}
    return DecodeOutcome(
        design=files.design,
        method=method,
        _calls=calls,
        _options=_for_the_report(used, record),
        _reasons=reasons,
        _later=tuple(each.planned for each in later),
        _settings=settings,
        **log.fields(),
    )


def _checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given."""
    known = {name for group in (*READING, CallRules, Method) for name in options_of(group)}
    refuse_unknown(options, known | {"assay", "method_options", *DESIGN_FILE})
    given = {name: value for name, value in options.items() if value is not None}
    if "target" in given and (given.get("panel") or given.get("pathogens")):
        raise ValueError(
            f"{named('target')} is for one pathogen; in a panel, give each pathogen's targets "
            f"with {named('pathogens')}"
        )
    return given


def _for_the_report(options: Mapping[str, Any], record: RunRecord) -> dict[str, object]:
    """The options that were set, by their flags."""

    def shown(value: object) -> object:
        if isinstance(value, Mapping):
            return "; ".join(f"{name} = {shown(each)}" for name, each in value.items())
        return listed(value, len(value)) if isinstance(value, tuple | list) else value

    parts = [("", options), ("", record.rounds[0].options)]
    parts += [(f"round-{at}-", each.options) for at, each in enumerate(record.rounds[1:], 2)]
    parts += [("retests-", each.options) for each in record.retests]
    return {
        prefix + name.replace("_", "-"): shown(value)
        for prefix, own in parts
        for name, value in own.items()
        if value is not None and value is not False
    }
