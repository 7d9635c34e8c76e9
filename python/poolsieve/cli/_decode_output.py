"""The calls as a table for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from poolsieve.cli._common import printable, table_text
from poolsieve.report._calls import prevalence_text, probability_text
from poolsieve.report._pools import pools_by_round

if TYPE_CHECKING:
    from poolsieve.lab import DecodeOutcome
    from poolsieve.report._calls import Call, Calls, Pathogen

_WHY_CONFIRM = "  Even a likely sample is a retest until it has been tested alone.\n"
_WHY_RETEST = "  Even a likely sample is a retest if it is as weak as background can be.\n"


def calls_table(decoded: DecodeOutcome) -> str:
    calls = decoded._calls
    likely = any((row.probability or 0) > 0.99 for row in calls.rows("retest"))
    held = any(finding.severity == "stop" for finding in decoded.findings)
    confirm = any(one.decoding._confirm for one in calls.pathogens)
    why = _WHY_CONFIRM if confirm else _WHY_RETEST * (not held)
    pools = [record for one in calls.pathogens for record in _unexplained(one)]
    excluded = [
        {"sample": row.sample, "pathogen": row.label, "source well": str(row.well or "")}
        for row in calls.by_sample("not tested")
    ]
    waiting = len(calls.called("waiting"))
    parts = [
        _samples("Positive", "", calls, "positive"),
        _samples("Retest", ", alone or in a next round", calls, "retest") + why * likely,
        f"Waiting: {waiting:,}, until all their plates have results\n" if waiting else "",
        _section("Not tested", len(excluded), "", excluded) if excluded else "",
        _section(
            "Unexplained pools", len(pools), ", positive but with no likely positive sample", pools
        ),
        f"Negative{' for every pathogen' * calls.panel}: {len(calls.called('negative')):,} of "
        f"{calls.design.n_samples:,} samples\n",
        _estimates(calls),
    ]
    return "\n".join(filter(None, parts))


def _samples(title: str, remark: str, calls: Calls, call: Call) -> str:
    states = {one.name: _pool_states(one) for one in calls.pathogens}
    retests = {one.name: one.retested for one in calls.pathogens}
    records = []
    for row in calls.rows(call) if call == "positive" else calls.by_sample(call):
        positive, missing, total = states[row.pathogen][:, row.place]
        evidence = f"{positive} of {total}" + f" ({missing} missing)" * bool(missing)
        records.append(
            {
                "sample": row.sample,
                "pathogen": row.label,
                "probability": probability_text(row.probability),
                "estimated Ct": "" if row.ct is None or row.basis == "alone" else f"{row.ct:.1f}",
                "positive pools": evidence,
                "tested alone": retests[row.pathogen].get(row.place, ""),
                "source well": str(row.well or ""),
            }
        )
    return _section(title, len(calls.called(call)), remark, records)


def _pool_states(one: Pathogen) -> NDArray[np.int64]:
    """For each listed sample, its positive pools, its missing ones and all, in every round."""
    counts = np.zeros((3, one.design.n_samples), np.int64)
    listed = np.concatenate([one.decoding.positive, one.decoding.retest])
    for number, (design, results, samples, *_) in enumerate(one.rounds):
        if results is None:
            continue
        positive, missing = results.positive, results.missing
        for place in np.flatnonzero(np.isin(samples, listed)).tolist():
            pools = design.pools_of(place)
            pools = pools[design.pool_sizes[pools] > 1] if number else pools  # Not the retests.
            counts[:, samples[place]] += positive[pools].sum(), missing[pools].sum(), len(pools)
    return counts


def _unexplained(one: Pathogen) -> list[dict[str, str]]:
    if not any(len(each.unexplained) for each in one.rounds):
        return []
    return [
        {
            "pool": pool.id,
            "pathogen": one.name,
            "Ct": "" if pool.ct is None else f"{pool.ct:.1f}",
            "well": str(pool.well or ""),
        }
        for pools in pools_by_round(one)
        for pool in pools
        if pool.unexplained
    ]


def _estimates(calls: Calls) -> str:
    lines = [
        f"Prevalence{one.name and f' of {printable(one.name)}'}, with its 95% interval: {rate}\n"
        for one in calls.pathogens
        if (rate := prevalence_text(one.decoding))
    ]
    if calls.expected_missed is not None:
        lines.append(
            "Expected number of positives too weak for any of their pools: "
            f"{calls.expected_missed:.2g}\n"
        )
    return "".join(lines)


def _section(title: str, count: int, remark: str, records: list[dict[str, str]]) -> str:
    """A count, then the records without the columns that are empty."""
    if not records:
        return f"{title}: none\n"
    header = [name for name in records[0] if any(record[name] for record in records)]
    table = table_text(([record[name] for name in header] for record in records), header=header)
    indented = "".join(f"  {line}\n" for line in table.split("\n")[:-1])
    return f"{title}: {count:,}{remark}\n{indented}"
