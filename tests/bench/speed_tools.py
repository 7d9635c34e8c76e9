"""What the speed benchmarks share."""

import platform
import time
from pathlib import Path

import numpy as np

import poolsieve as ps

SAMPLES, POOLS, P, K = 5000, 1000, 1 / 32, 10
ASSAY = ps.Assay(lod=1)


def paper_plates(count):
    """A design of the paper's size, and the results of `count` plates."""
    print(f"{machine()}\n{SAMPLES} samples, {POOLS} pools, p = 1/32, k = {K}")
    design = ps.designs.bernoulli(samples=SAMPLES, pools=POOLS, p=P, seed=1)
    return design, [ps.simulate(design, ASSAY, k=K, seed=seed).results for seed in range(count)]


def with_kernel(design, kernel):
    return ps.Design._wrap(design._native.stored_as(False, kernel))


def race(contenders, turns, clock=time.process_time):
    """The seconds of each contender's best turn, which other programs disturbed least."""
    seconds = {name: [] for name in contenders}
    for _ in range(turns):
        for name, work in contenders.items():
            start = clock()
            work()
            seconds[name].append(clock() - start)
    return {name: min(times) for name, times in seconds.items()}


def fastest(contenders, turns=3):
    times = race(contenders, turns)
    return min(times, key=times.get)


def each(function, plates):
    return lambda: [function(plate) for plate in plates]


def verdict(ratio, goal):
    return "" if goal is None else f"goal {goal:.3g}x  {'met' if ratio >= goal else 'MISSED'}"


def show(work, ours, theirs, goal=None, per=1):
    times = f"{ours / per * 1e6:9.2f} us against {theirs / per * 1e6:9.2f} us"
    print(f"  {work:<46}{times}  {theirs / ours:6.2f}x  {verdict(theirs / ours, goal)}", flush=True)


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cpu = next(names, platform.processor() or platform.machine())
    return f"{cpu}, Python {platform.python_version()}, NumPy {np.__version__}"
