"""What plans and balanced designs reach, and whether forecasts hold.

    python tests/bench/planning.py [PART ...]

With no name it runs every part, which is slow; --help lists them. No seed here was used in tuning.
"""

import argparse
import inspect
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import poolsieve as ps
from poolsieve import _intervals
from poolsieve._parallel import Workers
from poolsieve.designs import _pipetting
from poolsieve.planning import _plan
from poolsieve.planning._dilution import Dilution
from poolsieve.planning._evidence import Evidence, Runner
from poolsieve.planning._forecast import simulated_forecast
from poolsieve.planning._problem import Problem
from poolsieve.planning._question import problem_from
from poolsieve.planning._trials import _QuickBayes

SEED = 20261
P_BEST = Path(__file__).resolve().parents[3] / "shared/data/wetlab/pbest_48x384_two_carriers"
KIT = ps.Assay(
    detection="poisson",
    lod=250,
    ct_at_lod=36.88,
    ct_slope=3.4,
    ct_sd=0.25,
    volume_sd=0.08,
    volume_max=0.24,
    load_mean=6,
    load_sd=1.8,
)
EVERYDAY = {"assay": KIT, "readout": "ct", "ct_cutoff": 45}
NOISY = ps.Assay(false_negative=0.02, false_positive=0.005)
QUESTIONS = [
    {"samples": 384, "prevalence": 0.01},
    {"samples": 384, "prevalence": 0.01, "max_pools": 48, "readout": "ct"},
    {"samples": 384, "prevalence": 0.01, "min_sensitivity": 0.93, **EVERYDAY},
    {
        "samples": 384,
        "prevalence": 0.01,
        "channels": 8,
        "test_cost": 8,
        "hour_cost": 40,
        **EVERYDAY,
    },
    {"samples": 96, "prevalence": 0.02, "confirm": True},
    {"samples": 200, "prevalence": 0.03, "min_sensitivity": 0.95},
    {"samples": 960, "prevalence": 0.002, "min_sensitivity": 0.92, "readout": "ct"},
    {"samples": 480, "prevalence": 0.005, "test_cost": 20, "hour_cost": 30, "ct_cutoff": 37},
    {"samples": 300, "prevalence": 0.01, "min_sensitivity": 0.92, "assay": NOISY},
    {"samples": 190, "prevalence": 0.08, "max_pool_size": 10, "test_cost": 5, "hour_cost": 40},
]


def trial(design, assay, decoder, seed, options, number):
    """One plate, counted plainly: exact, positives found after retests, positives, retests."""
    run = ps.simulate(design, assay, seed=(seed, number), **options)
    decoding = ps.decode(design, run.results, decoder)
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
    for assay, readout, samples, prevalence, limit, trials in [
        (ps.Assay(), "binary", 384, 0.01, {"max_pools": 48}, 600),
        (NOISY, "binary", 384, 0.01, {"min_sensitivity": 0.93}, 600),
        (ps.Assay(), "ct", 384, 0.01, {"max_pools": 48}, 600),
        (ps.Assay(detection="poisson", lod=250), "ct", 384, 0.01, {}, 600),
        (ps.Assay(), "binary", 5000, 0.002, {}, 300),
    ]:
        setting = {"prevalence": prevalence, "readout": readout}
        plan = timed_plan(samples=samples, assay=assay, ct_cutoff=None, **setting, **limit)
        measured = measure(plan.design, assay, trials, plan.decoder, **setting)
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
        problem = Problem(samples=384, prevalence=prevalence, dilution=Dilution(assay, None, None))
        runs = [Evidence(problem, design, decoder, (SEED + 1, stream)) for stream in range(100)]
        with Workers(1) as workers:
            Runner(workers, lambda *_: None).extend([(run, 60) for run in runs])
        found = np.array(
            [(run.exact(), run.sensitivity(), run.mean("later_tests")) for run in runs]
        )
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
        planner = _QuickBayes(assay=assay)
        jobs = [partial(trial, design, assay, each, SEED + 4, options) for each in (bayes, planner)]
        with Workers() as workers:
            full, quick = np.array(workers.map(jobs, range(plates)), dtype=float)
        print(f"{samples} in {pools} pools at {prevalence:.1%}, {readout}, {assay.detection}:")
        for name, at, scale in [
            ("exact, %", 0, 100),
            ("sensitivity, %", 1, 100 / full[:, 2].mean()),
            ("retests", 3, 1),
        ]:
            change = text(_intervals.mean(quick[:, at] - full[:, at]), scale)
            print(f"  {name}: {scale * full[:, at].mean():.1f}, changed by {change}")


def whole_day(question, plan, number):
    """One day of a plan, with the full decoder: its tests, cost, positives found and positives."""
    assay, design = question.get("assay", ps.Assay()), plan.design
    cutoff, seed = question.get("ct_cutoff", 40), (SEED + 5, number)
    run = ps.simulate(design, assay, prevalence=question["prevalence"], readout="ct", seed=seed)
    results = ps.Results.from_ct(run.results.ct, cutoff)
    if question.get("readout") != "ct":
        results = ps.Results.from_binary(results.positive)
    decoding = ps.decode(design, results, plan.decoder)
    called, listed = decoding.positive, decoding.retest
    if question.get("confirm"):
        called, listed = called[:0], np.union1d(called, listed)
    found = np.count_nonzero(run.loads[called])
    if len(listed):
        alone = ps.designs.dorfman(samples=len(listed), pool_size=1)
        again = ps.simulate(alone, assay, loads=run.loads[listed], readout="ct", seed=(*seed, 1))
        found += np.count_nonzero(run.loads[listed][again.results.ct <= cutoff])
    tests = design.n_pools + len(listed)
    hours = _pipetting.hours(plan.strokes + len(listed), picks=len(listed))
    cost = question.get("test_cost", 1) * tests + question.get("hour_cost", 0) * hours
    return tests, cost, found, len(run.support)


def repeated(make_plan, plates):
    """The spread of ten plans for each question, and how each does on fresh plates."""
    for question in QUESTIONS:
        plans = [make_plan(at, progress=False, **question) for at in range(1, 11)]
        pools = [plan.pools for plan in plans]
        weights = [int(plan.design.weights.max()) for plan in plans]
        print({name: value for name, value in question.items() if name != "assay"})
        print(
            f"  pools {min(pools)} to {max(pools)}, weight {min(weights)} to {max(weights)}:",
            verdict(max(pools) <= 1.2 * min(pools) and max(weights) - min(weights) <= 1),
        )
        shapes = {plan.name: plan for plan in plans}
        with Workers() as workers:
            jobs = [partial(whole_day, question, plan) for plan in shapes.values()]
            means = np.array(workers.map(jobs, range(plates))).mean(axis=1)
        for plan, (tests, cost, found, positives) in zip(shapes.values(), means, strict=True):
            extra, target = cost / means[:, 1].min() - 1, plan.min_sensitivity or 0
            print(
                f"  {plan.name} ({[each.name for each in plans].count(plan.name)} of 10): "
                f"{tests:.1f} tests (forecast {plan.expected_tests:.1f}), {extra:.1%} over the "
                f"cheapest, sensitivity {found / positives:.1%} (forecast {plan.sensitivity:.1%}, "
                f"aim {target:.1%}):",
                verdict(extra <= 0.05 and found / positives >= target - 0.01),
                flush=True,
            )


def seeds():
    """Ten seeds of ten questions, and each recommended shape on 2,000 fresh plates."""
    repeated(lambda seed, **question: ps.plan(seed=seed, **question), 2000)


def other_plates():
    """The same, with ten other sets of simulated plates in place of the planner's own."""

    def plan_on(plates, **question):
        with mock.patch.object(_plan, "_PLATES", (SEED, plates)):
            return ps.plan(**question)

    repeated(plan_on, 2000)


def neighbours():
    """Each plan against the shapes around it that meet its aim, on 2,000 fresh plates each."""
    defaults = {name: each.default for name, each in inspect.signature(ps.plan).parameters.items()}
    for question in QUESTIONS:
        plan, problem = ps.plan(progress=False, **question), problem_from(defaults | question)
        weight = int(plan.design.weights.max())
        if plan.min_sensitivity is None or weight == 1:
            continue
        shapes = [(plan.pools, weight)] + [
            (pools, other)
            for other in range(max(weight - 1, 2), weight + 2)
            for pools in problem.pool_counts(other)[:: 2 if problem.channels == 1 else 1]
            if 0.8 < pools / plan.pools < 1.2
        ]
        runs = [Evidence(problem, problem.design(*s), plan.decoder, (SEED + 6,)) for s in shapes]
        with Workers() as workers:
            Runner(workers, lambda *_: None).extend([(run, 2000) for run in runs])
        own, *others = map(simulated_forecast, runs)
        best = min(
            [own, *(each for each in others if not each.broken_limits)],
            key=lambda each: each.cost or each.expected_tests,
        )
        extra = (own.cost or own.expected_tests) / (best.cost or best.expected_tests) - 1
        print(f"{own}: {extra:.1%} over {best}:", verdict(extra <= 0.05), flush=True)


def main():
    functions = recovery, fewest, balanced, p_best, forecasts, coverage, effort, seeds, other_plates
    functions += (neighbours,)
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
