"""Do the baselines work where they are known to? No dilution; some have 5% of pools flipped.

    python tests/bench/check_baselines.py

Each goal is a count of successes at the same setting, with sampling error of its own.
A check fails if Fisher's exact test finds ours worse at the 5% level.
"""

import sys

from scipy.stats import fisher_exact

import poolsieve as ps

CLEAN = {"lod": 1e-9, "load_sd": 0.1, "volume_sd": 0}
FLIPPED = {**CLEAN, "false_positive": 0.05, "false_negative": 0.05}
TRIALS = 1000

# The design, the assay, and each decoder with its goal: exact recoveries in 200 trials.
CHECKS = [
    ({"kind": "splitting", "pools": 576, "rounds": 8}, CLEAN, [("splitting", 196)]),
    (
        {"kind": "noisy-splitting", "pools": 3968, "lookahead": 5, "batches": 21},
        FLIPPED,
        [("splitting", 177)],
    ),
    (
        {"kind": "constant-weight", "pools": 897, "weight": 39},
        FLIPPED,
        [
            ({"kind": "noisy-comp", "alpha": 0.15}, 157),
            ({"kind": "noisy-dd", "alpha": 0.2, "beta": 0.15}, 199),
        ],
    ),
]


def report(what, hits, trials, goal_hits, goal_trials):
    table = [[hits, trials - hits], [goal_hits, goal_trials - goal_hits]]
    chance = fisher_exact(table, alternative="less").pvalue
    distance = 100 * (hits / trials - goal_hits / goal_trials)
    print(
        f"{what} {hits:,} of {trials:,}; goal {goal_hits:,} of {goal_trials:,}: "
        f"{distance:+.2f} points, p = {chance:.2f}",
        flush=True,
    )
    return chance >= 0.05


def check_saffron():
    """A design has 22 million memberships, so each of 8 designs serves 50 plates."""
    design = {"kind": "saffron", "samples": 65_536, "pools": 613 * 96, "decoders": "saffron"}
    design |= {"weight": 7, "singleton_only": False}
    setting = {"assay": CLEAN, "k": 100, "trials": 50, "fresh_design": False, "workers": 1}
    rows = [ps.sweep(designs=design, **setting, seed=seed)[0] for seed in range(8)]
    found = sum(row["true_positives"] for row in rows)
    false = sum(row["false_positives"] for row in rows)
    return report(f"saffron: {false} false, found", found, 40_000, 39_989, 40_000) and false == 0


def main():
    met = [check_saffron()]
    for design, assay, goals in CHECKS:
        decoders = [decoder for decoder, _ in goals]
        rows = ps.sweep(
            designs=design | {"samples": 16_384},
            decoders=decoders,
            assay=assay,
            k=16,
            trials=TRIALS,
        )
        for row, (_, goal) in zip(rows, goals, strict=True):
            what = f"{row['decoder']} on {row['design']}, {row['pools_used']} pools: exact in"
            met.append(report(what, row["exact_recoveries"], TRIALS, goal, 200))
    print("No baseline is worse than its goal." if all(met) else "A goal was missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
