"""Several pathogens on one plate: their targets, and what they have in common."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from poolsieve._errors import InputError, listed, quoted
from poolsieve.findings._finding import MISHAPS, Finding
from poolsieve.io.results._targets import looks_like_control
from poolsieve.results import Results

if TYPE_CHECKING:
    from poolsieve.decoding import Decoding
    from poolsieve.design import Design
    from poolsieve.io.results._reader import ResultFiles
    from poolsieve.lab._inputs import Log
    from poolsieve.lab._settings import Settings

_FAILURES = ("internal-control-failed", "well-omitted", "well-inconclusive")
_TURNS = ("plate-rotated", "plate-transposed")


def pathogens_in(files: ResultFiles, usual: Settings, log: Log) -> dict[str, Sequence[str]]:
    """Each pathogen's targets: the named pathogens first, then for a panel every other target."""
    if not files.targets:
        raise InputError(
            "the results name no targets, so they cannot be read as a panel; "
            "give them a column of targets, or a column for each target"
        )
    pathogens = dict(usual.pathogens or {})
    owners: dict[str, str] = {}
    for name, targets in pathogens.items():
        for label in (label for target in targets for label in files.labels_of(target)):
            if owners.setdefault(label, name) != name:
                raise ValueError(
                    f"the target {quoted(label)} is given to both {owners[label]} and {name}"
                )
    others = [label for label in files.targets if label not in owners]
    if not usual.panel:
        if others:
            message = f"These targets are of no pathogen, and were not read: {listed(others, 20)}."
            log.found(Finding("target-not-read", "note", message))
        return pathogens
    for label in others:
        if looks_like_control(label):
            raise InputError(f"the target {quoted(label)} looks like a control")._settled_by(
                "control_target",
                f"name it with --control-target, or if it is a pathogen, with --pathogen {label}",
                [label],
            )
        if label in pathogens:
            raise ValueError(
                f"{quoted(label)} is both a pathogen's name and a target outside that pathogen; "
                "add the target to it, or rename it"
            )
        pathogens[label] = (label,)
    return pathogens


def with_shared_failures(design: Design, results: Mapping[str, Results]) -> dict[str, Results]:
    """A well that failed for one pathogen clears nobody of another. Its positives stand."""
    failed = np.zeros(design.n_pools, bool)
    for each in results.values():
        pools = [pool for found in each.findings if found.code in _FAILURES for pool in found.pools]
        failed[pools] |= each.missing[pools]
    return {name: _without(design, each, failed & each.negative) for name, each in results.items()}


def _without(design: Design, results: Results, lost: np.typing.NDArray[np.bool_]) -> Results:
    if not (pools := np.flatnonzero(lost).tolist()):
        return results
    names = listed((design.pool_ids[pool] for pool in pools), 20)
    message = f"Wells that failed for another pathogen were not read as negative: {names}."
    findings = (*results.findings, Finding("failure-shared", "check", message, pools=pools))
    missing = results.missing | lost
    if results.ct is None:
        return Results.from_binary(results.positive, missing, findings=findings)
    return Results.from_ct(results.ct, results.cutoff, missing, findings=findings)


def with_shared_mishaps(
    names: Sequence[str], decode: Callable[[str, Sequence[Finding]], Decoding]
) -> dict[str, Decoding]:
    """Decode each pathogen, and again if another one's results show a mishap that its do not."""
    decodings = {name: decode(name, ()) for name in names}
    mishaps = {name: _mishaps(decoding) for name, decoding in decodings.items()}
    seen = {key: finding for own in mishaps.values() for key, finding in own.items()}
    for name in names:
        if others := [finding for key, finding in seen.items() if key not in mishaps[name]]:
            decodings[name] = decode(name, others)
    return decodings


def _mishaps(decoding: Decoding) -> dict[object, Finding]:
    """By what happened: a turned plate is one mishap, whichever pools show it."""
    return {
        (each.code, () if each.code in _TURNS else each.pools): each
        for each in decoding.findings
        if each.code in MISHAPS
    }
