"""Each number in the paper's text, beside what its sweeps measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from poolsieve._intervals import Estimate, mean
from poolsieve.experiments._paper import BS, KS, LODS, POOLS
from poolsieve.experiments._result import Record, SweepResult

_PLATEAU = [pools for pools in POOLS if pools >= 2000]
_Claim = tuple[str, str, Estimate, str]  # What, the paper's figure, ours, and the unit.

# For each method and budget: success, recall, precision; then ms for design and for decoding.
_COMPARISON = {
    ("bernoulli", 1000): ("88", "98.8", "98.8", "62", "12"),
    ("saffron", 1000): ("29", "80.7", "100", "362", "1"),
    ("splitting", 1000): ("86", "98.5", "1.4", "129", "140"),
    ("noisy-splitting", 1000): ("86", "98.5", "1.4", "129", "140"),
    ("bernoulli", 2000): ("88.7", "98.9", "98.9", "150 in all", "150 in all"),
    ("saffron", 2000): ("82.3", "", "", "over 150 in all", "over 150 in all"),
    ("splitting", 2000): ("87.3", "", "", "about 150 in all", "about 150 in all"),
    ("noisy-splitting", 2000): ("87.3", "", "", "about 150 in all", "about 150 in all"),
}
_COMPARED = ("success", "recall", "precision", "design_seconds", "decode_seconds")


def claims(results: Mapping[str, SweepResult]) -> list[Record]:
    """A record for each claim that these sweeps bear on."""
    records = []
    for name, result in results.items():
        for claim, paper, ours, unit in _CLAIMS[name](result):
            scale = 1000 if unit == "ms" else 100
            value, low, high = (round(scale * each, 3) + 0.0 for each in ours)
            records.append(
                {"experiment": name, "claim": claim, "unit": unit, "paper": paper}
                | {"ours": value, "low": low, "high": high}
            )
    return records


def _estimate(result: SweepResult, metric: str, **columns: Any) -> Estimate:
    (row,) = result.select(**columns)
    return Estimate(row[metric], row[f"{metric}_low"], row[f"{metric}_high"])


def _lead(
    result: SweepResult,
    one: str,
    other: str,
    at: list[int],
    metric: str = "success",
    **columns: Any,
) -> Estimate:
    """How far one decoder is ahead of another on the same plates, averaged over these pools."""
    ahead = np.zeros(result[0]["trials"])
    for pools in at:
        for decoder, sign in ((one, -1), (other, 1)):
            (row,) = result.select(decoder=decoder, pools=pools, **columns)
            ahead[result.failures(row, metric=metric)] += sign / len(at)
    return mean(ahead)


def _by_k(result: SweepResult) -> Iterator[_Claim]:
    for k in KS:
        lead = _lead(result, "score", "scomp", _PLATEAU, k=k)
        yield f"Score over SCOMP on the plateau, k = {k}", "1.7 to 3.3", lead, "points"
    lead = _lead(result, "score", "scomp", [200], k=10)
    yield "Score over SCOMP at 200 pools, k = 10", "ahead", lead, "points"


def _baselines(result: SweepResult) -> Iterator[_Claim]:
    for (design, pools), figures in _COMPARISON.items():
        method = "score" if design == "bernoulli" else design
        for metric, paper in zip(_COMPARED, figures, strict=True):
            if paper:
                what = f"{method} at {pools} pools: {metric.replace('_seconds', ' time')}"
                ours = _estimate(result, metric, design=design, pools=pools)
                yield what, paper, ours, "ms" if metric.endswith("seconds") else "%"


def _by_p(result: SweepResult) -> Iterator[_Claim]:
    for pools, best, worst in ((300, 16, 256), (POOLS[-1], 256, 16)):
        for share, paper in ((best, "higher"), (worst, "lower")):
            ours = _estimate(result, "success", pools=pools, p=1 / share)
            yield f"Score at {pools} pools, p = 1/{share}", paper, ours, "%"


def _by_lod(result: SweepResult) -> Iterator[_Claim]:
    for lod, paper in zip(LODS, ("91.33", "70.33", "41", "30.67"), strict=True):
        ours = _estimate(result, "success", decoder="score", pools=POOLS[-1], lod=lod)
        yield f"Score at {POOLS[-1]} pools, LOD {lod}", paper, ours, "%"
    for lod in LODS[1:]:
        lead = _lead(result, "score", "scomp", _PLATEAU, lod=lod)
        yield f"Score over SCOMP on the plateau, LOD {lod}", "ahead", lead, "points"


def _blind(result: SweepResult) -> Iterator[_Claim]:
    for decoder, paper in (("max-gap", "0.66 to 2.67"), ("heuristic-max-gap", "0.66 to 3.34")):
        for k in KS:
            lead = _lead(result, decoder, "scomp", _PLATEAU, k=k)
            yield f"{decoder} over SCOMP on the plateau, k = {k}", paper, lead, "points"
    for metric, paper in (("success", "highest"), ("precision", "low")):
        ours = _estimate(result, metric, decoder="comp", pools=100, k=10)
        yield f"COMP at 100 pools, k = 10: {metric}", paper, ours, "%"


def _by_b(result: SweepResult) -> Iterator[_Claim]:
    for metric, paper in (("success", "ahead"), ("exact_recovery", "")):
        for b in BS:
            lead = _lead(result, "heuristic-max-gap", "max-gap", POOLS, metric, decoder_b=b)
            what = f"heuristic over max-gap, mean of all pools, b = {b:g}: {metric}"
            yield what.replace("_", " "), paper, lead, "points"


def _theorems(result: SweepResult) -> Iterator[_Claim]:
    for number, row in enumerate(result, start=1):
        what = f"Theorem {number}: {row['decoder']} is exact at {row['pools']:,} pools"
        yield what, "at least 99", _estimate(result, "exact_recovery", pools=row["pools"]), "%"


_CLAIMS: dict[str, Callable[[SweepResult], Iterator[_Claim]]] = {
    "success-by-k": _by_k,
    "baselines": _baselines,
    "success-by-p": _by_p,
    "success-by-lod": _by_lod,
    "blind-by-k": _blind,
    "gaps-by-b": _by_b,
    "theorems": _theorems,
}
