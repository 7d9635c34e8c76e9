"""The calls for programs: records, CSV and JSON. Keys are only ever added, and columns last."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolsieve._write import csv_text
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, sentences
from poolsieve.report._calls import CALLS, CallRow, Calls, Pathogen, ids_of

FORMAT_VERSION = 1
_PROBABILITY_DIGITS, _CT_DIGITS = 6, 2
_ROWS_AT_ONCE = 1 << 16


def columns(calls: Calls) -> list[str]:
    first = ["sample", "call", "probability", "estimated_ct", "plate", "well"]
    return [*first, *["pathogen"] * calls.panel, "findings"]


def records(calls: Calls, rows: Iterable[CallRow]) -> list[dict[str, Any]]:
    names = columns(calls)
    return [
        dict(
            zip(
                names,
                (
                    row.sample,
                    row.call,
                    _rounded(row.probability, _PROBABILITY_DIGITS),
                    _rounded(row.ct, _CT_DIGITS),
                    row.well and row.well.plate,
                    row.well and row.well.name,
                    *[row.pathogen] * calls.panel,
                    row.codes,
                ),
                strict=True,
            )
        )
        for row in rows
    ]


def csv_of(calls: Calls) -> str:
    """All the records. It is made by columns, each distinct value once, for a million rows."""
    design = calls.design
    ids, wells = _cells(design.sample_ids), design.layout and design.layout.sample_wells
    plates = _cells([well.plate for well in wells or ()])
    parts = [csv_text([columns(calls)])]
    for start in range(0, design.n_samples, _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        places = [","] * len(ids[some])
        if wells:
            places = [f"{p},{well.name}" for p, well in zip(plates[some], wells[some], strict=True)]
        each = [_csv_lines(one, some, ids[some], places) for one in calls.pathogens]
        parts.append("".join(chain.from_iterable(zip(*each, strict=True))))
    return "".join(parts)


def _csv_lines(one: Pathogen, some: slice, ids: Sequence[str], places: list[str]) -> list[str]:
    lists, codes = one.codes
    name = f"{_cells([one.name])[0]}," if one.name else ""
    return [
        f"{sample},{call},{probability},{ct},{place},{end}"
        for sample, call, probability, ct, place, end in zip(
            ids,
            _picked(CALLS, one.calls[some]),
            _numbers(one.probabilities[some], _PROBABILITY_DIGITS),
            _numbers(one.cts[some], _CT_DIGITS),
            places,
            _picked([f"{name}{cell}\n" for cell in _cells(lists)], codes[some]),
            strict=True,
        )
    ]


def _cells(texts: Sequence[str]) -> Sequence[str]:
    if "".join(texts).isalnum():
        return texts
    return [csv_text([[text]])[:-1] if _needs_care(text) else text for text in texts]


def _needs_care(text: str) -> bool:
    """Whether csv_text might quote the text or put an apostrophe before it."""
    plain = text[:1].isalnum() and text.isprintable() and "," not in text and '"' not in text
    return bool(text) and not plain


def _picked(texts: Sequence[str], places: NDArray[Any]) -> list[str]:
    picked: list[str] = np.array(texts, dtype=object)[places].tolist()
    return picked


def _numbers(values: NDArray[np.float64], digits: int) -> list[str]:
    known = np.isfinite(values)
    distinct, inverse = np.unique(np.round(values[known], digits), return_inverse=True)
    places = np.zeros(len(values), np.intp)
    places[known] = inverse + 1
    return _picked(["", *map(repr, distinct.tolist())], places)


def json_of(calls: Calls, method: str) -> str:
    content = _content(calls, method)
    if calls.panel:
        content["pathogens"] = {one.name: _content(Calls([one]), method) for one in calls.pathogens}
    return json.dumps(content, indent=2) + "\n"


def _content(calls: Calls, method: str) -> dict[str, Any]:
    samples, pools = calls.design.sample_ids, calls.design.pool_ids
    decodings = [one.decoding for one in calls.pathogens]
    rate = decodings[0].prevalence if len(decodings) == 1 else None

    def union(ids: Sequence[str], lists: Iterable[NDArray[Any]]) -> list[str]:
        return ids_of(ids, sorted({index for each in lists for index in each.tolist()}))

    return {
        "format_version": FORMAT_VERSION,
        "method": method,
        "support": union(samples, (each.support for each in decodings)),
        "positive": ids_of(samples, calls.called("positive")),
        "retest": ids_of(samples, calls.called("retest")),
        "unexplained_pools": union(pools, (each.unexplained_pools for each in decodings)),
        "missing_pools": union(pools, (np.flatnonzero(o.results.missing) for o in calls.pathogens)),
        "expected_missed": _rounded(calls.expected_missed, _PROBABILITY_DIGITS),
        "warnings": sentences(calls.findings),
        "calls": records(calls, calls.rows("positive", "retest", "not tested")),
        "findings": [finding_record(calls.design, finding) for finding in calls.findings],
        "not_tested": ids_of(samples, calls.called("not tested")),
        "prevalence": None
        if rate is None
        else {key: _rounded(getattr(rate, key), 9) for key in ("estimate", "lower", "upper")},
    }


def finding_record(design: Design, finding: Finding) -> dict[str, Any]:
    """A finding as it stands in JSON: with ids."""
    return {
        "code": finding.code,
        "severity": finding.severity,
        "message": finding.message,
        "pools": ids_of(design.pool_ids, finding.pools),
        "samples": ids_of(design.sample_ids, finding.samples),
    }


def _rounded(value: float | None, digits: int) -> float | None:
    """As numpy.round does it, so that the CSV and the JSON agree to the last digit."""
    if value is None or not math.isfinite(value):
        return None
    return round(value * 10.0**digits) / 10.0**digits
