"""What later rounds save and lose.

    python tests/bench/rounds.py [days] [schemes] [floor] [speed] [--plates N] [--seed N]

With no name it runs every part. The formulas were tuned on seeds under 10,000.
"""

import argparse
import math
import sys
import time
from pathlib import Path

import numpy as np

import poolsieve as ps
from poolsieve.rounds._simulate import run_to_end

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python" / "helpers"))
import everyday
from everyday import Days, Totals, day, plain

DAYS = {
    "930 in pools of 10, 1%": (everyday.TENS, "135 tests, 1.5% lost, 0.5% false"),
    "960 in pools of 24, 0.5%": (everyday.TWENTY_FOURS, "78 tests, 1.5% lost, 0.5% false"),
    "384 in 3 of 48, 4%": (everyday.SURPRISED, "105 tests, no more lost than alone"),
    "weak, 384 in 4 of 48": (everyday.WEAK_DAYS, "57 tests, 2.5% lost"),
}
# binGroup2 1.3.1, with a sensitivity and specificity of 0.99: tests a sample, and sensitivity.
SCHEMES = [
    ((10, 1), 0.01, 0.2037, 0.9801),
    ((25, 5, 1), 0.01, 0.13537, 0.9703),
    ((9, 3, 1), 0.05, 0.37733, 0.9703),
]
# For each prevalence, first designs with pools of at most 32: samples, pool size and weight.
FIRST_ROUNDS = {
    0.001: [(960, 32, 1)],
    0.005: [(960, 32, 1)],
    0.01: [(960, 32, 1), (960, 32, 2)],
    0.02: [(480, 32, 1), (480, 32, 2)],
    0.05: [(240, 12, 1), (240, 20, 2)],
    0.10: [(120, 6, 1), (120, 10, 2)],
}
PERFECT = ps.Assay(lod=1e-6, load_sd=0)


def days(seeds):
    for name, (own, goal) in DAYS.items():
        print(f"{name}. Goal: at most {goal}")
        for label, options in {
            "retests alone": {"last": True},
            "three rounds": {},
            "assay not told": {"told": False},
            "confirmed": {"confirm": True},
        }.items():
            some = seeds if label in ("retests alone", "three rounds") else seeds[: len(seeds) // 4]
            print(f"  {label:15}", Totals(day(own, seed, **options) for seed in some), flush=True)


def yes_or_no(design, assay, prevalence, seeds, **options):
    """Tests a sample and its standard error, and the share of positives that are found."""
    tests, found, positives = [], 0, 0
    decoder = ps.decoders.Bayes(assay=assay, prevalence=prevalence)
    for seed in seeds:
        loads = ps.simulate(design, assay, prevalence=prevalence, seed=seed).loads
        end = run_to_end(design, assay, loads, decoder, readout="binary", seed=seed, **options)
        tests.append(end.tests / design.n_samples)
        found += np.count_nonzero(loads[end.decoding.positive])
        positives += np.count_nonzero(loads)
    return np.mean(tests), np.std(tests) / math.sqrt(len(tests)), found / positives, positives


def schemes(seeds):
    assay = ps.Assay(lod=1e-6, load_sd=0, false_positive=0.01, false_negative=0.01)
    for sizes, prevalence, tests, sensitivity in SCHEMES:
        design = plain(900 if prevalence < 0.05 else 180, sizes[0])
        ours, error, found, count = yes_or_no(
            design, assay, prevalence, seeds, scheme=sizes, confirm=True
        )
        print(
            f"{sizes} at {prevalence:.0%}: {ours:.4f} +- {error:.4f} tests a sample ({tests}), "
            f"sensitivity {found:.4f} +- {math.sqrt(found * (1 - found) / count):.4f} "
            f"({sensitivity})",
            flush=True,
        )


def floor(seeds):
    seeds = seeds[: len(seeds) // 5]
    for prevalence, shapes in FIRST_ROUNDS.items():
        entropy = -sum(p * math.log2(p) for p in (prevalence, 1 - prevalence))
        print(f"{prevalence:.1%}: the entropy floor is {entropy:.3f}")
        for samples, size, weight in shapes:
            design = ps.designs.balanced(
                samples=samples, pools=samples * weight // size, weight=weight
            )
            tests, _, found, _ = yes_or_no(design, PERFECT, prevalence, seeds, confirm=True)
            print(
                f"  pools of {size}, weight {weight}: yes/no {tests:.3f} finds {found:.1%}", end=""
            )
            bench = Days(design, prevalence=prevalence)
            for confirm in (True, False):
                ended = [day(bench, seed, confirm=confirm) for seed in seeds]
                truth = sum(
                    np.count_nonzero(bench.molecules(np.random.default_rng([seed, 24])))
                    for seed in seeds
                )
                found = sum(each.called - each.false for each in ended) / truth
                label = "Cts, confirmed" if confirm else "Cts"
                print(f"; {label} {Totals(ended).tests / samples:.3f} finds {found:.1%}", end="")
            print(flush=True)


def speed(seeds):
    def cpu(work):
        start = time.process_time()
        return work(), time.process_time() - start

    crowded = ps.designs.balanced(samples=384, pools=48, weight=4, seed=1)
    wide = ps.designs.balanced(samples=960, pools=96, weight=3, seed=1)
    cases = {
        "960 in pools of 24, 0.5%": (plain(960, 24), {"prevalence": 0.005}),
        "960 in pools of 10, 5%": (plain(960, 10), {"prevalence": 0.05}),
        "960 in 3 of 96, 3%": (wide, {"prevalence": 0.03}),
    }
    seconds = {name: [] for name in ("a crowded decode", *cases)}
    for seed in seeds[:40]:
        plate = ps.simulate(crowded, k=8 + seed % 5, readout="ct", seed=seed).results
        seconds["a crowded decode"].append(cpu(lambda: ps.decode(crowded, plate))[1])  # noqa: B023
        for name, (design, positives) in cases.items():
            run = ps.simulate(design, readout="ct", seed=seed, **positives)
            decoding = ps.decode(design, run.results)
            seconds[name].append(cpu(lambda: ps.next_round(decoding))[1])  # noqa: B023
    for name, own in seconds.items():
        print(f"{name}: {1000 * np.mean(own):.1f} ms of CPU time")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (days, schemes, floor, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--plates", type=int, default=500)
    parser.add_argument("--seed", type=int, default=240_000)
    arguments = parser.parse_args()
    for part in arguments.parts or parts:
        parts[part](range(arguments.seed, arguments.seed + arguments.plates))
