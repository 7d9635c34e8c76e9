import math

import numpy as np
import pytest
from scipy import stats

from poolsieve import _intervals


@pytest.mark.parametrize(("hits", "trials"), [(0, 10), (1, 1), (7, 20), (264, 300), (300, 300)])
def test_proportion_is_scipys_wilson_interval(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci(method="wilson")
    assert _intervals.proportion(hits, trials) == pytest.approx((hits / trials, *expected))


def test_ratio_covers_the_truth_when_samples_fail_together():
    rng = np.random.default_rng(1)
    covered = naive = 0
    for _ in range(600):
        totals = rng.poisson(10, 200)
        hits = rng.binomial(totals, rng.beta(0.8, 0.2, 200))
        _, low, high = _intervals.ratio(hits, totals)
        covered += low <= 0.8 <= high
        _, low, high = _intervals.proportion(hits.sum(), totals.sum())
        naive += low <= 0.8 <= high
    assert 0.92 < covered / 600 < 0.98
    assert naive / 600 < 0.7


def test_ratio_without_spread_counts_each_trial_once():
    assert _intervals.ratio([10] * 30, [10] * 30) == _intervals.proportion(30, 30)


def test_mean_is_the_normal_interval():
    values = np.random.default_rng(2).normal(size=50)
    expected = stats.norm.interval(0.95, values.mean(), stats.sem(values))
    assert _intervals.mean(values)[1:] == pytest.approx(expected)


def test_nothing_measured_is_nan():
    for estimate in _intervals.proportion(0, 0), _intervals.ratio([0], [0]), _intervals.mean([]):
        assert all(map(math.isnan, estimate))
