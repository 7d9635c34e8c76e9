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

from poolsieve import Assay, Decoding, Design, Results, __version__
from poolsieve._checks import instance
from poolsieve._errors import StrPath, file_error
from poolsieve._write import refuse_input, write_atomically
from poolsieve.decoders._retests import _reading
from poolsieve.io._templates import render_html
from poolsieve.io.designs._file import fingerprint
from poolsieve.report._calls import call_rows, probability_text
from poolsieve.report._plate_map import ct_scale, place_pools
from poolsieve.report._pools import describe_pools, evidence

# The lists of positives and retests are always whole. The rest stops here, and says so.
_LIMITS = {"plates": 24, "calls_explained": 200, "negatives": 20_000}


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
    if Path(path).suffix.lower() in (".pdf", ".docx", ".xlsx", ".csv", ".json"):
        raise file_error(path, "the report is a web page; name it .html (a browser prints to PDF)")
    files = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    refuse_input(path, files)
    rows = call_rows(design, decoding, assay)
    pools = describe_pools(design, results, decoding)
    called = [*decoding.positive, *decoding.retest]
    page = render_html(
        "report.html.jinja",
        "poolsieve.report",
        design=design,
        fingerprint=fingerprint(design),
        written=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M UTC%z"),
        version=__version__,
        positive=[rows[j] for j in decoding.positive],
        retest=[rows[j] for j in decoding.retest],
        negative=[row for row in rows if row.call == "negative"],
        retested=_retest_readings(design, retests or {}),
        expected_missed=decoding.expected_missed,
        has_ct=results.ct is not None,
        cutoff=results.cutoff,
        states=Counter(pool.state for pool in pools),
        unexplained=[pool for pool in pools if pool.unexplained],
        missing=[pool for pool in pools if pool.state == "missing"],
        plates=place_pools(pools, design.layout),
        scale=ct_scale(pools),
        explained=[
            (rows[j], evidence(pools, design.pools_of(j)))
            for j in called[: _LIMITS["calls_explained"]]
        ],
        warnings=decoding.warnings,
        settings={**(settings or {}), **({} if assay is None else {"assay": _assay_text(assay)})},
        checksums={os.fspath(file): _checksum(Path(file)) for file in files},
        notes=[notes] if isinstance(notes, str) else list(notes),
        limits=_LIMITS,
        probability_text=probability_text,
    )
    write_atomically(path, page)


def _check_arguments(design: Design, results: Results, decoding: Decoding) -> None:
    instance("design", design, Design)
    instance("results", results, Results)
    instance("decoding", decoding, Decoding)
    per_sample = (decoding.scores, decoding.probabilities, decoding.loads)
    if (
        results.n_pools != design.n_pools
        or any(values is not None and len(values) != design.n_samples for values in per_sample)
        or max([*decoding.positive, *decoding.retest], default=0) >= design.n_samples
    ):
        raise ValueError(
            f"the results or the decoding are not of this design of {design.n_samples} samples "
            f"in {design.n_pools} pools; give the design and results that were decoded"
        )


def _retest_readings(design: Design, retests: Mapping[Any, float | bool | None]) -> dict[str, str]:
    """'Ct 31.2', 'positive' or 'negative', by sample id."""
    readings = {}
    for sample, value in retests.items():
        positive, ct = _reading(sample, value)
        reading = f"Ct {ct:.1f}" if ct is not None else "positive" if positive else "negative"
        readings[sample if isinstance(sample, str) else design.sample_ids[sample]] = reading
    return readings


def _assay_text(assay: Assay) -> str:
    return ", ".join(f"{name} {value:g}" for name, value in dataclasses.asdict(assay).items())


def _checksum(path: Path) -> str:
    if path.exists() and not path.is_file():
        return "none: not a regular file"  # A pipe cannot be read a second time.
    return hashlib.sha256(path.read_bytes()).hexdigest()
