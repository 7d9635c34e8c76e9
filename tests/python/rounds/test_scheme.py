import numpy as np
import pytest

import poolsieve as ps
from everyday import plain
from poolsieve.rounds._simulate import run_to_end

NOISY = ps.Assay(lod=1e-6, load_sd=0, false_positive=0.01, false_negative=0.01)


def members(design):
    return [[design.sample_ids[j] for j in design.samples_of(i)] for i in range(design.n_pools)]


@pytest.mark.parametrize("sizes", [(10, 1), (20, 5, 1), (9, 3), (16, 8, 2, 1)])
def test_each_round_splits_exactly_the_positive_pools_of_the_one_before(sizes):
    design, steps = plain(20 * sizes[0], sizes[0]), [*sizes[1:], 1, 1]
    for seed in range(12):
        loads = ps.simulate(design, NOISY, prevalence=0.03, seed=seed).loads
        end = run_to_end(
            design, NOISY, loads, readout="binary", seed=seed, scheme=sizes, confirm=True
        )
        for at, (plate, results) in enumerate(zip(end.designs, end.results, strict=True)):
            lit = [pool for pool, up in zip(members(plate), results.positive, strict=True) if up]
            size = steps[at]
            parts = [p[j : j + size] for p in lit if len(p) > 1 for j in range(0, len(p), size)]
            assert (members(end.designs[at + 1]) if at + 1 < len(end.designs) else []) == parts
        positives = [design.sample_ids[j] for j in end.decoding.positive]
        assert positives == [name for (name,) in lit]
        assert not len(end.decoding.retest)


def test_a_short_pool_skips_a_size_that_would_not_split_it_and_a_failed_pool_goes_on():
    design = ps.Design.from_memberships([0] * 18 + [1] * 4, range(22), pools=2, samples=22)
    results = ps.Results.from_binary([1, 0], missing=np.array([False, True]))
    first = ps.decode(design, results)
    assert ps.next_round(first, scheme=[20, 5, 1]).pool_sizes.tolist() == [5, 5, 4, 4, 1, 1, 1, 1]
    assert ps.next_round(first, scheme=[20, 5, 1], last=True).n_pools == 22
