import pickle

import numpy as np
import pandas as pd
import pytest

import poolsieve as ps


def test_ct_values_split_into_positive_negative_and_missing():
    results = ps.Results.from_ct([20, None, 37, 37.1, 25, -1], 37, missing=[0, 0, 0, 0, 1, 1])
    assert results.positive.tolist() == [1, 0, 1, 0, 0, 0]
    assert results.negative.tolist() == [0, 1, 0, 1, 0, 0]
    assert np.array_equal(results.ct, [20, np.nan, 37, np.nan, np.nan, np.nan], equal_nan=True)
    assert repr(results) == "Results(Ct, 6 pools: 2 positive, 2 negative, 2 missing)"
    assert pickle.loads(pickle.dumps(results)) == results != ps.Results.from_ct(results.ct)


def test_the_value_of_a_missing_pool_is_ignored():
    results = ps.Results.from_binary([1, np.nan, 0, 1], missing=[False, True, False, True])
    assert results.positive.tolist() == [1, 0, 0, 0]
    assert results.missing.tolist() == [0, 1, 0, 1]
    assert results.ct is None
    assert pickle.loads(pickle.dumps(results)) == results


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.Results.from_binary([0, 31.5]), "only 0 and 1, got 31.5 at index 1"),
        (lambda: ps.Results.from_binary([0, np.nan]), "only 0 and 1"),
        (lambda: ps.Results.from_binary([]), "at least 1"),
        (lambda: ps.Results.from_binary([[0, 1]]), "1-dimensional"),
        (lambda: ps.Results.from_binary([0, 1], missing=[1]), "each of the 2 pools, got 1"),
        (lambda: ps.Results.from_ct([30, 0]), "give NaN for no amplification"),
        (lambda: ps.Results.from_ct([30, np.inf]), "finite"),
        (lambda: ps.Results.from_ct(["Undetermined"]), "real numbers"),
        (lambda: ps.Results.from_ct([True]), "from_binary"),
        (lambda: ps.Results.from_ct([30], cutoff=-1), "cutoff must be"),
        (lambda: ps.Results([1]), "from_binary"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_missing_pool_may_hold_the_absent_value_of_pandas():
    outcomes = pd.Series([True, None, False], dtype="boolean")
    assert ps.Results.from_binary(outcomes, missing=[0, 1, 0]).positive.tolist() == [1, 0, 0]
