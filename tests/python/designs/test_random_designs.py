import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import poolsieve as ps


@pytest.mark.parametrize("p", [0.9, 0.3, 1 / 32, 1 / 120, 1 / 256, 1e-4])
def test_bernoulli_gaps_are_geometric_and_sizes_binomial(p):
    samples, pools = round(200 / p), 400
    design = ps.designs.bernoulli(samples=samples, pools=pools, p=p, seed=1)
    in_pool, members = design.memberships()
    gaps = np.diff(in_pool * samples + members)
    edges = np.unique([0, *stats.geom.ppf([*np.linspace(0.05, 0.95, 19), 0.999], p), np.inf])
    expected = np.diff(stats.geom.cdf(edges, p)) * len(gaps)
    assert stats.chisquare(np.histogram(gaps, edges + 0.5)[0], expected).pvalue > 1e-3
    assert np.mean(gaps % 2) == pytest.approx(1 / (2 - p), abs=0.007)
    assert design.pool_sizes.mean() == pytest.approx(samples * p, abs=2.5)
    assert design.pool_sizes.var() == pytest.approx(samples * p * (1 - p), rel=0.25)


def test_bernoulli_at_the_ends_of_its_range():
    assert ps.designs.bernoulli(samples=70, pools=3, p=1).to_matrix().all()
    assert not ps.designs.bernoulli(samples=70, pools=3, p=1e-300).to_matrix().any()


@pytest.mark.parametrize(
    ("samples", "pools", "weight"),
    [
        *((samples, 8, 3) for samples in (1, 2, 28, 50, 55, 56, 57, 111, 200)),
        *[(48, 6, 3), (10, 4, 4), (17, 5, 1), (19, 20, 19), (923, 12, 6), (5000, 250, 6)],
    ],
)
def test_constant_weight_is_even_and_repeats_no_set_needlessly(samples, pools, weight):
    for seed in range(5):
        design = ps.designs.constant_weight(samples=samples, pools=pools, weight=weight, seed=seed)
        matrix = design.to_matrix()
        assert (matrix.sum(axis=0) == weight).all()
        assert np.ptp(matrix.sum(axis=1)) <= 1
        uses = Counter(column.tobytes() for column in matrix.T)
        assert len(uses) == min(samples, math.comb(pools, weight))
        assert max(uses.values()) - min(uses.values()) <= 1


@pytest.mark.parametrize(
    ("make", "options"),
    [(ps.designs.bernoulli, {"p": 0.2}), (ps.designs.constant_weight, {"weight": 3})],
)
def test_the_seed_decides_the_design(make, options):
    first, again, other = (make(samples=50, pools=12, seed=s, **options) for s in (1, 1, 2**64 - 1))
    assert first == again != other


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 0}, "p must be above 0"),
        ({"p": 1.5}, "p must be above 0"),
        ({"p": math.nan}, "p must be a finite number"),
        ({"p": 0.1, "seed": -1}, "seed must be at least 0"),
        ({"p": 0.1, "samples": 0}, "samples must be at least 1"),
        ({"p": 0.5, "samples": 10**6, "pools": 10**6}, "too large.*4000.0 GB"),
        ({"weight": 6}, r"number of pools \(5\), got 6"),
        ({"weight": 2, "samples": 2**62}, "too large"),
        ({"weight": 2, "pools": 2**80}, "pools must be at most"),
    ],
)
def test_bad_settings_are_refused(options, message):
    make = ps.designs.bernoulli if "p" in options else ps.designs.constant_weight
    with pytest.raises(ValueError, match=message):
        make(**{"samples": 10, "pools": 5, **options})
