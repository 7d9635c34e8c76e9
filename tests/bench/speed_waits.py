"""What people wait for: python tests/bench/speed_waits.py [--against PYTHON] [JOB ...]

Each job runs in a fresh process, on one thread, and reports CPU time. With --against, the Python of
an earlier release takes turns with this one, and the goals are ratios to it.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial

import poolsieve as ps
from speed_tools import machine, verdict

FIRST_SEED = 2_000_000
MILLION = [
    "design --kind constant-weight --samples 1000000 --pools 50000 --weight 4 --out big.json",
    "simulate big.json --k 1000 --lod 1 --out big.csv",
    "decode big.json big.csv --lod 1 --out big-calls.csv",
]


def bayes(counts, plates):
    """The mean over Ct plates of 384 samples, each in 4 of 48 pools."""
    design = ps.designs.balanced(samples=384, pools=48, weight=4, seed=1)
    runs = [
        ps.simulate(design, k=counts[at % len(counts)], readout="ct", seed=FIRST_SEED + at).results
        for at in range(plates + 1)
    ]
    return mean_decode(design, runs)


def mean_decode(design, runs):
    ps.decode(design, runs.pop())
    start = time.process_time()
    for results in runs:
        ps.decode(design, results)
    return (time.process_time() - start) / len(runs)


def plain_pools():
    """The mean over Ct plates of 930 samples in plain pools of 10, at 1 to 3%."""
    design = ps.designs.dorfman(samples=930, pool_size=10)
    runs = [
        ps.simulate(
            design, prevalence=(1 + at % 3) / 100, readout="ct", seed=FIRST_SEED + at
        ).results
        for at in range(91)
    ]
    return mean_decode(design, runs)


def plan(**problem):
    start = time.process_time()
    ps.plan(**problem, threads=1, progress=False)
    return time.process_time() - start


def whole_job(samples):
    start = time.process_time()
    design = ps.designs.constant_weight(samples=samples, pools=samples // 20, weight=4)
    run = ps.simulate(design, ps.Assay(lod=1), k=samples // 1000, readout="ct", seed=FIRST_SEED)
    ps.decode(design, run.results)
    return time.process_time() - start


def python(*arguments):
    """The CPU time of a whole process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def command(line):
    return python("-m", "poolsieve", *line.split())


def small_decode():
    command("design --samples 384 --pools 48 --weight 4 --out design.json")
    command("simulate design.json --k 3 --out results.csv")
    return min(command("decode design.json results.csv") for _ in range(3))


def start_up(module):
    return min(python("-c", f"import {module}") for _ in range(5))


# Each job, with how many times as fast as release 0.2.0 it should be.
JOBS = {
    "bayes-plain": (plain_pools, 10),
    "bayes": (partial(bayes, range(5), 1000), 2),
    "bayes-crowded": (partial(bayes, range(8, 13), 30), 2),
    "plan-384": (partial(plan, samples=384, prevalence=0.01, max_pools=48, readout="ct"), 0.5),
    "plan-5000": (partial(plan, samples=5000, prevalence=0.002), None),
    "plan-50000": (partial(plan, samples=50_000, prevalence=0.001), None),
    "import-numpy": (partial(start_up, "numpy"), None),
    "import-poolsieve": (partial(start_up, "poolsieve"), 1),
    "decode-command": (small_decode, 1),
    "million-python": (partial(whole_job, 10**6), None),
    "ten-million-python": (partial(whole_job, 10**7), None),
    "million-commands": (lambda: sum(map(command, MILLION)), None),
}


def measure(job):
    """Prints the seconds, and the peak gigabytes of any one process."""
    seconds = JOBS[job][0]()
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak = max(usage.ru_maxrss for usage in usages) * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, peak / 1e9]))


def in_fresh_process(executable, job):
    environment = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    if executable != sys.executable:
        environment.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as folder:
        line = [executable, __file__, "--measure", job]
        return json.loads(subprocess.check_output(line, cwd=folder, env=environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"of {', '.join(JOBS)}")
    parser.add_argument("--against", metavar="PYTHON", type=os.path.abspath)
    parser.add_argument("--turns", type=int, default=1, help="each job counts its best")
    parser.add_argument("--measure", choices=JOBS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        return measure(options.measure)
    if unknown := set(options.jobs) - JOBS.keys():
        parser.error(f"there is no job {min(unknown)}; use {', '.join(JOBS)}")

    print(f"{machine()}, kernel {ps.kernel()}")
    pythons = [sys.executable, *filter(None, [options.against])]
    for job in options.jobs or JOBS:
        turns = [[in_fresh_process(each, job) for each in pythons] for _ in range(options.turns)]
        (seconds, gigabytes), *earlier = map(min, zip(*turns, strict=True))
        line = f"  {job:<20}{seconds * 1e3:10.2f} ms {gigabytes:6.2f} GB"
        for old, _ in earlier:
            ratio = old / seconds
            line += f"  against {old * 1e3:10.2f} ms  {ratio:6.2f}x  {verdict(ratio, JOBS[job][1])}"
        print(line, flush=True)
    return None


if __name__ == "__main__":
    main()
