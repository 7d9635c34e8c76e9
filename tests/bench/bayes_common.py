"""What the Bayes benchmarks share. The seeds start far from those used to build the decoder."""

import time

import numpy as np

import poolsieve as ps

FIRST_SEED = 1_000_000


def plates(trials, samples, pools, weight, assay, **simulation):
    """(design, run) pairs, with a new constant-weight design for each."""
    for seed in range(FIRST_SEED, FIRST_SEED + trials):
        design = ps.designs.constant_weight(samples=samples, pools=pools, weight=weight, seed=seed)
        yield design, ps.simulate(design, assay, seed=seed, **simulation)


def race(pairs, decoders):
    """For each decoder, its share of exact supports and each plate's CPU time in milliseconds."""
    exact, times = ({name: [] for name in decoders} for _ in range(2))
    for design, run in pairs:
        for name, decoder in decoders.items():
            start = time.process_time()
            support = ps.decode(design, run.results, decoder).support
            times[name].append(1e3 * (time.process_time() - start))
            exact[name].append(np.array_equal(support, run.support))
    return {name: (np.mean(exact[name]), np.array(times[name])) for name in decoders}
