"""Exact recovery and time of Bayes, beside SCOMP: python tests/bench/bayes.py [--loads FILE]"""

import argparse

import numpy as np

import poolsieve as ps
from bayes_common import plates, race
from poolsieve.decoders import Bayes, Scomp

CLEAN = ps.Assay(lod=1)
NOISY = ps.Assay(lod=1, false_negative=0.02, false_positive=0.005)
# Name, pools, weight, readout, assay, goal.
LARGE = [
    ("binary, 250 pools, weight 5", 250, 5, "binary", CLEAN, "the ceiling less 3"),
    ("binary with errors, 250 pools, weight 7", 250, 7, "binary", NOISY, "85%"),
    ("Ct, 120 pools, weight 6", 120, 6, "ct", CLEAN, "75%"),
    ("Ct, 96 pools, weight 6", 96, 6, "ct", CLEAN, "75%"),
]
OTHER_ASSAYS = [
    ps.Assay(lod=1, ct_slope=4.5, ct_sd=1),
    ps.Assay(lod=10, ct_slope=3, ct_sd=0.2, ct_at_lod=34),
    ps.Assay(lod=10, ct_slope=5, ct_sd=0.8, ct_at_lod=42),
]


def all_visible(design, run, assay):
    smallest = [design.pool_sizes[design.pools_of(j)].min() for j in run.support]
    return (run.loads[run.support] >= assay.lod * np.array(smallest)).all()


def show(name, pairs, assay, decoders, goal):
    pairs = list(pairs)
    ceiling = np.mean([all_visible(design, run, assay) for design, run in pairs])
    print(f"{name}: ceiling {ceiling:.1%}; goal {goal}")
    for decoder, (exact, times) in race(pairs, {**decoders, "SCOMP": Scomp()}).items():
        speed = f"median {np.median(times):.1f} ms, mean {times.mean():.1f} ms"
        print(f"  {decoder:<20} exact {exact:6.1%}  {speed}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--loads", help="a header, then a log10 load a line, for the wrong assays")
    options = parser.parse_args()

    for name, pools, weight, readout, assay, goal in LARGE:
        pairs = plates(options.trials, 5000, pools, weight, assay, k=10, readout=readout)
        show(f"5000 samples, k = 10, {name}", pairs, assay, {"Bayes": Bayes(assay=assay)}, goal)

    past = 10 ** np.loadtxt(options.loads, skiprows=1) if options.loads else None
    decoders = {"Bayes, no assay": Bayes(), "Bayes, wrong assay": Bayes(assay=ps.Assay())}
    for assay in OTHER_ASSAYS:
        pairs = plates(options.trials, 384, 48, 6, assay, k=4, readout="ct", load_distribution=past)
        name = f"LOD {assay.lod:g} at Ct {assay.ct_at_lod:g}, slope {assay.ct_slope:g}"
        show(f"384 x 48, k = 4, {name}, sd {assay.ct_sd:g}", pairs, assay, decoders, "SCOMP's")


if __name__ == "__main__":
    main()
