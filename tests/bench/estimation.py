"""Bias and coverage of the estimates from a lab's data: `python tests/bench/estimation.py`."""

import argparse
import dataclasses

import numpy as np

import poolsieve as ps
from poolsieve.estimation import estimate_prevalence
from poolsieve.estimation._calibration import Series, fit_series

WEAK = ps.Assay(
    detection="poisson", lod=250, ct_at_lod=36.88, ct_slope=3.4, ct_sd=0.25, volume_sd=0.08,
    volume_max=0.3, load_mean=4.5, load_sd=1.3,
)  # fmt: skip
WRONG = dataclasses.replace(WEAK, load_mean=6.39, load_sd=1.83)
THRESHOLD = dataclasses.replace(WEAK, detection="threshold", false_positive=0.01)
# The truth, the assay that is given, the prevalence, and the pools with their size.
SURVEYS = {
    "1%, 200 pools of 40": (WEAK, WEAK, 0.01, 200, 40),
    "1%, 48 pools of 40": (WEAK, WEAK, 0.01, 48, 40),
    "1%, 200 pools of 40, loads given 2 decades high": (WEAK, WRONG, 0.01, 200, 40),
    "1%, 200 pools of 40, threshold, 1% false pools": (THRESHOLD, THRESHOLD, 0.01, 200, 40),
    "15%, 48 pools of 40": (WEAK, WEAK, 0.15, 48, 40),
}


def prevalence(trials, seed):
    print("survey | estimate | mean / truth | coverage")
    for name, (truth, given, share, pools, size) in SURVEYS.items():
        design = ps.designs.dorfman(samples=pools * size, pool_size=size)
        found = {"no assay": [], "assay": [], "assay and Cts": []}
        for trial in range(trials):
            plate = ps.simulate(
                design, truth, prevalence=share, readout="ct", seed=(seed, trial)
            ).results
            options = [{}, {"assay": given}, {"assay": given, "ct": plate.ct}]
            for rates, extra in zip(found.values(), options, strict=True):
                rate = estimate_prevalence(plate.positive, size, **extra)
                rates.append((rate.estimate / share, rate.lower <= share <= rate.upper))
        for way, rates in found.items():
            ratio, covered = np.transpose(rates)
            print(f"{name} | {way} | {ratio.mean():.2f} | {covered.mean():.0%}")


# The levels in LODs, the wells at each, the noise, and whether one well is spoilt.
SERIES = {
    "6 levels x 24": ([0.1, 0.3, 1, 10, 100, 1000], 24, 0.25, False),
    "6 levels x 24, a stray": ([0.1, 0.3, 1, 10, 100, 1000], 24, 0.25, True),
    "6 tenfold levels x 8": ([0.2, 2, 20, 200, 2e3, 2e4], 8, 0.5, False),
    "7 tenfold levels x 3": ([0.04, 0.4, 4, 40, 400, 4e3, 4e4], 3, 0.15, False),
    "5 twofold levels x 20": ([0.25, 0.5, 1, 2, 4], 20, 0.25, False),
}


def calibration(trials, seed):
    print("series | reached the limit | coverage of the LOD | slope | Ct at the LOD | noise")
    for name, (levels, wells, noise, spoilt) in SERIES.items():
        truth = dataclasses.replace(WEAK, ct_sd=noise)
        loads = np.repeat(levels, wells) * truth.lod
        design = ps.Design.from_matrix(np.eye(len(loads), dtype=int))
        covered = []
        for trial in range(trials):
            run = ps.simulate(design, truth, loads=loads, readout="ct", seed=(seed, trial))
            ct = run.results.ct.copy()
            if spoilt:
                ct[-1 - trial % (3 * wells)] += (np.nan, 6, -6)[trial % 3]
            fit = fit_series(Series("", loads, ct, [""] * len(ct)), "")
            if fit.has_lod:
                found = (fit.lod, fit.slope, fit.ct_at_lod, fit.ct_sd)
                true = (truth.lod, truth.ct_slope, truth.ct_at_lod, noise)
                covered.append([e.low <= t <= e.high for e, t in zip(found, true, strict=True)])
        shares = [len(covered) / trials, *np.mean(covered, axis=0)]
        print(name, *(f"{share:.0%}" for share in shares), sep=" | ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["calibration", "prevalence"])
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    globals()[arguments.what](arguments.trials, arguments.seed)
