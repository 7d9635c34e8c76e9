"""Files of retests, gathered for each pathogen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_error, file_name, listed, quoted
from poolsieve.findings._finding import Finding
from poolsieve.io.results._retests import RetestFile
from poolsieve.retests import Retests

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.io.results._options import Where
    from poolsieve.lab._inputs import Log
    from poolsieve.lab._settings import Settings


def gather_retests(
    paths: Sequence[StrPath],
    design: Design,
    pathogens: Mapping[str, Sequence[str]],
    usual: Settings,
    where: Where,
    log: Log,
) -> dict[str, Retests]:
    """All the files' retests, by pathogen. A single pathogen has the name ''."""
    gathered = {name: Retests() for name in pathogens}
    targets = [target for own in pathogens.values() for target in own]
    for path in paths:
        log.read(path)
        file = RetestFile(
            path,
            design,
            target=list(dict.fromkeys([*targets, *filter(None, pathogens)])),
            control_target=usual.control_target,
            where=where,
            shared_columns=True,
        )
        for name, own in _held(path, file, pathogens, log).items():
            new = file.read(own, ct_cutoff=usual.ct_cutoff)
            gathered[name] = _joined(gathered[name], new, path, design)
            log.note(f"Read {file_name(path)} as retests{name and f' for {name}'}: {_counts(new)}.")
    return gathered


def _held(
    path: StrPath, file: RetestFile, pathogens: Mapping[str, Sequence[str]], log: Log
) -> Mapping[str, Sequence[str]]:
    """The pathogens that the file has results for, by their targets or else by their names."""
    if "" in pathogens or (len(pathogens) == 1 and not file.targets):
        return pathogens
    example = next(iter(pathogens))
    if not file.targets:
        raise file_error(
            path,
            "does not say which pathogen each retest is for; write sample,target,ct rows with "
            f"targets such as {quoted(example)}",
        )
    held = {}
    for name, targets in pathogens.items():
        found = [target for target in targets if file.labels_of(target)]
        # Only some of its targets is an error, unless the one is the pathogen's own name.
        if file.labels_of(name) and found in ([], [name]):
            held[name] = [name]
        elif found:
            held[name] = list(targets)
    taken = {label for own in held.values() for target in own for label in file.labels_of(target)}
    others = listed((quoted(label) for label in file.targets if label not in taken), 20)
    if not held:
        raise file_error(
            path, f"has the targets {others}, and none of the pathogens {listed(pathogens, 20)}"
        )
    if others:
        message = f"Retests: these targets are of no pathogen, and were not read: {others}."
        log.found(Finding("target-not-read", "check", message))
    return held


def _joined(old: Retests, new: Retests, path: StrPath, design: Design) -> Retests:
    """A valid result settles an inconclusive one, but two valid ones must agree."""
    for sample in old.keys() & new.keys():
        if (old[sample] > 0) != (new[sample] > 0):
            raise file_error(
                path,
                f"the retest of {design.sample_ids[sample]} disagrees with an earlier file's; "
                "keep only the result that counts",
            )
    return Retests(
        {**new, **old},
        inconclusive=(*old.inconclusive, *new.inconclusive),
        findings=(*old.findings, *new.findings),
    )


def _counts(retests: Retests) -> str:
    positive = sum(value > 0 for value in retests.values())
    failed = f", {len(retests.inconclusive):,} inconclusive" if retests.inconclusive else ""
    return f"{positive:,} positive, {len(retests) - positive:,} negative{failed}"
