import math

import numpy as np
import pytest
from scipy import stats

import poolsieve as ps
from poolsieve.estimation._validation import Pairs, compare, losses


def compared(alone, pooled):
    names = [f"S{at}" for at in range(len(alone))]
    return compare(Pairs("", 5, names, np.array(alone), np.array(pooled)), 3.32)


def test_the_figures_agree_with_scipy():
    random = np.random.default_rng(0)
    alone = random.uniform(15, 35, 30)
    pooled = alone + random.normal(2.3, 0.5, 30)
    found = compared([*alone, 36.5, math.inf], [*pooled, math.inf, math.inf])
    assert found.positive.share == pytest.approx(
        (30 / 31, *stats.binomtest(30, 31).proportion_ci())
    )
    assert found.negative.share == pytest.approx((1, 0.025, 1))
    assert found.missed == [("S30", 36.5)]
    assert found.shift[1:] == pytest.approx(stats.ttest_rel(pooled, alone).confidence_interval())
    line, t = stats.linregress(alone, pooled), stats.t.ppf(0.975, 28)
    assert found.least_squares.slope.high == pytest.approx(line.slope + t * line.stderr)
    assert found.least_squares.intercept.low == pytest.approx(
        line.intercept - t * line.intercept_stderr
    )
    assert found.excess == 0


def test_passing_bablok_is_sens_line_where_no_slope_is_under_minus_one():
    alone = np.arange(15.0, 36.0)
    pooled = alone + np.random.default_rng(1).uniform(2, 3, 21)
    sen = stats.theilslopes(pooled, alone, method="joint")
    line = compared(alone, pooled).passing_bablok
    assert line.slope == pytest.approx((sen.slope, sen.low_slope, sen.high_slope), abs=1e-3)
    assert line.intercept.value == pytest.approx(sen.intercept)


def test_passing_bablok_treats_both_cts_alike():
    alone, pooled = np.linspace(15, 35, 15) + np.random.default_rng(2).normal(0, 2, (2, 15))
    slopes = [
        compared(*pair).passing_bablok.slope.value for pair in [(alone, pooled), (pooled, alone)]
    ]
    assert math.prod(slopes) == pytest.approx(1)


@pytest.mark.parametrize("excess", [0, 1])
def test_losses_are_the_cts_that_would_pass_the_limit(excess):
    assay, cts = ps.Assay(), np.random.default_rng(3).uniform(15, 37, 500)
    found = losses(
        assay.load_of(cts), assay, cutoff=None, excess=excess, tested=[7], min_sensitivity=0.9
    )
    lost = {size: np.mean(cts + 3.32 * math.log10(size) + excess > 38) for size in range(2, 100)}
    assert found.largest == max(size for size, share in lost.items() if share <= 0.1)
    assert [found.lost[size].value for size in (7, 32)] == pytest.approx([lost[7], lost[32]])


def test_losses_under_the_counting_model():
    assay = ps.Assay(detection="poisson")
    found = losses(np.array([400.0]), assay, cutoff=None, excess=0, tested=[], min_sensitivity=0.95)
    assert found.lost[8].value == pytest.approx(math.sqrt(0.05))
    assert found.largest == 4
