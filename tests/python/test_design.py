import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import poolsieve as ps

MATRIX = np.random.default_rng(0).random((70, 530)) < 0.1


@pytest.mark.parametrize(
    "form",
    [
        *(MATRIX.astype(kind) for kind in ("?", "i1", ">i4", "u8", "f2", "f8", "c16", "O")),
        np.asfortranarray(MATRIX),
        np.repeat(MATRIX, 2, axis=1)[:, ::2],
        MATRIX[::-1].copy()[::-1],
        MATRIX.astype(int).tolist(),
        *(kind(MATRIX) for kind in (sparse.csr_matrix, sparse.csc_array, sparse.lil_array)),
    ],
)
def test_any_form_of_a_matrix_gives_the_same_design(form):
    design = ps.Design.from_matrix(form)
    assert np.array_equal(design.to_matrix(), MATRIX)
    assert np.array_equal(design.pool_sizes, MATRIX.sum(axis=1))
    assert np.array_equal(design.weights, MATRIX.sum(axis=0))


@pytest.mark.parametrize("lists", [False, True])
def test_both_storages_list_pools_and_samples(lists):
    design = ps.Design._wrap(ps.Design.from_matrix(MATRIX)._native.stored_as(lists, ps.kernel()))
    assert all(np.array_equal(design.samples_of(i), np.flatnonzero(MATRIX[i])) for i in range(70))
    assert all(np.array_equal(design.pools_of(j), np.flatnonzero(MATRIX.T[j])) for j in range(530))
    assert np.array_equal(design.memberships(), np.nonzero(MATRIX))


def test_stored_zeros_are_no_memberships_and_the_input_is_left_alone():
    matrix = sparse.coo_array(([1, 0, 1, 0], ([1, 0, 0, 1], [1, 1, 0, 1])), shape=(2, 2))
    assert ps.Design.from_matrix(matrix).to_matrix().tolist() == [[1, 0], [0, 1]]
    assert matrix.nnz == 4


@pytest.mark.parametrize("samples", [8191, 8192, 8193, 20_000])
def test_lists_give_each_sample_its_pools_on_both_sides_of_a_band(samples):
    matrix = np.random.default_rng(samples).random((7, samples)) < 0.3
    native = ps.Design.from_matrix(matrix)._native.stored_as(True, ps.kernel())
    design = ps.Design._wrap(native)
    found = np.concatenate([design.pools_of(j) for j in range(samples)])
    assert np.array_equal(found, np.nonzero(matrix.T)[1])


def test_a_large_sparse_design_is_kept_as_lists_and_refuses_to_be_dense():
    design = ps.Design.from_memberships([0, 49_999], [5, 999_999], pools=50_000, samples=10**6)
    assert design._native.storage() == "lists"
    assert ps.Design.from_matrix(MATRIX)._native.storage() == "bits"
    with pytest.raises(ValueError, match=r"would need 200\.0 GB"):
        design.to_matrix()
    with pytest.raises(ValueError, match=r"would need 50\.0 GB"):
        design.to_matrix(dtype=bool)


def test_sums_over_the_dense_matrix_do_not_wrap():
    matrix = ps.Design.from_matrix(np.ones((300, 1))).to_matrix()
    assert (-10 * (matrix.T @ np.ones(300, dtype=bool))).tolist() == [-3000]


def test_a_data_frames_text_labels_become_the_ids():
    frame = pd.DataFrame([[1, 0], [1, 1]], columns=["S2", "S1"])
    design = ps.Design.from_matrix(frame)
    assert (design.sample_ids, design.pool_ids) == (("S2", "S1"), ("P1", "P2"))
    assert ps.Design.from_matrix(frame, sample_ids=["a", "b"]).sample_ids == ("a", "b")


@pytest.mark.parametrize(
    ("labels", "ids"),
    [
        ([500011, 500012, 7], ("500011", "500012", "7")),
        (pd.RangeIndex(1001, 1004), ("1001", "1002", "1003")),
        ([500011.0, 500013.0, 500012.0], ("500011", "500013", "500012")),
        ([500011, "NTC", 2], ("500011", "NTC", "2")),
        ([3, 1, 2], ("3", "1", "2")),
        ([0, 1, 2], ("S1", "S2", "S3")),
        ([1, 2, 3], ("S1", "S2", "S3")),
        ([0, 1, 0], ("S1", "S2", "S3")),
    ],
)
def test_a_data_frames_barcodes_are_kept_but_not_its_positions(labels, ids):
    frame = pd.DataFrame([[1, 0, 1], [1, 1, 0]], columns=labels)
    assert ps.Design.from_matrix(frame).sample_ids == ids


def test_ids_wells_and_origin_survive_pickling():
    plain = ps.designs.constant_weight(samples=3, pools=2, weight=1, seed=4)
    assert (plain.sample_ids, plain.pool_ids) == (("S1", "S2", "S3"), ("P1", "P2"))
    design = plain.replace(sample_ids=["007", 8, "x"], layout=ps.Layout.for_pools(2))
    copy = pickle.loads(pickle.dumps(design))
    assert copy == design != plain
    assert copy.sample_ids == ("007", "8", "x")
    assert (copy.layout, copy.origin["seed"]) == (design.layout, 4)
    assert repr(copy) == "Design(constant_weight, 3 samples, 2 pools, pool size 1-2, weight 1)"


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ([[0, 2]], {}, "only 0 and 1, got 2 at index 0, 1"),
        ([[0.5, 1]], {}, "only 0 and 1"),
        ([[np.nan, 1]], {}, "only 0 and 1"),
        ([[-1, 1]], {}, "only 0 and 1"),
        ([["0", "1"]], {}, "real numbers"),
        ([[0, 1], [1]], {}, "array of numbers"),
        ([0, 1], {}, "2-dimensional"),
        (np.zeros((0, 3)), {}, "pools must be at least 1"),
        (np.ma.masked_equal([[0, 1]], 1), {}, "masked"),
        (sparse.coo_array(([1, 1], ([0, 0], [0, 0]))), {}, "only 0 and 1, got 2"),
        (sparse.coo_array((2**40, 2**40)), {}, "too large"),
        ([[1, 1]], {"sample_ids": ["a", "a"]}, "duplicate sample id 'a'"),
        ([[1, 1]], {"sample_ids": ["a"]}, "2 samples, but 1"),
        ([[1, 1]], {"sample_ids": "ab"}, "sequence of ids"),
        ([[1, 1]], {"sample_ids": ["a", np.nan]}, "text or a whole number"),
        ([[1, 1]], {"pool_ids": [" "]}, "pool id is empty"),
    ],
)
def test_bad_matrices_and_ids_are_refused(matrix, options, message):
    with pytest.raises(ValueError, match=message):
        ps.Design.from_matrix(matrix, **options)


@pytest.mark.parametrize(
    ("pools", "samples", "message"),
    [
        ([0, 0], [1, 1], "sample 1 is listed twice in pool 0"),
        ([2], [0], "pool_indices must be from 0 to 1, got 2"),
        ([0], [-1], "got -1"),
        ([0], [2**32], "got 4294967296"),
        ([0, 1], [0], "needs a pool and a sample"),
    ],
)
def test_bad_memberships_are_refused(pools, samples, message):
    with pytest.raises(ValueError, match=message):
        ps.Design.from_memberships(pools, samples, pools=2, samples=2)


def test_a_layout_of_another_size_is_refused():
    with pytest.raises(ValueError, match="3 pool_wells; this design needs 2"):
        ps.Design.from_matrix(np.eye(2)).replace(layout=ps.Layout.for_pools(3))
