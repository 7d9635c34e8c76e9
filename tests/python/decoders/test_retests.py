"""Retests give the final calls, under Bayes and under the other decoders."""

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.decoders import Bayes, Comp, Scomp

# A and B are twins in the first three pools; C is alone in the next three, and D in the last.
DESIGN = ps.Design.from_matrix(
    [[1, 1, 0, 0]] * 3 + [[0, 0, 1, 0]] * 3 + [[0, 0, 0, 1]] * 3, sample_ids=list("ABCD")
)
CT = ps.Results.from_ct([26] * 3 + [30] * 3 + [np.nan] * 3, cutoff=38)
BINARY = ps.Results.from_binary(CT.positive)
DECODERS = [Bayes(), Scomp(), Comp(), lambda design, results: [0, 2]]


def calls(decoding):
    return decoding.positive.tolist(), decoding.retest.tolist()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("results", [CT, BINARY])
@pytest.mark.parametrize(
    "retests", [{"A": False, "B": True}, {0: np.nan, 1: 25.0}, {np.int64(0): 0, "B": np.True_}]
)
def test_any_kind_of_retest_settles_twins(decoder, results, retests):
    assert calls(ps.decode(DESIGN, results, decoder)) == ([2], [0, 1])
    final = ps.decode(DESIGN, results, decoder, retests=retests)
    assert calls(final) == ([1, 2], [])
    assert (final.support.tolist(), final.warnings) == ([1, 2], [])


def test_bayes_learns_about_the_twin_that_was_not_retested():
    final = ps.decode(DESIGN, CT, retests={"A": False})
    assert calls(final) == ([1, 2], [])
    assert final.probabilities[0] < 0.01
    assert calls(ps.decode(DESIGN, CT, Scomp(), retests={"A": False})) == ([2], [1])


def test_a_ct_retest_of_a_binary_plate_gives_that_sample_a_load():
    final = ps.decode(DESIGN, BINARY, retests={"A": None, "B": 22.0})
    assert ps.Assay().ct_of(final.loads[1]) == pytest.approx(22, abs=0.7)
    assert np.flatnonzero(final.loads).tolist() == [1]


@pytest.mark.parametrize("decoder", DECODERS)
def test_the_cutoff_applies_to_retests(decoder):
    assert calls(ps.decode(DESIGN, CT, decoder, retests={"A": 39.0, "B": 25.0})) == ([1, 2], [])


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_positive_retest_wins_over_negative_pools(decoder):
    final = ps.decode(DESIGN, CT, decoder, retests={"D": 20.0})
    assert 3 in final.positive
    assert 3 in final.support
    named = "1 retest contradicts the pools, and the calls follow the retests: D."
    assert any(named in warning for warning in final.warnings)


@pytest.mark.parametrize("readout", ["binary", "ct"])
def test_a_negative_retest_of_a_positive_call_always_gives_a_warning(readout):
    design = ps.designs.constant_weight(samples=96, pools=24, weight=3, seed=1)
    tried = 0
    for seed in range(12):
        results = ps.simulate(design, k=3, readout=readout, seed=seed).results
        for sample in ps.decode(design, results).positive[:1]:
            final = ps.decode(design, results, retests={sample: 0.0})
            assert f"follow the retests: S{sample + 1}." in " ".join(final.warnings)
            tried += 1
    assert tried >= 5


@pytest.mark.parametrize("decoder", DECODERS)
def test_clearing_every_suspect_of_a_pool_gives_a_warning(decoder):
    final = ps.decode(DESIGN, CT, decoder, retests={"A": False, "B": False})
    assert calls(final) == ([2], [])
    assert final.unexplained_pools.tolist() == [0, 1, 2]
    assert final.warnings


def test_retesting_an_overloaded_plate_ends_with_the_truth():
    design = ps.designs.constant_weight(samples=384, pools=48, weight=4, seed=1)
    run = ps.simulate(design, ps.Assay(lod=1), k=14, seed=3)
    first = ps.decode(design, run.results)
    assert len(first.retest) > 50
    final = ps.decode(design, run.results, retests={j: run.loads[j] > 0 for j in first.retest})
    assert calls(final) == (run.support.tolist(), [])
    assert final.warnings == []


def test_no_retests_change_nothing():
    with_none = ps.decode(DESIGN, CT, retests={})
    assert np.array_equal(with_none.probabilities, ps.decode(DESIGN, CT).probabilities)


@pytest.mark.parametrize(
    ("retests", "message"),
    [
        ({"E": True}, "'E' matches no sample"),
        ({4: True}, "must be at most 3"),
        ({0: True, "A": True}, "twice"),
        ({"A": "positive"}, "must be True, False, a Ct"),
        ({"A": -3.0}, "must be True, False, a Ct"),
        ([0, 1], "must map each sample"),
    ],
)
def test_bad_retests_are_named(retests, message):
    with pytest.raises(ValueError, match=message):
        ps.decode(DESIGN, CT, retests=retests)
