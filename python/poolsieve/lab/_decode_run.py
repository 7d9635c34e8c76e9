"""Decoding a run from its record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import poolsieve
from poolsieve._errors import listed, named
from poolsieve.findings._finding import Finding
from poolsieve.lab import _changes, _panel
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._inputs import Log
from poolsieve.lab._methods import build_decoder
from poolsieve.lab._reading import read_round
from poolsieve.options._decoding import CallRules, Method
from poolsieve.options._option import arguments_for, options_of
from poolsieve.options._reading import READING, ReadingOptions
from poolsieve.report._calls import Calls, Pathogen

if TYPE_CHECKING:
    from poolsieve import Decoding, Retests
    from poolsieve.lab._decode_record import RunRecord

_STORED = [group for group in (*READING, CallRules) if group._section]
_DESIGN_FILE = ("orientation", "index_base")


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

    reading, reorient = ReadingOptions.of(options, settings), options.get("reorient")
    log.read(*(each for each in first.exports if not hasattr(each, "columns")))
    read = read_round(planned, first.exports, reading, log, reorient=reorient)
    targets = {name: each.targets for name, each in read.items()}
    alone: Mapping[str, Retests] = {}
    if record.retests:
        from poolsieve.lab._retests import gather_retests

        reading = ReadingOptions.of({**record.options, **record.retests[0].options}, settings)
        paths = [each.path for each in record.retests]
        alone = gather_retests(paths, planned, targets, reading, log)

    def decode_one(name: str, mishaps: Sequence[Finding]) -> Decoding:
        return poolsieve.decode(
            pipetted,
            read[name].results,
            decoder,
            retests=alone.get(name),
            exclude=sorted(reasons) or None,
            reorient=None if read[name].reoriented else reorient,
            findings=(*log.findings, *mishaps),
        )

    calls = Calls(
        [
            Pathogen(
                pipetted,
                read[name].results,
                each,
                name=name,
                assay=settings.assay,
                retests=alone.get(name),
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
