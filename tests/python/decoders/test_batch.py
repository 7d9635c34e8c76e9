"""Batches large enough to go through the vector lanes. tests/cpp/batch_test.cpp has each kernel."""

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.decoders import Comp, Dd, Score

DESIGN = ps.designs.bernoulli(samples=150, pools=70, p=0.08, seed=1)
MATRIX = DESIGN.to_matrix()
RANDOM = np.random.default_rng(2)
OUTCOMES = ((RANDOM.random((300, 150)) < 0.02) @ MATRIX.T > 0) ^ (RANDOM.random((300, 70)) < 0.02)


def lists(supports):
    return [support.tolist() for support in supports]


def test_score_takes_the_best_with_ties_to_the_lower_index():
    scores, lit = np.where(OUTCOMES, 1, -10) @ MATRIX, OUTCOMES @ MATRIX > 0
    best = np.sort(np.argsort(-scores, kind="stable")[:, :4])
    expected = [row[flags[row]] for row, flags in zip(best, lit, strict=True)]
    assert lists(ps.decode_batch(DESIGN, OUTCOMES, Score(4))) == lists(expected)


@pytest.mark.parametrize("decoder", [Score(3, a=2, b=3), Comp(), Dd(), Dd(k=2)], ids=repr)
def test_results_with_missing_pools_equal_single_decodes(decoder):
    missing = np.random.default_rng(3).random(OUTCOMES.shape) < 0.01
    runs = list(map(ps.Results.from_binary, OUTCOMES, missing))
    alone = [ps.decode(DESIGN, run, decoder).support for run in runs]
    assert lists(ps.decode_batch(DESIGN, runs, decoder, threads=2)) == lists(alone)


@pytest.mark.parametrize("kind", ["u1", "i1", "i8", ">i4", "f4"])
def test_any_type_and_order_of_array_is_read_and_checked(kind):
    outcomes = OUTCOMES.astype(kind, order="F")[::-1]
    expected = ps.decode_batch(DESIGN, OUTCOMES, Comp())[::-1]
    assert lists(ps.decode_batch(DESIGN, outcomes, Comp())) == lists(expected)
    for wrong in np.array([-1, 2]).astype(kind):
        outcomes[7, 9] = wrong
        with pytest.raises(ValueError, match=r"only 0 and 1, got .* at index 7, 9"):
            ps.decode_batch(DESIGN, outcomes, Comp())


def test_each_support_is_an_array_of_its_own():
    for support in ps.decode_batch(DESIGN, OUTCOMES, Dd()):
        assert (support.dtype, support.ndim, support.flags.owndata) == (np.int64, 1, True)
