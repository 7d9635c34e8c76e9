"""Releasing a run's results after review, and voiding a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding
from poolsieve.runs._banner import with_banner, with_withdrawals
from poolsieve.runs._pooling import unconfirmed
from poolsieve.runs._reports import Result, Saved, newest
from poolsieve.runs._run import Run, report_file
from poolsieve.runs._state import Change, Release, Round
from poolsieve.runs._store._events import now
from poolsieve.runs._summary import UNSETTLED


class Review(NamedTuple):
    """What a release would do now. It never lists a sample that is already released.

    Attributes:
        findings: The checks and stops that nobody has acknowledged yet.
        ready: The samples that would be released.
        pending: Those that still need a test.
        held: Negatives that such a test could reopen.
    """

    findings: list[Finding]
    ready: list[str]
    pending: list[str]
    held: list[str]


def review(run: Run) -> Review:
    """What a reviewer must look at, and which samples can be released."""
    run._check_files()
    if (saved := newest(run)) is None:
        raise ValueError("This run has no results yet.")
    pending = {row.sample for row in saved.results if row.call in UNSETTLED}
    pending |= {name for pool in saved.readings if pool.state == "waiting" for name in pool.samples}
    held = _could_reopen(saved, pending)
    pending |= set(unconfirmed(run))
    left = [name for name in run.design.sample_ids if not run._state.released.get(name)]
    return Review(
        [each for each in warnings(saved) if key_of(each) not in run._state.acknowledged],
        [name for name in left if name not in pending and name not in held],
        [name for name in left if name in pending],
        [name for name in left if name in held and name not in pending],
    )


def release(run: Run, *, reasons: Mapping[str, str] | None = None, comment: str = "") -> Release:
    """Release and lock the samples that `review` gives as ready.

    Args:
        reasons: For each of the review's findings, by its code, why the results can still go.
    """
    with run._changing():
        run._check_no_question()
        found, report = review(run), run._state.reports[-1]
        if not found.ready:
            raise ValueError("No sample of this run is ready to be released.")
        given = {code: reason.strip()[:500] for code, reason in (reasons or {}).items()}
        if lacking := {each.code: None for each in found.findings if not given.get(each.code)}:
            raise ValueError(f"Give a reason for each open finding: {listed(lacking)}.")
        for each in found.findings:
            acknowledge(run, each, given[each.code])
        state, saved, ready = run._state, Saved(run, report), {*found.ready}
        new = Release(
            number=len(state.releases) + 1,
            report=report.number,
            when=now(),
            who=run._setup.who,
            samples=len(found.ready),
            comment=comment.strip()[:500],
            results=[[*row] for row in saved.results if row.sample in ready],
        )
        released = dict.fromkeys(found.ready, new.number)
        said = {each.code: state.acknowledged[key_of(each)] for each in warnings(saved)}
        page = run._files.read(report_file(report.number, "report.html")).decode()
        after = replace(state, released=state.released | released)
        reviewed = [*(state.inputs.accept | said).items()]
        others = [each for each in warnings(saved) if each not in saved.findings]
        page = with_banner(page, run, after, report, new, reviewed, others)
        file = run._files.add(f"releases/{new.number:03d}_report.html", page)
        what = f"Released {new.samples:,} of {state.samples:,} samples, from report {report.number}"
        change = Change("release", what, new.comment, found.ready)
        run._commit(change, releases=[new := replace(new, file=file)], released=released)
    return new


def released_report(run: Run, release: int | None = None) -> bytes:
    """The HTML report of a release, by default the newest. It says what was withdrawn since."""
    state = run._state
    number = len(state.releases) if release is None else release
    if not 1 <= number <= len(state.releases):
        raise ValueError("This run has no such release.")
    own = state.releases[number - 1]
    return with_withdrawals(run._files.read(own.file).decode(), state, own).encode()


def released_results(run: Run) -> list[tuple[Result, Release]]:
    """The results that stand released, each as it was then. A voided run has none."""
    state = run._state
    every = ((Result(*fields), each) for each in state.releases for fields in each.results)
    found = [(row, each) for row, each in every if state.released[row.sample] == each.number]
    return [] if state.voided else sorted(found, key=lambda pair: pair[0].place)


def void(run: Run, reason: str) -> None:
    """Close a run whose results must not be used. Any that were released are withdrawn."""
    with run._changing(checked=False):
        if run._state.voided or not (reason := reason.strip()[:500]):
            raise ValueError("Give the reason for voiding a run that is not voided yet.")
        count = run._state.samples - run._state.unreleased
        what = "Voided the run" + f", which withdrew {count:,} released samples" * bool(count)
        run._commit(Change("voided", what, reason), voided=reason)


def warnings(saved: Saved) -> list[Finding]:
    """Those of the report, and what only the history can tell."""
    own = [each for each in saved.findings if each.severity != "note"]
    return own + _corrections(saved) + _shared_plates(saved._run)


def acknowledge(run: Run, finding: Finding, reason: str) -> None:
    change = Change("acknowledged", f"Acknowledged: {finding.message}", reason)
    run._note(change, acknowledged={key_of(finding): reason})


def is_outdated(run: Run, own: Round, host: Run) -> bool:
    """Whether the host has given up an export that this round of the run still reads."""
    ours = {run._files.kept[file].sha256 for file in own.exports}
    theirs = {host._files.kept[file].sha256 for file in host._inputs.exports}
    return any(kept.sha256 in ours - theirs for kept in host._files.kept.values())


def _shared_plates(run: Run) -> list[Finding]:
    found = []
    for number, own in enumerate(run._inputs.rounds, 2):
        host = Run(run._setup, own.host) if own.host and own.exports else None
        if host and (host._state.voided or is_outdated(run, own, host)):
            fate = "is voided" if host._state.voided else "has taken back that plate's export"
            message = f"Round {number} shared a plate with the run {host.id}, which {fate}."
            found.append(Finding("shared-plate-withdrawn", "check", message))
    return found


def _corrections(saved: Saved) -> list[Finding]:
    """No report shows what an earlier one said, so the reviewer is told of what has gone."""
    reports = [each for each in saved._run._state.reports if each.corrected]
    calls = {(row.sample, row.pathogen): row.call for row in saved.results} if reports else {}
    found = []
    for report in reports:
        gone = [
            f"{sample} {pathogen}".strip() + f" (was {old})"
            for sample, pathogen, old in sorted(report.corrected, key=lambda r: r[2] != "positive")
            if (call := calls.get((sample, pathogen))) == "negative"
            or (old, call) == ("positive", "not tested")
        ]
        if gone:
            message = (
                f"A correction by {report.who} (report {report.number}: {report.reason}) changed "
                f"the call of {listed(gone, 12)}."
            )
            found.append(Finding("calls-corrected", "check", message))
    return found


def key_of(finding: Finding) -> str:
    """An acknowledgement lasts while the finding says the same."""
    return f"{finding.code}: {finding.message}"


def _could_reopen(saved: Saved, pending: set[str]) -> set[str]:
    """The negatives in an amplified pool whose explanation a pending test may still change."""
    calls = {(row.sample, row.pathogen): row.call for row in saved.results}
    held = set()
    for pool in saved.readings if pending else ():
        own = {sample: calls[sample, pool.pathogen] for sample in pool.samples}
        is_explained = "positive" in own.values() and pending.isdisjoint(own)
        if pool.state == "positive" and not is_explained:
            held |= {sample for sample, call in own.items() if call == "negative"}
    return held
