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


def test_late_cts_without_a_cutoff_draw_one_finding():
    results = ps.Results.from_ct([39.9, 40, None, 45, 45], missing=[0, 0, 0, 0, 1])
    [finding] = results.findings
    assert (finding.code, finding.severity, finding.pools) == ("late-ct", "check", (1, 3))
    assert results.positive.tolist() == [1, 1, 0, 1, 0]
    assert pickle.loads(pickle.dumps(results)).findings == results.findings
    assert ps.Results.from_ct(results.ct, findings=results.findings).findings == results.findings
    assert not ps.Results.from_ct([39.9, 40, 45], cutoff=45).findings
    assert "1 pool (P2)" in ps.Results.from_ct({"P2": 41, "P1": 30}).warnings[0]


def test_a_simulated_late_ct_draws_no_finding():
    design = ps.designs.dorfman(samples=2, pool_size=1)
    run = ps.simulate(design, ps.Assay(ct_at_lod=45), loads=[100, 200], readout="ct", seed=1)
    assert np.nanmin(run.results.ct) > 40
    assert not run.results.findings
