"""How HeuristicMaxGap's defaults were chosen: python tests/bench/heuristic_defaults.py

The paper gives no alpha or epsilon. This averages over its blind experiment (p = sqrt(2)/32,
LOD 1), on seeds that no reported figure uses.
"""

from itertools import product

import numpy as np

import poolsieve as ps

TUNING_SEED, DESIGNS, PLATES = 777_000, 10, 15


def main():
    decoders = [ps.decoders.MaxGap()] + [
        ps.decoders.HeuristicMaxGap(alpha=alpha, epsilon=epsilon)
        for alpha, epsilon in product((0.2, 0.3, 0.5, 0.7, 0.9), (0, 1, 5))
    ]
    outcomes = {decoder: [] for decoder in decoders}
    for pools, seed in product((300, 400, 500, 700, 1000, 2000), range(DESIGNS)):
        design = ps.designs.bernoulli(
            samples=5000, pools=pools, p=2**0.5 / 32, seed=TUNING_SEED + seed
        )
        for k, plate in product((5, 10, 15, 20), range(PLATES)):
            run = ps.simulate(design, ps.Assay(lod=1), k=k, seed=(TUNING_SEED, pools, seed, plate))
            truth = set(run.support.tolist())
            for decoder in decoders:
                found = set(ps.decode(design, run.results, decoder).support.tolist())
                outcomes[decoder].append((found >= truth, found == truth))
    print("recall = 1   exact")
    for decoder, pairs in outcomes.items():
        success, exact = np.mean(pairs, axis=0)
        print(f"{success:10.1%}{exact:8.1%}  {decoder}")


if __name__ == "__main__":
    main()
