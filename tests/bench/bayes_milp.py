"""Bayes against a smallest explaining set: python tests/bench/bayes_milp.py"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import poolsieve as ps
from bayes_common import plates, race

# Samples, pools, weight, k.
SIZES = [(384, 48, 6, 5), (5000, 250, 5, 10)]
CONDITIONS = [
    ("binary", "binary", ps.Assay(lod=1)),
    ("Ct", "ct", ps.Assay(lod=1)),
    ("binary with errors", "binary", ps.Assay(lod=1, false_negative=0.02, false_positive=0.005)),
]


def smallest_set(design, results):
    """The fewest samples, none in a negative pool, that cover every positive pool that they can.

    The solver sees only the candidates, as it would in a careful user's hands.
    """
    pools, samples = design.memberships()
    kept = results.positive[pools] & ~np.isin(samples, samples[results.negative[pools]])
    candidates, columns = np.unique(samples[kept], return_inverse=True)
    if candidates.size == 0:
        return candidates
    _, rows = np.unique(pools[kept], return_inverse=True)
    cover = np.zeros((rows.max() + 1, len(candidates)))
    cover[rows, columns] = 1
    ones = np.ones(len(candidates))
    best = milp(
        ones, constraints=LinearConstraint(cover, lb=1), integrality=ones, bounds=Bounds(0, 1)
    )
    return candidates[best.x > 0.5]


def compare(trials=200):
    """Print the exact recovery and the median CPU time of both. Bayes is told nothing."""
    print(f"Bayes against a smallest explaining set by scipy.optimize.milp, {trials} plates each")
    decoders = {"Bayes": ps.decoders.Bayes(), "milp": smallest_set}
    for samples, pools, weight, k in SIZES:
        for name, readout, assay in CONDITIONS:
            pairs = plates(trials, samples, pools, weight, assay, k=k, readout=readout)
            cells = [
                f"{decoder} {exact:6.1%} exact in {np.median(times):5.1f} ms"
                for decoder, (exact, times) in race(pairs, decoders).items()
            ]
            print(f"  {f'{samples} x {pools}, k = {k}, {name}':<42}{'   '.join(cells)}", flush=True)


if __name__ == "__main__":
    compare()
