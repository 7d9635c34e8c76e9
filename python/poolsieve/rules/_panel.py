"""Several pathogens on one plate: their targets, and the failures that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from poolsieve._errors import InputError, file_error, listed, named, quoted, warn
from poolsieve.findings._finding import Finding
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._results import PathogenResults
from poolsieve.rules._rows import Rows
from poolsieve.rules._words import looks_like_control

_FAILURES = ("internal-control-failed", "well-omitted", "well-inconclusive")


def pathogens_in(rows: Rows, options: ReadingOptions) -> dict[str, Sequence[str]]:
    """Each pathogen's targets: the named pathogens first, then for a panel every other target.

    A single pathogen has the name ''.
    """
    if not (options.panel or options.pathogens):
        return {"": options.all_targets}
    if not (labels := rows.targets(options)):
        raise InputError(
            "the results name no targets, so they cannot be read as a panel; "
            "give them a column of targets, or a column for each target"
        )
    pathogens = dict(options.pathogens or {})
    owners: dict[str, str] = {}
    for name, targets in pathogens.items():
        for label in (label for target in targets for label in rows.labels_of(target)):
            if owners.setdefault(label, name) != name:
                raise ValueError(
                    f"the target {quoted(label)} is given to both {owners[label]} and {name}"
                )
    others = [label for label in labels if label not in owners]
    if not options.panel:
        if others:
            message = f"These targets are of no pathogen, and were not read: {listed(others, 20)}."
            warn(Finding("target-not-read", "note", message))
        return pathogens
    for label in others:
        if looks_like_control(label):
            raise InputError(f"the target {quoted(label)} looks like a control")._settled_by(
                "control_target",
                f"name it with {named('control_target')}, or if it is a pathogen, with "
                f"{named('pathogens', label)}",
                [label],
            )
        if label in pathogens:
            raise ValueError(
                f"{quoted(label)} is both a pathogen's name and a target outside that pathogen; "
                "add the target to it, or rename it"
            )
        pathogens[label] = (label,)
    return pathogens


def pathogens_held(
    rows: Rows, pathogens: Mapping[str, Sequence[str]], options: ReadingOptions
) -> Mapping[str, Sequence[str]]:
    """Those of the first round's pathogens that later files have, by their targets or names."""
    path, labels = rows.where, rows.targets(options)
    if "" in pathogens or (len(pathogens) == 1 and not labels):
        return pathogens
    example = next(iter(pathogens))
    if not labels:
        raise file_error(
            path,
            f"does not say which pathogen each result is for; write {rows.subject},target,ct rows "
            f"with targets such as {quoted(example)}",
        )
    held = {}
    for name, targets in pathogens.items():
        found = [target for target in targets if rows.labels_of(target)]
        # Only some of its targets is an error, unless the one is the pathogen's own name.
        if rows.labels_of(name) and found in ([], [name]):
            held[name] = [name]
        elif found:
            held[name] = list(targets)
    taken = {label for own in held.values() for target in own for label in rows.labels_of(target)}
    others = listed((quoted(label) for label in labels if label not in taken), 20)
    if not held:
        raise file_error(
            path, f"has the targets {others}, and none of the pathogens {listed(pathogens, 20)}"
        )
    if others:
        message = f"These targets are of no pathogen, and were not read: {others}."
        warn(rows.finding("target-not-read", message))
    return held


def with_shared_failures(
    rows: Rows, read: Mapping[str, PathogenResults]
) -> dict[str, PathogenResults]:
    """A well that failed for one pathogen clears nobody of another. Its positives stand."""
    failed = np.zeros(len(rows.ids), bool)
    for results in (each.results for each in read.values()):
        pools = [p for found in results.findings if found.code in _FAILURES for p in found.pools]
        failed[pools] |= results.missing[pools]
    shared = dict(read)
    for name, each in read.items():
        old = each.results
        if pools := np.flatnonzero(failed & old.negative).tolist():
            message = (
                "Wells that failed for another pathogen were not read as negative: "
                f"{rows.names(pools)}."
            )
            findings = (*old.findings, rows.finding("failure-shared", message, pools))
            missing = old.missing | (failed & old.negative)
            shared[name] = each._replace(results=old._changed(missing=missing, findings=findings))
    return shared
