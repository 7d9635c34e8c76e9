"""The box at the top of a printed report, which says whose it is and whether it is released."""

from __future__ import annotations

import re
from collections.abc import Sequence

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
) -> str:
    """`reasons` has the code of each finding that the reviewer acknowledged, and the reason."""
    box = render_html(
        "banner.html.jinja",
        "poolsieve.runs",
        run=summary_of(run.id, state),
        procedure="" if state.example else run._setup.procedure(state.procedure).name,
        state=state,
        report=report,
        release=release,
        reasons=reasons,
        unreleased=[name for name in state.sample_ids if not state.released.get(name)],
    )
    place = next(each for each in _PLACES if each.search(page))
    return place.sub(lambda _: f"<!-- run -->{box}<!-- end of run -->", page, count=1)
