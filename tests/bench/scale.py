"""A million samples, from design to calls, against a tenth of that: python tests/bench/scale.py

The sizes take turns, and each counts its best of five, in CPU time. A turn of the tenth is the mean
of ten runs, so that both are as exposed to other programs. It exits with 1 if a goal is missed.
"""

import argparse
import resource
import sys
import time

import numpy as np

import poolsieve as ps


def job(samples, readout, seed):
    """The seconds of the three steps, then recall and precision."""
    clock = [time.process_time()]
    design = ps.designs.constant_weight(samples=samples, pools=samples // 20, weight=4, seed=seed)
    clock.append(time.process_time())
    run = ps.simulate(design, ps.Assay(lod=1), k=samples // 1000, readout=readout, seed=seed)
    clock.append(time.process_time())
    support = ps.decode(design, run.results).support
    clock.append(time.process_time())
    found = len(np.intersect1d(support, run.support))
    return np.diff(clock), found / len(run.support), found / len(support)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readout", choices=["binary", "ct"], default="binary")
    readout = parser.parse_args().readout
    turns = {100_000: [], 1_000_000: []}
    for _ in range(5):
        tenths = [job(100_000, readout, seed=2024)[0] for _ in range(10)]
        turns[100_000].append(np.mean(tenths, axis=0))
        seconds, recall, precision = job(1_000_000, readout, seed=2024)
        turns[1_000_000].append(seconds)
    totals = []
    for samples, times in turns.items():
        seconds = min(times, key=np.sum)
        totals.append(seconds.sum())
        print(
            f"{samples:>9,} samples: design {seconds[0]:.2f} s, simulate {seconds[1]:.2f} s, ",
            end="",
        )
        print(f"Bayes {seconds[2]:.2f} s", flush=True)

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    growth = totals[1] / totals[0]
    goals = [
        (f"time {totals[1]:.1f} s", "under 30 s", totals[1] < 30),
        (f"peak memory {gigabytes:.2f} GB", "under 2 GB", gigabytes < 2),
        (f"recall {recall:.1%}", "98%", recall >= 0.98),
        (f"precision {precision:.1%}", "98%", precision >= 0.98),
        (f"{growth:.1f} times the tenth", "at most 15", growth <= 15),
    ]
    for figure, goal, met in goals:
        print(f"  {figure:<24}goal {goal:<12}{'met' if met else 'MISSED'}")
    return 0 if all(met for *_, met in goals) else 1


if __name__ == "__main__":
    sys.exit(main())
