"""Files of retests, gathered for each pathogen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_error, file_name, listed, quoted
from poolsieve.findings._finding import Finding
from poolsieve.io.results._retests import open_retests
from poolsieve.retests import Retests
from poolsieve.rules._results import retest_results

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._inputs import Log
    from poolsieve.options._reading import ReadingOptions
    from poolsieve.rules._rows import Rows


def gather_retests(
    paths: Sequence[StrPath],
    design: Design,
    pathogens: Mapping[str, Sequence[str]],
    options: ReadingOptions,
    log: Log,
) -> dict[str, Retests]:
    """All the files' retests, by pathogen. A single pathogen has the name ''."""
    gathered = {name: Retests() for name in pathogens}
    headings = [name for pair in pathogens.items() for name in (*pair[1], pair[0]) if name]
    options = options.but(target=headings)
    for path in paths:
        log.read(path)
        rows = open_retests(path, design, options, shared_columns=True)
        for name, own in _held(rows, pathogens, options, log).items():
            new = retest_results(rows, own, options)
            gathered[name] = _joined(gathered[name], new, path, design)
            log.note(f"Read {file_name(path)} as retests{name and f' for {name}'}: {_counts(new)}.")
    return gathered


def _held(
    rows: Rows, pathogens: Mapping[str, Sequence[str]], options: ReadingOptions, log: Log
) -> Mapping[str, Sequence[str]]:
    """The pathogens that the file has results for, by their targets or else by their names."""
    path, labels = rows.exports[0].path, rows.targets(options)
    if "" in pathogens or (len(pathogens) == 1 and not labels):
        return pathogens
    example = next(iter(pathogens))
    if not labels:
        raise file_error(
            path,
            "does not say which pathogen each retest is for; write sample,target,ct rows with "
            f"targets such as {quoted(example)}",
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
