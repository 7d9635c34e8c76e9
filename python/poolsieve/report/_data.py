"""The calls for programs: records, CSV and JSON. Keys are only ever added, and columns last."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolsieve._round import RoundFinding
from poolsieve._write import csv_text
from poolsieve.design import Design
from poolsieve.findings._finding import Finding, sentences
from poolsieve.io._csv_columns import csv_cells, interleaved
from poolsieve.report._calls import CALLS, CallRow, Calls, Pathogen, ids_of

FORMAT_VERSION = 1
_PROBABILITY_DIGITS, _CT_DIGITS = 6, 2


def columns(calls: Calls) -> list[str]:
    first = ["sample", "call", "probability", "estimated_ct", "plate", "well"]
    return [*first, *["pathogen"] * calls.panel, "findings", "measured_ct", "basis"]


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
                    _rounded(row.measured_ct, _CT_DIGITS),
                    row.basis,
                ),
                strict=True,
            )
        )
        for row in rows
    ]


def csv_of(calls: Calls) -> str:
    """All the records. What many rows have in common is worded once."""
    design = calls.design
    ids, wells = csv_cells(design.sample_ids), design.layout and design.layout.sample_wells
    plates = csv_cells([well.plate for well in wells or ()])
    places = [f"{plate},{well.name}" for plate, well in zip(plates, wells or (), strict=True)]
    pieces: list[Sequence[str]] = []
    for one in calls.pathogens:
        samples, kinds = _kinds_of_row(one)
        rows = [list(record.values()) for record in records(calls, one.rows(samples))]
        heads = csv_text(["", *row[1:4], ""] for row in rows).splitlines()
        ends = {end: csv_text([["", *end]]) for end in {tuple(row[6:]) for row in rows}}
        tails = [ends[tuple(row[6:])] for row in rows]
        if places:
            pieces += [ids, _picked(heads, kinds), places, _picked(tails, kinds)]
        else:
            pieces += [ids, _picked(list(map(",".join, zip(heads, tails, strict=True))), kinds)]
    return csv_text([columns(calls)]) + interleaved(pieces)


def _kinds_of_row(one: Pathogen) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A sample of each kind of row, but for its id and well; and each sample's kind."""
    scale = 10**_PROBABILITY_DIGITS
    shares = np.rint(np.nan_to_num(one.probabilities * scale, nan=scale + 1)).astype(np.int64)
    keys = shares + (scale + 2) * (one.codes[1] * len(CALLS) + one.calls)
    unique = np.flatnonzero(np.isfinite(one.cts) | one.alone)
    keys[unique] = -1 - unique
    distinct = np.unique(keys)
    kinds = np.searchsorted(distinct, keys)
    samples = np.empty(len(distinct), np.intp)
    samples[kinds] = np.arange(len(keys))
    return samples, kinds


def _picked(texts: Sequence[str], places: NDArray[np.intp]) -> list[str]:
    picked: list[str] = np.array(texts, dtype=object)[places].tolist()
    return picked


def json_of(calls: Calls, method: str) -> str:
    content = _content(calls, method)
    if calls.panel:
        content["pathogens"] = {}
        for one in calls.pathogens:
            controls = [dict(each) for each in calls.controls]
            controls = [each for each in controls if each.pop("pathogen") == one.name]
            content["pathogens"][one.name] = _content(Calls([one], controls), method)
    return _json_text(content, "") + "\n"


def _json_text(content: dict[str, Any], indent: str) -> str:
    """Indented, but the negatives stand on one line: that is far quicker for a million."""
    inner, lines = f"{indent}  ", []
    for key, value in content.items():
        if isinstance(value, dict) and value:
            text = _json_text(value, inner)
        else:
            text = json.dumps(value, indent=None if key == "negative" else 2)
            text = text.replace("\n", f"\n{inner}")
        lines.append(f"{inner}{json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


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
        "calls": records(calls, calls.rows(*CALLS[1:])),
        "findings": [_finding_in_run(calls, finding) for finding in calls.findings],
        "not_tested": ids_of(samples, calls.called("not tested")),
        "prevalence": None
        if rate is None
        else {key: _rounded(getattr(rate, key), 9) for key in ("estimate", "lower", "upper")},
        "waiting": ids_of(samples, calls.called("waiting")),
        "negative": _picked(samples, calls.called("negative")),
        "accepted": calls.accepted,
        "controls": [dict(each) for each in calls.controls],
        "rounds": [
            {
                "fingerprint": each.design.origin.get("planned") or each.design._code(),
                "samples": each.design.n_samples,
                "tests": each.design.n_pools,
                "waiting_pools": ids_of(each.design.pool_ids, each.waiting),
            }
            for each in calls.pathogens[0].rounds
        ],
    }


def pool_records(calls: Calls) -> list[dict[str, Any]]:
    from poolsieve.report._pools import pools_by_round

    return [
        {
            "round": number,
            "pool": pool.id,
            "pathogen": one.name or None,
            "plate": pool.well and pool.well.plate,
            "well": pool.well and pool.well.name,
            "state": pool.state,
            "ct": _rounded(pool.ct, _CT_DIGITS),
            "samples": ids_of(calls.design.sample_ids, pool.members),
        }
        for one in calls.pathogens
        for number, pools in enumerate(pools_by_round(one), 1)
        for pool in pools
    ]


def _finding_in_run(calls: Calls, finding: Finding) -> dict[str, Any]:
    record = finding_record(calls.design, finding)
    if isinstance(finding, RoundFinding):
        pools = calls.pathogens[0].rounds[finding.round].design.pool_ids
        record["pools"] = ids_of(pools, finding.round_pools)
    return record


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
    """As `_kinds_of_row` rounds, to the last digit."""
    if value is None or not math.isfinite(value):
        return None
    return round(value * 10.0**digits) / 10.0**digits
