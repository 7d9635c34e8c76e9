"""What plans and balanced designs reach, and whether forecasts hold.

    python tests/bench/planning.py [PART ...]

With no name it runs every part, which is slow; --help lists them. No seed here was used in tuning.
"""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np

import poolsieve as ps
from poolsieve import _intervals
from poolsieve._parallel import Workers
from poolsieve.planning._evidence import Evidence, Runner
from poolsieve.planning._problem import Limits, Problem
from poolsieve.planning._trials import Trials

SEED = 20261
P_BEST = Path(__file__).resolve().parents[3] / "shared/data/wetlab/pbest_48x384_two_carriers"


def trial(design, assay, decoder, seed, options, number):
    """One plate, counted plainly: exact, positives found after retests, positives, retests."""
    run = ps.simulate(design, assay, seed=(seed, number), **options)
    planned = isinstance(decoder, Trials)
    decoding = decoder.decoded(run) if planned else ps.decode(design, run.results, decoder)
    random, loads = np.random.default_rng((seed, number, 1)), run.loads[decoding.retest]
    chances = loads >= assay.lod
    if assay.detection == "poisson":
        chances = 1 - 20 ** -(loads / assay.lod)
    amplified = random.random(len(loads)) < chances * (1 - assay.false_negative)
    confirmed = decoding.retest[amplified]
    found = set(run.support) & {*decoding.positive, *confirmed}
    exact = np.array_equal(decoding.support, run.support)
    return exact, len(found), len(run.support), len(decoding.retest)


def measure(design, assay, trials, decoder=None, seed=SEED, **options):
    """Exact recovery, sensitivity and retests, with their intervals."""
    job = partial(trial, design, assay, decoder or ps.decoders.Bayes(assay=assay), seed, options)
    with Workers() as workers:
        exact, found, positives, retests = np.array(workers.map([job], range(trials))[0]).T
    return (
        _intervals.proportion(exact.sum(), trials),
        _intervals.ratio(found, positives),
        _intervals.mean(retests),
    )


def text(estimate, scale=100):
    value, low, high = (scale * each for each in estimate)
    return f"{value:.1f} ({low:.1f}-{high:.1f})"


def verdict(met):
    return "met" if met else "MISSED"


def timed(function, **options):
    """The result, the seconds of CPU and the seconds on the clock."""
    cpu, clock = time.process_time(), time.perf_counter()
    result = function(**options)
    return result, time.process_time() - cpu, time.perf_counter() - clock


def timed_plan(**options):
    plan, cpu, clock = timed(ps.plan, **options)
    print(f"{plan.name}: planned in {clock:.1f} s ({cpu:.1f} s of CPU)")
    return plan


def recovery():
    """Exact recovery of planned designs: 5000 samples, 10 positives, k unknown, binary."""
    for lod, pools, goal in [(1, 250, 89), (1, 1000, 96), (100, 1000, 63)]:
        assay = ps.Assay(lod=lod)
        plan = timed_plan(samples=5000, prevalence=0.002, assay=assay, max_pools=pools, seed=SEED)
        exact, *_ = measure(plan.design, assay, 1000, k=10)
        ceiling = ps.bounds.ceiling(plan.design, assay, k=10)
        print(
            f"  LOD {lod}: exact {text(exact)}, ceiling {100 * ceiling:.1f}, "
            f"goal {goal}: {verdict(100 * exact.value >= goal)}"
        )


def fewest():
    """The fewest pools that reach the paper's 88%: 5000 samples, 10 positives, LOD 1."""
    assay, seed = ps.Assay(lod=1), SEED + 3  # The shapes were picked on SEED.
    for readout, pools, weight in [
        ("binary", 185, 5),
        ("ct", 170, 5),
        ("ct", 150, 5),
    ]:
        design = ps.designs.balanced(samples=5000, pools=pools, weight=weight, seed=seed)
        exact, *_ = measure(design, assay, 4000, seed=seed, k=10, readout=readout)
        ceiling = ps.bounds.ceiling(design, assay, k=10)
        print(
            f"{readout}, {pools} pools, weight {weight}: exact {text(exact)}, "
            f"ceiling {100 * ceiling:.1f}, goal 88: {verdict(exact.value >= 0.88)}"
        )


def balanced():
    """The overlap that `balanced` reaches, and its time."""
    kirkman = [(45, 105, 3), (63, 399, 3), (93, 961, 3)]
    for pools, samples, weight in [*kirkman, (48, 384, 6), (250, 5000, 5), (50_000, 10**6, 4)]:
        design, cpu, _ = timed(
            ps.designs.balanced, samples=samples, pools=pools, weight=weight, seed=SEED
        )
        overlap = ps.designs.summary(design).largest_overlap
        goal = f", goal 1 in 1 s: {verdict(overlap == 1 and cpu < 1)}" if weight == 3 else ""
        print(f"{pools} x {samples}, weight {weight}: overlap {overlap} in {cpu:.3f} s{goal}")


def p_best():
    """Exact recovery at 48 x 384, binary, default assay, on the same 200 plates for each k."""
    if not P_BEST.is_dir():
        print(f"skipped: the published design is not in {P_BEST}")
        return
    designs = {"P-BEST": ps.read_design(P_BEST / "design.csv")}
    for weight in (6, 4):
        designs[f"balanced, weight {weight}"] = ps.designs.balanced(
            samples=384, pools=48, weight=weight, seed=SEED
        )
    for name, design in designs.items():
        rates = [measure(design, ps.Assay(), 200, k=k)[0].value for k in range(1, 9)]
        print(f"{name}, k = 1 to 8:", *(f"{100 * rate:.1f}" for rate in rates))


def forecasts():
    """Forecasts against plain simulation on other plates, and Dorfman against its closed form."""
    noisy = ps.Assay(false_negative=0.02, false_positive=0.005)
    for assay, readout, samples, prevalence, limit, trials in [
        (ps.Assay(), "binary", 384, 0.01, {"max_pools": 48}, 600),
        (noisy, "binary", 384, 0.01, {"min_sensitivity": 0.93}, 600),
        (ps.Assay(), "ct", 384, 0.01, {"max_pools": 48}, 600),
        (ps.Assay(detection="poisson", lod=250), "ct", 384, 0.01, {}, 600),
        (ps.Assay(), "binary", 5000, 0.002, {}, 300),
    ]:
        setting = {"prevalence": prevalence, "readout": readout}
        plan = timed_plan(samples=samples, assay=assay, seed=SEED + 2, **setting, **limit)
        measured = measure(plan.design, assay, trials, **setting)
        names = ("exact_recovery", "sensitivity", "expected_retests")
        for name, found, scale in zip(names, measured, (100, 100, 1), strict=True):
            low, high = getattr(plan, f"{name}_interval")
            agree = low <= found.high and found.low <= high
            print(
                f"  {name}: forecast {text((getattr(plan, name), low, high), scale)}, "
                f"simulated {text(found, scale)}: {verdict(agree)}"
            )
    plan = ps.plan(samples=5000, prevalence=0.01, assay=ps.Assay(lod=1e-9), max_weight=1, seed=SEED)
    closed_form = plan.pools + sum(size * (1 - 0.99**size) for size in plan.design.pool_sizes)
    print(f"{plan.name}: {plan.expected_tests:.1f} tests, closed form {closed_form:.1f}")


def problem_of(design, assay, **setting):
    unlimited = {"past_loads": None, "limits": Limits(), "min_sensitivity": None}
    return Problem(samples=design.n_samples, assay=assay, **setting, **unlimited)


def coverage():
    """How many of 100 forecasts' intervals hold the value from 12,000 plain trials (Scomp)."""
    design = ps.designs.balanced(samples=384, pools=48, weight=4, seed=SEED)
    decoder = ps.decoders.Scomp()
    for title, prevalence, assay in [
        ("default", 0.01, ps.Assay()),
        ("crowded", 0.02, ps.Assay()),
        ("counted", 0.01, ps.Assay(detection="poisson", lod=250, load_mean=5, load_sd=1.5)),
        ("weak loads add up", 0.01, ps.Assay(load_mean=3.7, load_sd=0.4)),
    ]:
        truth = measure(design, assay, 12_000, decoder, prevalence=prevalence)
        problem = problem_of(design, assay, prevalence=prevalence, readout="binary")
        runs = [Evidence(problem, design, decoder, (SEED + 1, stream)) for stream in range(100)]
        with Workers(1) as workers:
            Runner(workers, lambda _: None).extend([(run, 60) for run in runs])
        found = np.array([(run.exact(), run.sensitivity(), run.mean("retests")) for run in runs])
        names = ("exact", "sensitivity", "retests")
        for name, true, each in zip(names, truth, found.transpose(1, 2, 0), strict=True):
            values, low, high = each
            error = (true.high - true.low) / 4  # The plain count's own standard error.
            held = np.sum((low <= true.value + error) & (true.value - error <= high))
            print(
                f"{title}, {name}: {held}, goal 95; mean forecast {values.mean():.4f}, "
                f"true {true.value:.4f}, width {np.mean(high - low):.4f}"
            )


def effort():
    """What the planner's shorter sampling changes, on the same plates as the full Bayes."""
    counted = ps.Assay(detection="poisson", lod=250)
    for samples, pools, weight, prevalence, readout, assay, plates in [
        (384, 48, 4, 0.01, "ct", ps.Assay(), 300),
        (384, 48, 4, 0.02, "ct", ps.Assay(), 120),
        (384, 48, 4, 0.01, "binary", counted, 200),
        (5000, 317, 2, 0.002, "binary", ps.Assay(), 100),
    ]:
        design = ps.designs.balanced(samples=samples, pools=pools, weight=weight, seed=SEED)
        options = {"prevalence": prevalence, "readout": readout}
        bayes = ps.decoders.Bayes(assay=assay)
        planner = Trials(problem_of(design, assay, **options), design, bayes, ())
        jobs = [partial(trial, design, assay, each, SEED + 4, options) for each in (bayes, planner)]
        with Workers() as workers:
            full, brisk = np.array(workers.map(jobs, range(plates)), dtype=float)
        print(f"{samples} in {pools} pools at {prevalence:.1%}, {readout}, {assay.detection}:")
        for name, at, scale in [
            ("exact, %", 0, 100),
            ("sensitivity, %", 1, 100 / full[:, 2].mean()),
            ("retests", 3, 1),
        ]:
            change = text(_intervals.mean(brisk[:, at] - full[:, at]), scale)
            print(f"  {name}: {scale * full[:, at].mean():.1f}, changed by {change}")


def main():
    functions = recovery, fewest, balanced, p_best, forecasts, coverage, effort
    parts = {each.__name__.replace("_", "-"): each for each in functions}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    names = parser.parse_args().parts or parts
    if unknown := set(names) - set(parts):
        parser.error(f"no part is called {min(unknown)}")
    for name in names:
        print(f"\n{parts[name].__doc__}")
        parts[name]()


if __name__ == "__main__":
    main()
