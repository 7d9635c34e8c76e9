"""Everyday designs with their faults: python tests/bench/bayes_everyday.py [PART...]

The parts are missed, inhibited, weak and plain. It also runs under release 0.2.0.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import poolsieve as ps
from bayes_common import FIRST_SEED

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python" / "helpers"))
import everyday_plates as everyday
from everyday_plates import INSTRUMENT, Day, balanced

DECODERS = {"told nothing": None, "told": ps.decoders.Bayes(assay=INSTRUMENT.assay())}


def show(name, days):
    print(
        f"  {name:<48}loud cleared {everyday.cleared(days):5.2%}, "
        f"seen cleared {everyday.cleared(days, 'seen'):5.2%}, "
        f"false {everyday.false_calls(days):5.2%}, {everyday.retests(days):5.2f} retests, "
        f"stops {everyday.alarms([day.first for day in days], ['stop']):.1%}",
        flush=True,
    )


def missed(seeds):
    print("Missed transfer (goal: 1.5% of loud cleared, 15 retests; sound: 0.5 more than 0.2.0)")
    for name, design, k in [
        ("8 x 12 array", ps.designs.array(samples=96, rows=8, columns=12), 2),
        ("384 in 2 of 48", balanced(384, 48, 2), 3),
        ("384 in 3 of 48", balanced(384, 48, 3), 4),
    ]:
        for told, decoder in DECODERS.items():
            for fault in (True, False):
                days = [Day(design, seed, k, missed=fault).to_the_end(decoder) for seed in seeds]
                show(f"{name}, {told}, {'missed' if fault else 'sound'}", days)


def inhibited(seeds):
    print("Inhibited (goal: 0.5% of positive calls false, 3 retests)")
    for weight, k in [(2, 3), (3, 4)]:
        design = balanced(384, 48, weight)
        for told, decoder in DECODERS.items():
            for form in ("delay", "loss"):
                days = [Day(design, seed, k, inhibition=form).to_the_end(decoder) for seed in seeds]
                show(f"384 in {weight} of 48, {told}, {form}", days)
        days = [Day(design, seed, k, competition=True).to_the_end() for seed in seeds]
        show(f"384 in {weight} of 48, only competition", days)


def weak(seeds):
    print("Six positives of Ct 32 to 34 alone (goal: 1% of those with every pool lit cleared)")
    for shape in [(24, 12, 2), (48, 24, 3), (96, 36, 4)]:
        design = balanced(*shape)
        days = [Day(design, seed, 6, ct_alone=(32, 34)) for seed in seeds]
        for told, decoder in DECODERS.items():
            share = everyday.cleared_with_every_pool_lit(days, decoder)
            print(f"  {shape[0]} in {shape[2]} of {shape[1]}, {told:<14}{share:.2%}", flush=True)


def plain(seeds):
    print("Sound plain pools (goal: alarms on 5%, nobody cleared; at 10%, stops on 2%)")
    for size in (5, 10):
        design = ps.designs.dorfman(samples=93 * size, pool_size=size)
        for prevalence in (0.01, 0.03, 0.1):
            days = [Day(design, seed, prevalence=prevalence).to_the_end() for seed in seeds]
            first, last = [day.first for day in days], [day.last for day in days]
            cleared = sum(day.results.positive.sum() * size - len(day.first.retest) for day in days)
            codes = Counter(
                f.code for d in first + last for f in d.findings if f.severity != "note"
            )
            print(
                f"  pools of {size:>2} at {prevalence:3.0%}: alarms {everyday.alarms(first):.1%}, "
                f"stops {everyday.alarms(first, ['stop']):.1%}, members cleared {cleared}; "
                f"at the end alarms {everyday.alarms(last):.1%}, "
                f"{np.mean([day.retests for day in days]):.1f} retests {dict(codes)}",
                flush=True,
            )


def main():
    parts = {part.__name__: part for part in (missed, inhibited, weak, plain)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(parts))
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](range(options.first_seed, options.first_seed + options.trials))


if __name__ == "__main__":
    main()
