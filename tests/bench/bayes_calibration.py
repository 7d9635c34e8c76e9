"""Whether the probabilities come true: python tests/bench/bayes_calibration.py [--plot FILE.png]

The plate is overloaded: 384 samples in 4 of 48 pools, at a prevalence of 6 in 384, which the
decoder is not told.
"""

import argparse
import itertools

import numpy as np

import poolsieve as ps
from bayes_common import plates
from poolsieve._intervals import proportion

EDGES = [0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1]
READOUTS = {"binary": "#0072b2", "ct": "#d55e00"}
MODELS = {"threshold": "o", "poisson": "s"}


def measure(readout, detection, trials):
    """Each band's mean probability, and its share of positives with that share's interval."""
    assay = ps.Assay(detection=detection)
    chances, truth, called = [], [], []
    for design, run in plates(trials, 384, 48, 4, assay, prevalence=6 / 384, readout=readout):
        decoding = ps.decode(design, run.results, ps.decoders.Bayes(assay=assay))
        chances.append(decoding.probabilities)
        truth.append(run.loads > 0)
        called.extend(truth[-1][decoding.positive])
    chances, truth = np.concatenate(chances), np.concatenate(truth)
    right = f"{np.mean(called):.2%} of {len(called)} positive calls are right (goal 99%)"
    print(f"{readout}, {detection}: {right}")
    bands = []
    for low, high in itertools.pairwise(EDGES):
        inside = (low < chances) & (chances <= high)
        said, share = chances[inside].mean(), proportion(truth[inside].sum(), inside.sum())
        bands.append((said, *share))
        print(
            f"  {low:4.0%} to {high:4.0%}: {inside.sum():7} samples, said {said:6.1%}, "
            f"were {share[0]:6.1%}, off by {100 * (share[0] - said):+.1f} (goal: within 5)",
            flush=True,
        )
    return np.array(bands)


def plot(bands, trials, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 5), layout="constrained")
    axes = figure.subplots()
    axes.fill_between([0, 100], [-5, 95], [5, 105], color="0.92", label="within 5 points")
    axes.plot([0, 100], [0, 100], color="0.6", linewidth=1)
    for (readout, detection), rows in bands.items():
        said, were, low, high = 100 * rows.T
        label = f"{'Ct' if readout == 'ct' else 'binary'} results, {detection}"
        style = {
            "fmt": MODELS[detection],
            "markersize": 4,
            "capsize": 2,
            "color": READOUTS[readout],
        }
        axes.errorbar(said, were, [were - low, high - were], label=label, **style)
    axes.set(xlim=(-2, 102), ylim=(-2, 102), title=f"{trials} overloaded plates; 95% intervals")
    axes.set(xlabel="probability given (%)", ylabel="samples that were positive (%)")
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--plot", help="where to write the reliability plot")
    options = parser.parse_args()
    bands = {case: measure(*case, options.trials) for case in itertools.product(READOUTS, MODELS)}
    if options.plot:
        plot(bands, options.trials, options.plot)


if __name__ == "__main__":
    main()
