"""Bayes on plates as a bench gives them: python tests/bench/bayes_bench.py [PART...]

The parts are alike, weak, seeds, mishaps and prevalence. The plates are those of
tests/python/helpers/bench_plates.py.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

import poolsieve as ps
from bayes_common import FIRST_SEED
from poolsieve.decoders import Bayes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python" / "helpers"))
from bench_plates import ALIKE, FULL, MISHAPS, WEAK, Score, plate, score

TURNED = ("plate-rotated", "plate-transposed")


def show(name, bench, seeds, decoder=None):
    start = time.process_time()
    found = score(bench, seeds, decoder)
    each = 1e3 * (time.process_time() - start) / len(seeds)
    print(f"  {name:<34}{found}, {each:.0f} ms", flush=True)


def two_seeds(name, design, runs, assay=None):
    pairs = [[ps.decode(design, run, Bayes(assay=assay, seed=s)) for s in (1, 2)] for run in runs]
    same = np.mean([np.array_equal(a.positive, b.positive) for a, b in pairs])
    close = np.mean([np.abs(a.probabilities - b.probabilities).max() <= 0.03 for a, b in pairs])
    opposite = sum(
        len(np.setdiff1d(a.positive, [*b.positive, *b.retest]))
        for pair in pairs
        for a, b in (pair, pair[::-1])
    )
    print(
        f"  {name:<34}same positives {same:.1%}, within 0.03 {close:.1%}, "
        f"positive and negative {opposite}",
        flush=True,
    )
    return [a for a, _ in pairs]


def alike(seeds, _):
    print("Alike (goal: cleared 1%, false 0.5%, 14 retests, all but none positive and negative)")
    plates = [plate(ALIKE, seed) for seed in seeds]
    first = two_seeds("two seeds", ALIKE.design, [each.results for each in plates])
    print(f"  {'told nothing':<34}{Score(plates, first)}", flush=True)


def weak(seeds, options):
    print("Weak (goal: cleared 6% told and 6.5% not, outright 66% told, false 0.5%, 3 retests)")
    show("told the assay", WEAK, seeds, Bayes(assay=WEAK.assay()))
    bare = WEAK.assay(loads=False, blanks=False)
    show("told all but loads and blanks", WEAK, seeds, Bayes(assay=bare))
    show("told nothing", WEAK, seeds)
    for ct in (34, 41):
        show(f"told nothing, a molecule at Ct {ct}", WEAK.but(one_molecule=ct), seeds)
    if options.past_cts:
        past = tuple(np.loadtxt(options.past_cts, skiprows=1))
        show("told nothing, past Cts as loads", WEAK.but(past_cts=past), seeds)


def seeds_(seeds, _):
    print("Two seeds (goal: the same positives on 96%, within 0.03 on 90%)")
    runs = [plate(WEAK, seed).results for seed in seeds]
    two_seeds("weak, told the assay", WEAK.design, runs, WEAK.assay())
    two_seeds("weak, told nothing", WEAK.design, runs)
    runs = [ps.simulate(WEAK.design, k=4, readout="ct", seed=seed).results for seed in seeds]
    two_seeds("default assay, told nothing", WEAK.design, runs)


def mishaps(seeds, _):
    print("Mishaps (goal: cleared 2%, 1 false in 120 plates, turnings named on 90%, 3 retests)")
    for mishap in (*MISHAPS, None):
        plates = [plate(FULL.but(k=(1, 3, 6)[seed % 3]), seed, mishap) for seed in seeds]
        found = Score(plates, [ps.decode(FULL.design, each.results) for each in plates])
        code = {"swapped": "pools-swapped", "splashed": "carry-over"}.get(mishap, f"plate-{mishap}")
        named = found.share_with(*([code] if mishap else TURNED))
        print(f"  {mishap or 'sound':<12}{found}, {'named' if mishap else 'turned'} {named:.1%}")


def prevalence(seeds, _):
    print("Prevalence of 1%, 1920 samples in 2 of 96 pools (goal: within 10%, covered on 90%)")
    bench = WEAK.but(shape=(1920, 96, 2))
    rows = []
    for seed in seeds:
        k = np.random.default_rng(seed).binomial(1920, 0.01)
        results = plate(bench.but(k=k), seed).results
        found = ps.decode(bench.design, results, Bayes(assay=bench.assay())).prevalence
        plain = ps.estimate_prevalence(results.positive.sum(), 40, pools=96).estimate
        rows.append((found.estimate, found.lower <= 0.01 <= found.upper, plain))
    estimate, covered, plain = np.mean(rows, axis=0)
    print(f"  mean {estimate:.3%}, covered {covered:.1%}; uncorrected {plain:.3%}")


PARTS = {part.__name__.strip("_"): part for part in (alike, weak, seeds_, mishaps, prevalence)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS))
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--past-cts", help="a header, then the Ct of one past positive a line")
    options = parser.parse_args()
    for name in options.parts:
        PARTS[name](range(options.first_seed, options.first_seed + options.trials), options)


if __name__ == "__main__":
    main()
