"""The experiments of Li, Chai, Rao and Zhang, as arguments of `sweep`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from poolsieve import Assay, bounds
from poolsieve.experiments._grid import make_jobs
from poolsieve.experiments._result import Record

SAMPLES = 5000
ASSAY = Assay(lod=1)
P_KNOWN, P_BLIND = 1 / 32, math.sqrt(2) / 32
KS = [5, 10, 15, 20]
LODS = [1, 10, 50, 100]
PS = [1 / 16, 1 / 32, 1 / 64, 1 / 128, 1 / 256]
BS = [0.1, 0.5, 1, 5, 10]
POOLS = [50, 100, 150, 200, 250, 300, 350, 400, 500, 600, 800, 1000, 1500, 2000, 3000, 5000]
BUDGETS = [1000, 2000]
TOP_SCORES = 40

_CLASSIC = ["comp", "dd", "scomp"]
_KNOWN_K = ["score", {"kind": _CLASSIC, "k": "known"}]
_GAPS = ["max-gap", "heuristic-max-gap"]

# The best of each at these budgets, from tests/bench/tune_baselines.py, on seeds of its own.
TUNED: dict[str, dict[int, dict[str, Any]]] = {
    "saffron": {
        1000: {"singleton_only": True, "weight": 1},
        2000: {"singleton_only": True, "weight": 5},
    },
    "splitting": {1000: {"k": 40, "rounds": 3}, 2000: {"k": 40, "rounds": 5}},
    "noisy-splitting": {
        1000: {"k": 40, "repeats": 1, "lookahead": 1, "batches": 9},
        2000: {"k": 20, "repeats": 1, "lookahead": 3, "batches": 9},
    },
}


def baseline(kind: str, pools: Any, **settings: Any) -> dict[str, Any]:
    """The entry of a SAFFRON or splitting design, with the decoder that it needs."""
    decoder = "saffron" if kind == "saffron" else "splitting"
    return {"kind": kind, "samples": SAMPLES, "pools": pools, **settings, "decoders": decoder}


def _bernoulli(p: Any, pools: Any = POOLS, **more: Any) -> dict[str, Any]:
    return {"kind": "bernoulli", "samples": SAMPLES, "pools": pools, "p": p, **more}


def sweeps() -> dict[str, dict[str, Any]]:
    """The sweep behind each figure but the sixth, and one that tests the theorems."""
    rivals = [baseline(kind, pools, **TUNED[kind][pools]) for kind in TUNED for pools in BUDGETS]
    theorems = [
        _bernoulli(P_KNOWN, bounds.tests_known_k(samples=SAMPLES, k=10, p=P_KNOWN)),
        _bernoulli(
            P_KNOWN, bounds.tests_unknown_k(samples=SAMPLES, k=10, p=P_KNOWN), decoders="max-gap"
        ),
    ]
    common = {"designs": _bernoulli(P_KNOWN), "decoders": "score", "assay": ASSAY, "k": 10}
    changes: dict[str, dict[str, Any]] = {
        "success-by-k": {"decoders": _KNOWN_K, "k": KS},
        "baselines": {"designs": [_bernoulli(P_KNOWN, BUDGETS), *rivals]},
        "success-by-p": {"designs": _bernoulli(PS)},
        "success-by-lod": {"decoders": _KNOWN_K, "assay": {"lod": LODS}},
        "blind-by-k": {"designs": _bernoulli(P_BLIND), "decoders": _GAPS + _CLASSIC, "k": KS},
        "gaps-by-b": {"designs": _bernoulli(P_BLIND), "decoders": {"kind": _GAPS, "b": BS}},
        # Drawing designs this large would take most of the time, and they differ little.
        "theorems": {"designs": theorems, "fresh_design": False},
    }
    return {name: common | change for name, change in changes.items()}


def sorted_scores(seed: int) -> list[Record]:
    """The sixth figure's table: the highest scores of the first ten trials at each k."""
    records = []
    for k in KS:
        pools = 500 if k <= 10 else 700
        design = _bernoulli(1 / 16, pools)
        (job,) = make_jobs(designs=design, decoders="score", assay=ASSAY, k=k, seed=seed)
        for number in range(10):
            trial = job.replay(number, job.conditions[0], job.decoders[0])
            scores = np.asarray(trial.decoding.scores)
            for rank, sample in enumerate(np.argsort(-scores, kind="stable")[:TOP_SCORES], start=1):
                records.append(
                    {"k": k, "pools": pools, "trial": number, "rank": rank, "sample": int(sample)}
                    | {"score": float(scores[sample]), "positive": int(sample in trial.run.support)}
                )
    return records
