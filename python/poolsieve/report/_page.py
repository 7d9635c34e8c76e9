"""Gathering what the report says, and writing it."""

from __future__ import annotations

import dataclasses
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from poolsieve import Assay, Decoding, Design, Results, __version__
from poolsieve._checks import instance
from poolsieve._errors import StrPath, file_error
from poolsieve._write import refuse_input, write_atomically
from poolsieve.findings._day import RECORDED
from poolsieve.io._marks import fingerprint
from poolsieve.io._templates import render_html
from poolsieve.report._calls import Calls, Pathogen, ids_of, prevalence_text, probability_text
from poolsieve.report._plate_map import ct_scale, place_pools
from poolsieve.report._pools import describe_pools, evidence

# The lists of positives and retests are always whole. The rest stops here, and says so.
_LIMITS = {"plates": 24, "calls_explained": 200, "negatives": 20_000, "notebook": 200}


def write_report(
    path: StrPath,
    design: Design,
    results: Results,
    decoding: Decoding,
    *,
    assay: Assay | None = None,
    settings: Mapping[str, object] | None = None,
    inputs: Iterable[StrPath] = (),
    retests: Mapping[Any, float | bool | None] | None = None,
    notes: Iterable[str] = (),
) -> None:
    """Write the calls, the retest list, the plate map and the evidence as one HTML page.

    Args:
        assay: the one that the decoder was given; it turns loads into Cts.
        settings: names and values to record, such as the method and its options.
        inputs: the files that were read, to record with their SHA-256 checksums.
        retests: those that the decoder was given, to show beside the calls.
        notes: sentences on how the files were read.
    """
    _check_arguments(design, results, decoding)
    results = results._for(design)
    check_report_name(path)
    files = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    refuse_input(path, files)
    page = report_page(
        Calls([Pathogen(design, results, decoding, assay=assay, retests=retests)]),
        design,
        settings={**(settings or {}), "assay": assay} if assay else settings or {},
        inputs=files,
        notes=[notes] if isinstance(notes, str) else notes,
    )
    write_atomically(path, page)


def check_report_name(path: StrPath) -> None:
    if Path(path).suffix.lower() in (".pdf", ".docx", ".xlsx", ".csv", ".json"):
        raise file_error(path, "the report is a web page; name it .html (a browser prints to PDF)")


def report_page(
    calls: Calls,
    design: Design,
    *,
    settings: Mapping[str, object],
    inputs: Iterable[StrPath],
    notes: Iterable[str],
    reasons: Mapping[int, str] | None = None,
) -> str:
    """`design` is as planned, before any slip. `reasons` say why samples were not tested."""
    views = {one.name: _view(one) for one in calls.pathogens}
    positive, retest, negative = (
        calls.rows("positive"),
        calls.rows("retest"),
        calls.called("negative"),
    )
    gravest_first = sorted(calls.findings, key=lambda finding: finding.severity != "stop")
    findings = [finding for finding in gravest_first if finding.code not in RECORDED]
    retested = {name: view["retested"] for name, view in views.items()}
    return render_html(
        "report.html.jinja",
        "poolsieve.report",
        design=design,
        fingerprint=fingerprint(design),
        layout=_layout_of(design),
        written=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M UTC%z"),
        version=__version__,
        panel=calls.panel,
        pathogens=list(views.values()),
        totals={call: len(calls.called(call)) for call in ("positive", "retest", "negative")},
        positive=positive,
        retest=calls.by_sample("retest"),
        not_tested=calls.by_sample("not tested"),
        reasons=reasons or {},
        negative=ids_of(design.sample_ids, negative[: _LIMITS["negatives"]]),
        cleared=sorted(
            (row for view in views.values() for row in view["cleared"]), key=lambda row: row.place
        ),
        retested=retested,
        expected_missed=calls.expected_missed,
        has_ct=any(view["has_ct"] for view in views.values()),
        same_missing=len({one.results.missing.tobytes() for one in calls.pathogens}) == 1,
        scale=ct_scale([pool for view in views.values() for pool in view["pools"]]),
        explained=[
            (row, evidence(views[row.pathogen]["pools"], calls.design.pools_of(row.place)))
            for row in [*positive, *retest][: _LIMITS["calls_explained"]]
        ],
        called=len(positive) + len(retest),
        recorded=[finding for finding in calls.findings if finding.code in RECORDED],
        warnings=[finding for finding in findings if finding.severity != "note"],
        remarks=[finding for finding in findings if finding.severity == "note"],
        settings={name: _setting_text(value) for name, value in settings.items()},
        checksums={os.fspath(file): _checksum(Path(file)) for file in inputs},
        notes=list(notes),
        limits=_LIMITS,
        probability_text=probability_text,
    )


def notebook_table(calls: Calls) -> str:
    """The totals, the warnings and the calls that are not negative, as a piece of HTML."""
    rows = calls.rows("positive", "retest", "not tested")
    return render_html(
        "notebook.html.jinja",
        "poolsieve.report",
        totals=calls.totals(),
        warnings=[finding for finding in calls.findings if finding.severity != "note"],
        rows=rows[: _LIMITS["notebook"]],
        more=max(0, len(rows) - _LIMITS["notebook"]),
        panel=calls.panel,
        probability_text=probability_text,
    )


def _view(one: Pathogen) -> dict[str, Any]:
    """What the page shows of one pathogen."""
    pools = describe_pools(one.design, one.results, one.decoding)
    retested = one.retested
    alone = one.rows(np.array(sorted(retested), dtype=np.intp))
    return {
        "name": one.name,
        "totals": {call: len(one.called(call)) for call in ("positive", "retest", "negative")},
        "prevalence": prevalence_text(one.decoding),
        "pools": pools,
        "plates": place_pools(pools, one.design.layout),
        "states": Counter(pool.state for pool in pools),
        "unexplained": [pool for pool in pools if pool.unexplained],
        "missing": [pool for pool in pools if pool.state == "missing"],
        "has_ct": one.results.ct is not None,
        "cutoff": one.results.cutoff,
        "retested": retested,
        "cleared": [row for row in alone if row.call == "negative"],
    }


def _check_arguments(design: Design, results: Results, decoding: Decoding) -> None:
    instance("design", design, Design)
    instance("results", results, Results)
    instance("decoding", decoding, Decoding)
    per_sample = (decoding.scores, decoding.probabilities, decoding.loads)
    called = [*decoding.positive, *decoding.retest, *decoding.not_tested]
    if (
        results.n_pools != design.n_pools
        or any(values is not None and len(values) != design.n_samples for values in per_sample)
        or max(called, default=0) >= design.n_samples
    ):
        raise ValueError(
            f"the results or the decoding are not of this design of {design.n_samples} samples "
            f"in {design.n_pools} pools; give the design and results that were decoded"
        )


def _layout_of(design: Design) -> object:
    """The fingerprint of the layout that a short day was taken from."""
    layout = design.origin.get("layout")
    return layout.get("fingerprint") if isinstance(layout, Mapping) else None


def _setting_text(value: object) -> object:
    if not isinstance(value, Assay):
        return value
    return ", ".join(
        f"{name} {each if isinstance(each, str) else format(each, 'g')}"
        for name, each in dataclasses.asdict(value).items()
    )


def _checksum(path: Path) -> str:
    if path.exists() and not path.is_file():
        return "none: not a regular file"  # A pipe cannot be read a second time.
    return hashlib.sha256(path.read_bytes()).hexdigest()
