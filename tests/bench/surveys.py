"""Coverage, bias, power and speed of surveys: `python tests/bench/surveys.py clusters`.

The surveys are simulated here, apart from the code that is measured.
"""

import argparse
import dataclasses
import functools
import itertools
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import fsolve
from scipy.special import expit

import poolsieve as ps
from poolsieve import lab
from poolsieve.estimation._clusters import alike_clusters
from poolsieve.estimation._pools import checked_pools

WEAK = ps.Assay(detection="poisson", lod=250, ct_at_lod=36.88, load_mean=3.7, load_sd=1.0)
SHARP = dataclasses.replace(WEAK, detection="threshold")
PREVALENCES = (0.002, 0.01, 0.05)


@functools.cache
def logit_normal(mean, correlation):
    scores, weights = np.polynomial.hermite_e.hermegauss(100)

    def misfit(guess):
        each = expit(guess[0] + guess[1] * scores)
        first, second = (np.average(each**power, weights=weights) for power in (1, 2))
        return np.log([first / mean, (second - mean**2) / (correlation * mean * (1 - mean))])

    return fsolve(misfit, [np.log(mean) - 1, 1.3])


def site_rates(random, sites, mean, correlation, shape="beta"):
    if not correlation:
        return np.full(sites, mean)
    if shape == "beta":
        total = 1 / correlation - 1
        return random.beta(mean * total, (1 - mean) * total, sites)
    centre, sd = logit_normal(mean, correlation)
    return expit(random.normal(centre, sd, sites))


def positive_pools(random, rates, pools, size, assay=None, cutoff=np.inf):
    """At each site. With an assay, each positive has a load, and a pool's loads add up."""
    held = random.binomial(size, np.repeat(rates, pools))
    lit = held > 0
    if assay:
        loads = 10 ** random.normal(assay.load_mean, assay.load_sd, held.sum())
        load = np.bincount(np.repeat(np.arange(len(held)), held), loads, len(held)) / size
        if assay.detection == "poisson":
            load = random.poisson(load / assay.lod * np.log(20)) * assay.lod / np.log(20)
        lit = load >= (assay.lod if assay.detection == "threshold" else 1e-9)
        lit &= random.normal(assay.ct_of(load), assay.ct_sd) <= cutoff
    return lit.reshape(-1, pools).sum(axis=1)


@functools.cache
def independent(positive, size, pools, threshold):
    rate = ps.estimate_prevalence(positive, size, pools, threshold=threshold)
    return rate.estimate, *(rate.one_sided or (rate.lower, rate.upper))


def both_ways(counts, pools, size, threshold=None):
    """What `estimate_prevalence` gives with and without clusters, for many surveys at once.

    With a threshold, the limits are one-sided.
    """
    plain = np.array([independent(x.sum(), size, pools * len(x), threshold) for x in counts])
    outcomes = checked_pools(np.arange(pools + 1), size, pools, 1, 1, None)
    tallies = np.array([np.bincount(each, minlength=pools + 1) for each in counts], dtype=float)
    posterior = alike_clusters(outcomes, tallies, plain[:, 0])
    return posterior.limits(0.9 if threshold else 0.95, plain), plain


def clusters(random, trials):
    print("pools a site | sites | correlation | coverage (without clusters; width) at", PREVALENCES)
    kinds = [(0, "beta"), (0.01, "beta"), (0.05, "beta"), (0.05, "logit-normal")]
    designs = [(10, 25), (5, 20)]
    for (pools, size), sites, (correlation, shape) in itertools.product(
        designs, (8, 16, 50), kinds
    ):
        cells = []
        for mean in PREVALENCES:
            rates = [site_rates(random, sites, mean, correlation, shape) for _ in range(trials)]
            counts = np.array([positive_pools(random, each, pools, size) for each in rates])
            lower, upper = np.transpose(both_ways(counts, pools, size), (2, 0, 1))[1:]
            covered, width = ((lower <= mean) & (mean <= upper)).mean(1), (upper - lower).mean(1)
            cells.append(f"{covered[0]:.1%} ({covered[1]:.0%}; x{width[0] / width[1]:.2f})")
        print(f"{pools} of {size}", sites, f"{correlation} {shape}", *cells, sep=" | ", flush=True)


def herds(random, trials):
    print("herds of 6 pools of 10 | rate | correlation | coverage | wrongly below | mean / truth")
    kinds = [(10, 0.05, 0.4), (10, 0.05, 0.2), (10, 0.15, 0.4), (20, 0.05, 0.4), (30, 0.02, 0.2)]
    for sites, mean, correlation in [*kinds, (16, 0.05, 0.4), (16, 0.03, 0.4)]:
        rates = site_rates(random, sites * trials, mean, correlation)
        counts = positive_pools(random, rates, 6, 10).reshape(trials, sites)
        estimate, lower, upper = both_ways(counts, 6, 10)[0].T
        below = both_ways(counts, 6, 10, threshold=mean)[0][:, 2] < mean
        shares = (f"{each.mean():.1%}" for each in ((lower <= mean) & (mean <= upper), below))
        print(sites, mean, correlation, *shares, f"{estimate.mean() / mean:.2f}", sep=" | ")


def alarms(random, trials):
    print("sites | correlation | share with clustering-ignored at", PREVALENCES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pools.csv")
        for sites, correlation in itertools.product((8, 50), (0, 0.01, 0.05)):
            raised = np.zeros((len(PREVALENCES), trials))
            for at, trial in np.ndindex(raised.shape):
                rates = site_rates(random, sites, PREVALENCES[at], correlation)
                rows = (
                    f"{n},25,10,{x}\n" for n, x in enumerate(positive_pools(random, rates, 10, 25))
                )
                path.write_text("site,size,pools,positive\n" + "".join(rows))
                codes = [each.code for each in lab.prevalence(path).findings]
                raised[at, trial] = "clustering-ignored" in codes
            print(sites, correlation, *(f"{each:.1%}" for each in raised.mean(1)), sep=" | ")


def dilution(random, trials):
    print("assay | 30 sites' correlation | mean / truth (uncorrected; coverage) at", PREVALENCES)
    assays = {"counting": (WEAK, None), "cut-off 36": (WEAK, 36), "sharp limit": (SHARP, None)}
    for (name, (assay, cutoff)), correlation in itertools.product(assays.items(), (0, 0.005)):
        cells = []
        for mean in PREVALENCES:
            found, sites = [], np.arange(30) if correlation else None
            for _ in range(trials):
                rates = site_rates(random, 30, mean, correlation)
                counts = positive_pools(random, rates, 20, 50, assay, cutoff or np.inf)
                rate = ps.estimate_prevalence(
                    counts, 50, 20, assay=assay, ct_cutoff=cutoff, clusters=sites
                )
                covered = rate.lower <= mean <= rate.upper
                found.append((rate.estimate / mean, rate.uncorrected / mean, covered))
            cells.append("{:.2f} ({:.2f}; {:.0%})".format(*np.mean(found, axis=0)))
        print(name, correlation, *cells, sep=" | ", flush=True)


def power(random, trials):
    print("goal | plan | stated | simulated | wrong verdicts at the threshold")
    goals = [(0.02, 0.01), (0.003, 0.01), (0.02, 0.05)]
    for (mean, threshold), correlation, assay in itertools.product(goals, (0, 0.01), (None, SHARP)):
        (plan,) = lab.plan_survey(
            prevalence=mean, threshold=threshold, assay=assay, correlation=correlation,
            site_cost=100 if correlation else None,
        ).records()  # fmt: skip
        sites, pools = plan["sites"] or 1, plan["pools_per_site"] or plan["pools"]
        size, labels = plan["pool_size"], np.arange(sites) if correlation else None
        verdict = functools.cache(
            functools.partial(
                ps.estimate_prevalence, pool_size=size, pools=pools, assay=assay, clusters=labels,
                threshold=threshold,
            )
        )  # fmt: skip
        shares = []
        for truth, count in ((mean, trials), (threshold, trials // 4)):
            rates = (site_rates(random, sites, truth, correlation) for _ in range(count))
            counts = (np.sort(positive_pools(random, r, pools, size, assay)) for r in rates)
            wanted = "below" if mean < threshold else "above"
            shares.append(np.mean([verdict(tuple(each)).verdict == wanted for each in counts]))
        print(
            f"{mean} against {threshold}, correlation {correlation}{', weak' * bool(assay)}",
            f"{sites} x {pools} x {size}",
            *(f"{each:.1%}" for each in (plan["power"], *shares)),
            sep=" | ",
            flush=True,
        )


def speed(path):
    header, *rows = path.read_text().splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        for copies, cluster in itertools.product((1, 1, 10), (None, "Trap")):
            Path(folder, "pools.csv").write_text(header + "".join(rows * copies))
            start = time.process_time()
            lab.prevalence(
                Path(folder, "pools.csv"), covariate=["year", "Species"], cluster=cluster
            )
            print(len(rows) * copies, cluster, f"{time.process_time() - start:.2f} s", sep=" | ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["clusters", "herds", "alarms", "dilution", "power", "speed"]
    parser.add_argument("what", choices=names)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chicago", type=Path, help="Chicago's table of pools, for speed.")
    given = parser.parse_args()
    if given.what == "speed":
        speed(given.chicago)
    else:
        globals()[given.what](np.random.default_rng(given.seed), given.trials)
