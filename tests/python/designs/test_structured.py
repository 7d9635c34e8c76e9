import itertools
import pickle

import numpy as np
import pytest

import poolsieve as ps
from poolsieve import designs


def overlaps(design):
    matrix = design.to_matrix().astype(np.float32)
    return (matrix.T @ matrix)[np.triu_indices(design.n_samples, 1)].astype(int)


def members(design):
    return [design.samples_of(pool).tolist() for pool in range(design.n_pools)]


@pytest.mark.parametrize(("pools", "samples"), [(45, 105), (63, 399), (93, 961)])
@pytest.mark.parametrize("seed", range(3))
def test_balanced_has_overlap_one_at_the_sizes_of_kirkman_matrices(pools, samples, seed):
    design = designs.balanced(samples=samples, pools=pools, weight=3, seed=seed)
    assert overlaps(design).max() == 1
    assert np.ptp(design.pool_sizes) <= 1
    assert set(design.weights) == {3}


def test_balanced_has_the_overlap_of_reed_solomon_where_a_search_alone_does_not():
    design = designs.balanced(samples=384, pools=48, weight=6)
    assert overlaps(design).max() == 2
    assert set(design.pool_sizes) == {48}


def test_balanced_comes_near_the_fewest_pairs_when_overlap_one_is_impossible():
    # 384 samples use 2304 pairs of pools and only 1128 exist, so 48 are used thrice or more.
    fewest = 1080 * 1 + 48 * 3
    found = np.sum(overlaps(designs.balanced(samples=384, pools=48, weight=4)) == 2)
    assert fewest <= found < 1.1 * fewest


def test_balanced_depends_on_its_seed_and_remembers_how_it_was_made():
    shape = {"samples": 60, "pools": 24, "weight": 3}
    design = designs.balanced(**shape, seed=4)
    assert design == designs.balanced(**shape, seed=4) != designs.balanced(**shape, seed=5)
    assert pickle.loads(pickle.dumps(design)).origin == {"kind": "balanced", **shape, "seed": 4}


@pytest.mark.parametrize("order", [2, 3, 4, 5, 7, 8, 9])
@pytest.mark.parametrize("digits", [2, 3])
def test_reed_solomon_reaches_its_overlap_with_every_layer(order, digits):
    weight = order + 1
    design = designs.reed_solomon(samples=order**digits, pools=order * weight, weight=weight)
    assert overlaps(design).max() == digits - 1
    assert set(design.pool_sizes) == {order ** (digits - 1)}


def test_reed_solomon_over_a_prime_is_the_shifted_transversal_design():
    design = designs.reed_solomon(samples=100, pools=28, weight=4)
    for j in range(100):
        shifts = [sum(layer**c * (j // 7**c) for c in range(3)) % 7 for layer in range(4)]
        assert design.pools_of(j).tolist() == [7 * layer + shifts[layer] for layer in range(4)]


def test_reed_solomon_has_the_shape_of_p_best():
    design = designs.reed_solomon(samples=384, pools=48, weight=6)
    assert (set(design.pool_sizes), set(design.weights), overlaps(design).max()) == ({48}, {6}, 2)


def test_reed_solomon_names_the_nearest_pools_that_work():
    with pytest.raises(ValueError, match="use 30 or 42 pools"):
        designs.reed_solomon(samples=100, pools=36, weight=6)
    with pytest.raises(ValueError, match="use 30 pools"):
        designs.reed_solomon(samples=100, pools=12, weight=6)


def test_array_pools_rows_then_columns_and_starts_another_grid():
    first = [[0, 1, 2], [3, 4, 5], [0, 3], [1, 4], [2, 5]]
    assert members(designs.array(samples=8, rows=2, columns=3)) == [*first, [6, 7], [6], [7]]
    assert members(designs.array(samples=6, rows=2)) == first
    assert members(designs.array(samples=6, columns=3)) == first
    assert designs.array(samples=100).n_pools == 20


def test_hypercube_pools_its_slices():
    cube = np.arange(81).reshape(3, 3, 3, 3)
    slices = [cube.take(at, axis).ravel().tolist() for axis in range(4) for at in range(3)]
    assert members(designs.hypercube(samples=81)) == slices
    assert members(designs.hypercube(samples=81, dimensions=4)) == slices
    assert designs.hypercube(samples=82, dimensions=4).origin["side"] == 4
    assert designs.hypercube(samples=54, side=3, dimensions=3).n_pools == 18
    assert designs.hypercube(samples=5, side=10**6, dimensions=64).n_pools == 68


def test_dorfman_evens_out_its_pools():
    assert members(designs.dorfman(samples=7, pool_size=3)) == [[0, 1, 2], [3, 4], [5, 6]]
    assert members(designs.dorfman(samples=2, pool_size=10)) == [[0, 1]]


@pytest.mark.parametrize(
    ("build", "options", "cause"),
    [
        (designs.balanced, {"pools": 4, "weight": 5}, "weight"),
        (designs.balanced, {"pools": 4.5, "weight": 2}, "pools"),
        (designs.balanced, {"pools": 4, "weight": 2, "seed": -1}, "seed"),
        (designs.array, {"rows": 0}, "rows"),
        (designs.hypercube, {"side": 1}, "side"),
        (designs.hypercube, {"dimensions": 65}, "dimensions"),
        (designs.dorfman, {"pool_size": 0}, "pool_size"),
    ],
)
def test_bad_shapes_are_refused_by_name(build, options, cause):
    with pytest.raises(ValueError, match=cause):
        build(samples=10, **options)


def test_summary_of_a_flawed_design():
    matrix = [[1, 1, 0, 0, 1], [1, 1, 1, 0, 0], [0, 0, 0, 0, 0], [0, 0, 1, 0, 0]]
    found = designs.summary(ps.Design.from_matrix(matrix), ps.Assay(ct_slope=3))
    assert (found.min_pool_size, found.max_pool_size) == (0, 3)
    assert (found.min_weight, found.max_weight, found.pipetting_steps) == (0, 2, 7)
    assert (found.largest_overlap, found.guaranteed_positives) == (2, 0)
    assert found.indistinguishable == ((0, 1),)
    assert (found.unpooled_samples, found.empty_pools) == ((3,), (2,))
    assert found.dilution_cycles == pytest.approx(3 * np.log10(3))


def test_summary_ceiling_follows_the_loads():
    design = designs.dorfman(samples=100, pool_size=10)
    assert designs.summary(design, ps.Assay(load_mean=3), k=3).ceiling == pytest.approx(1 / 8)
    assert designs.summary(design, load_distribution=[999, 1e3, 1e4, 1e5]).visible == 0.75


def test_the_guarantee_holds_for_every_set_of_positives_and_not_for_one_more():
    design = designs.reed_solomon(samples=16, pools=12, weight=3)
    matrix = design.to_matrix().astype(bool)

    def always_exact(count):
        lit = (matrix[:, list(s)].any(axis=1) for s in itertools.combinations(range(16), count))
        return all((~matrix[~pools].any(axis=0)).sum() == count for pools in lit)

    guaranteed = designs.summary(design).guaranteed_positives
    assert always_exact(guaranteed)
    assert not always_exact(guaranteed + 1)
    assert designs.summary(designs.dorfman(samples=9, pool_size=1)).guaranteed_positives == 9


def test_summary_of_real_designs(shared_data):
    p_best = designs.summary(
        ps.read_design(shared_data / "wetlab/pbest_48x384_two_carriers/design.csv")
    )
    assert (p_best.largest_overlap, p_best.guaranteed_positives) == (2, 2)
    cleary = ps.read_design(shared_data / "wetlab/cleary_6x48/design.csv")
    pair = {cleary.sample_ids.index(name) for name in ("S32", "S48")}
    assert pair in map(set, designs.summary(cleary).indistinguishable)
