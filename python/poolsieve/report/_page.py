"""Gathering what the report says, and writing it."""

from __future__ import annotations

import dataclasses
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poolsieve import Assay, Decoding, Design, Results, __version__
from poolsieve._checks import instance
from poolsieve._errors import StrPath, file_error, file_name, listed
from poolsieve._write import refuse_input, write_atomically
from poolsieve.findings._day import RECORDED
from poolsieve.io._marks import fingerprint
from poolsieve.io._templates import render_html
from poolsieve.report._calls import (
    Calls,
    ids_of,
    prevalence_text,
    probability_text,
)
from poolsieve.report._pathogen import CALLS, CallRow, Pathogen, RoundView
from poolsieve.report._plate_map import SCALE, Plate, place_pools
from poolsieve.report._pools import Evidence, Pool, evidence, pools_by_round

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


def is_plain(design: Design) -> bool:
    """Whether each sample is in one pool, so that a positive pool names nobody by itself."""
    return bool(design.weights.max() == 1 < design.pool_sizes.max())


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
    views = {one.name: _view(one, calls.controls) for one in calls.pathogens}
    positive, retest = calls.rows("positive"), calls.by_sample("retest")
    gravest_first = sorted(calls.findings, key=lambda finding: finding.severity != "stop")
    findings = [finding for finding in gravest_first if finding.code not in RECORDED]
    plain = is_plain(calls.design)
    explained = positive if plain else [*positive, *calls.rows("retest")]
    first_pools = [view["rounds"][0].pools for view in views.values()]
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
        tests=calls.tests,
        totals={call: len(calls.called(call)) for call in CALLS},
        positive_pools=len({p.id for own in first_pools for p in own if p.state == "positive"}),
        positive=positive,
        retest=retest,
        by_pool=_by_pool(retest, views, calls.design) if plain else None,
        waiting=calls.by_sample("waiting"),
        not_tested=calls.by_sample("not tested"),
        reasons=reasons or {},
        negative=ids_of(design.sample_ids, calls.called("negative")[: _LIMITS["negatives"]]),
        cleared=sorted(
            (row for view in views.values() for row in view["cleared"]), key=lambda row: row.place
        ),
        retested={name: view["retested"] for name, view in views.items()},
        expected_missed=calls.expected_missed,
        has_ct=any(view["has_ct"] for view in views.values()),
        same_missing=len({tuple(p.id for p in view["missing"]) for view in views.values()}) == 1,
        scale=SCALE,
        explained=[
            (row, _evidence(views[row.pathogen]["rounds"], row.place))
            for row in explained[: _LIMITS["calls_explained"]]
        ],
        called=len(explained),
        controls=_control_rows(calls.controls),
        accepted=calls.accepted,
        recorded=[finding for finding in calls.findings if finding.code in RECORDED],
        warnings=[finding for finding in findings if finding.severity != "note"],
        remarks=[finding for finding in findings if finding.severity == "note"],
        settings={name: _in_words(value) for name, value in settings.items()},
        checksums=[(file_name(file), _checksum(Path(file))) for file in inputs],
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


class _Round(NamedTuple):
    view: RoundView
    pools: list[Pool]
    plates: list[Plate]


def _view(one: Pathogen, controls: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """What the page shows of one pathogen."""
    rounds = []
    for number, (view, pools) in enumerate(zip(one.rounds, pools_by_round(one), strict=True), 1):
        # A pool whose members will all be tested again needs nobody's attention.
        pools = [p._replace(unexplained=p.unexplained and p.called < len(p.members)) for p in pools]
        own = [c for c in controls if (c["round"], c.get("pathogen", "")) == (number, one.name)]
        rounds.append(_Round(view, pools, place_pools(pools, view.design.layout, own)))
    every_pool = [pool for each in rounds for pool in each.pools]
    alone = one.rows(np.array(sorted(one.retested), dtype=np.intp))
    return {
        "name": one.name,
        "totals": {call: len(one.called(call)) for call in ("positive", "retest", "negative")},
        "prevalence": prevalence_text(one.decoding),
        "rounds": rounds,
        "states": Counter(pool.state for pool in rounds[0].pools),
        "unexplained": [pool for pool in every_pool if pool.unexplained],
        "missing": [pool for pool in every_pool if pool.state == "missing"],
        "has_ct": one.results.ct is not None,
        "cutoff": one.results.cutoff,
        "retested": one.retested,
        "cleared": [row for row in alone if row.call == "negative"],
    }


def _control_rows(controls: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each once, though the pathogens of a panel share their internal control."""
    rows = ({**row, "pathogen": "", "file": file_name(row["file"])} for row in controls)
    return list({tuple(row.values()): row for row in rows}.values())


def _evidence(rounds: Sequence[_Round], sample: int) -> Evidence:
    """Its pools in all rounds. A later test of the sample alone is shown beside them."""
    pools = [rounds[0].pools[pool] for pool in rounds[0].view.design.pools_of(sample)]
    for later in rounds[1:]:
        for place in np.flatnonzero(later.view.samples == sample):
            own = (later.pools[pool] for pool in later.view.design.pools_of(int(place)))
            pools += [pool for pool in own if len(pool.members) > 1]
    return evidence(pools, range(len(pools)))


def _by_pool(
    rows: Sequence[CallRow], views: Mapping[str, Any], design: Design
) -> list[tuple[list[tuple[str, Pool]], list[CallRow]]]:
    """For plain pools: what each read for each pathogen, and its samples among `rows`."""
    members: dict[tuple[int, ...], list[CallRow]] = {}
    for row in rows:
        members.setdefault(tuple(design.pools_of(row.place)), []).append(row)
    return [
        (
            [(name, view["rounds"][0].pools[i]) for i in own for name, view in views.items()],
            group,
        )
        for own, group in sorted(members.items())
    ]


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


def _in_words(value: object) -> object:
    """An option's value as a person would write it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, os.PathLike):
        return file_name(value)
    if isinstance(value, np.ndarray):
        return f"{value.size:,} values"
    if isinstance(value, list | tuple):
        return listed(map(_in_words, value))
    if not dataclasses.is_dataclass(value):
        return value
    parts = ((each.name, getattr(value, each.name)) for each in dataclasses.fields(value))
    own = [(name, each) for name, each in parts if not isinstance(each, Assay | None)]
    return ", ".join(f"{name.replace('_', '-')} {_in_words(each)}" for name, each in own) or None


def _checksum(path: Path) -> str:
    if path.exists() and not path.is_file():
        return "none: not a regular file"  # A pipe cannot be read a second time.
    return hashlib.sha256(path.read_bytes()).hexdigest()
