"""Tune SAFFRON and splitting for the paper's comparison, on seeds that it does not report on.

    python tests/bench/tune_baselines.py [saffron] [splitting] [noisy-splitting]

Every setting gets a few trials and the best get many. The winner, by exact recovery, should be
the one that `poolsieve reproduce` uses, or within noise of it.
"""

import itertools
import sys

import poolsieve as ps
from poolsieve.experiments._paper import ASSAY, BUDGETS, TUNED, baseline

K = 10
DESIGN_KS = [K, 2 * K, 4 * K]  # A larger k starts the tree lower down, where pools are smaller.


def candidates(kind, pools):
    if kind == "saffron":
        for singleton_only, bin_size in ((False, 78), (True, 26)):
            for weight in range(1, 3 + round(1.3 * pools / bin_size / K)):
                yield {"singleton_only": singleton_only, "weight": weight}
    elif kind == "splitting":
        for k, leaf_pools in zip(DESIGN_KS, (32, 64, 128), strict=True):
            shares = (0.15, 0.25, 0.35, 0.5, 0.65)
            for rounds in sorted({max(1, round(s * pools / leaf_pools)) for s in shares}):
                yield {"k": k, "rounds": rounds}
    else:
        for k, (repeats, lookahead), batches in itertools.product(
            DESIGN_KS, [(1, 1), (1, 3), (1, 5), (3, 1), (3, 3)], (3, 5, 9, 13)
        ):
            if batches >= lookahead and repeats * batches <= 15:
                yield {"k": k, "repeats": repeats, "lookahead": lookahead, "batches": batches}


def ranked(kind, pools, settings, trials, seed):
    designs = [baseline(kind, pools, **each) for each in settings]
    rows = ps.sweep(designs=designs, assay=ASSAY, k=K, trials=trials, seed=seed)

    def merit(pair):
        row = pair[1]
        return -row["exact_recovery"], row["false_positives"] + row["false_negatives"]

    return sorted(zip(settings, rows, strict=True), key=merit)


def main():
    for kind, pools in itertools.product(sys.argv[1:] or TUNED, BUDGETS):
        first = 100 if kind == "saffron" else 40  # Its rates are the furthest from 100%.
        tried = ranked(kind, pools, list(candidates(kind, pools)), trials=first, seed=1001)
        finalists = [settings for settings, _ in tried[:4]]
        finalists += [each for each in (TUNED[kind][pools], {}) if each not in finalists]
        print(f"{kind}, at most {pools} pools: the best of {len(tried)} settings")
        for settings, row in ranked(kind, pools, finalists, trials=300, seed=1002):
            rates = (
                f"{name} {row[name]:.1%}" for name in ("exact_recovery", "success", "precision")
            )
            mark = "  <- in use" if settings == TUNED[kind][pools] else ""
            print(f"  {', '.join(rates)}: {settings or 'the defaults'}{mark}", flush=True)


if __name__ == "__main__":
    main()
