"""The box at the top of a printed report, which says whose it is and whether it is released."""

from __future__ import annotations

import re
from collections.abc import Sequence

from poolsieve.findings._finding import Finding
from poolsieve.io._templates import render_html
from poolsieve.runs._run import Run
from poolsieve.runs._state import Release, Report, State
from poolsieve.runs._summary import summary_of

# The report leaves a comment for it. One of release 0.2.0 has only its heading.
_PLACES = (
    re.compile(r"<!-- run -->(?:.*?<!-- end of run -->)?", re.DOTALL),
    re.compile("(?<=</h1>)"),
)


def with_banner(
    page: str,
    run: Run,
    state: State,
    report: Report,
    release: Release | None = None,
    reasons: Sequence[tuple[str, str]] = (),
    findings: Sequence[Finding] = (),
) -> str:
    """`reasons` has the code of each finding that the reviewer acknowledged, and the reason.

    `findings` are those of the review that the page itself does not have.
    """
    box = render_html(
        "banner.html.jinja",
        "poolsieve.runs",
        run=summary_of(run.id, state),
        procedure="" if state.example else run._setup.procedure(state.procedure).name,
        state=state,
        report=report,
        release=release,
        reasons=reasons,
        findings=findings,
        unreleased=[name for name in state.sample_ids if not state.released.get(name)],
    )
    place = next(each for each in _PLACES if each.search(page))
    return place.sub(lambda _: f"<!-- run -->{box}<!-- end of run -->", page, count=1)


def with_withdrawals(page: str, state: State, release: Release) -> str:
    """A released report that no longer stands says so above its box."""
    later = [each for each in state.amendments if each.report > release.report]
    samples = [*dict.fromkeys(row[0] for each in later for row in each.changed)]
    if not (state.voided or samples):
        return page
    box = render_html("withdrawn.html.jinja", "poolsieve.runs", state=state, samples=samples)
    return page.replace("<!-- run -->", f"{box}<!-- run -->", 1)
