import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from poolsieve.estimation import estimate_prevalence
from poolsieve.estimation._compare import compare
from poolsieve.estimation._pools import checked_pools

SIZES, FIRST, SECOND = np.array([1, 5, 10, 50]), np.array([0, 0, 1, 2]), np.array([0, 1, 0, 4])
INTERVALS = ("skew-score", "score", "likelihood-ratio", "wald")


def compared(first, second, interval="skew-score", sizes=SIZES, pools=5):
    rates = [estimate_prevalence(each, sizes, pools, interval=interval) for each in (first, second)]
    return compare(rates, [checked_pools(x, sizes, pools, 1, 1, None) for x in (first, second)])


@pytest.mark.parametrize(
    ("interval", "lower", "upper", "tolerance"),
    [
        ("skew-score", -0.04414866, 0.01150545, 1e-6),
        ("wald", -0.03711322, 0.01165509, 1e-8),
        # These published limits solve their own equations only roughly; see the next test.
        ("score", -0.04175181, 0.01100119, 3e-5),
        ("likelihood-ratio", -0.04381279, 0.01122871, 2e-5),
    ],
)
def test_the_figures_of_pooledinfrate(interval, lower, upper, tolerance):
    difference = compared(FIRST, SECOND, interval).difference
    assert difference[0] == pytest.approx(-0.01150181, abs=1e-8)
    assert difference[1:] == pytest.approx((lower, upper), abs=tolerance)


def likelihood(positive, p):
    return positive @ np.log(1 - (1 - p) ** SIZES) + (5 - positive) @ SIZES * math.log(1 - p)


def highest(function, low=0.0):
    options = {"xatol": 1e-12}
    return minimize_scalar(lambda p: -function(p), bounds=(low, 0.3), options=options)


def statistic(interval, ratio, difference):
    best = highest(
        lambda p: likelihood(FIRST, ratio * p + difference) + likelihood(SECOND, p),
        max(-difference, 0),
    )
    if interval == "likelihood-ratio":
        free = sum(highest(lambda p, x=x: likelihood(x, p)).fun for x in (FIRST, SECOND))
        return math.sqrt(2 * (best.fun - free))
    first, second = ratio * best.x + difference, best.x
    score = (likelihood(FIRST, first + 1e-8) - likelihood(FIRST, first - 1e-8)) / 2e-8
    a, b = (5 * SIZES**2 @ (q ** (SIZES - 2) / (1 - q**SIZES)) for q in (1 - first, 1 - second))
    return abs(score) * math.sqrt(1 / a + ratio**2 / b)


@pytest.mark.parametrize("interval", ["score", "likelihood-ratio"])
def test_the_limits_solve_their_definitions(interval):
    difference, ratio = compared(FIRST, SECOND, interval)
    found = [statistic(interval, 1, d) for d in difference[1:]]
    found += [statistic(interval, r, 0) for r in ratio[1:]]
    assert found == pytest.approx([1.959964] * 4, abs=2e-5)


@pytest.mark.parametrize("counts", [(56, 48), (9, 0), (0, 3)])
def test_single_samples_agree_with_statsmodels(counts):
    from statsmodels.stats.proportion import score_test_proportions_2indep as score_test

    difference, ratio = compared(*counts, "score", 1, 70)
    finite = [each for each in ratio[1:] if 0 < each < math.inf]
    assert len(finite) == np.count_nonzero(counts)
    for limit in finite:
        test = score_test(counts[0], 70, counts[1], 70, limit, "ratio", correction=False)
        assert test.pvalue == pytest.approx(0.05, rel=1e-4)
    assert (difference[1] > 0) == (ratio[1] > 1)


@pytest.mark.parametrize("interval", INTERVALS)
@pytest.mark.parametrize("first", [0, 1, 19, 20])
@pytest.mark.parametrize("second", [0, 7, 20])
def test_any_counts_give_limits_that_mirror_and_hold_the_estimate(interval, first, second):
    difference, ratio = compared(first, second, interval, 10, 20)
    back = compared(second, first, interval, 10, 20)
    assert -1 <= difference[1] <= difference[0] <= difference[2] <= 1
    assert difference[1] == pytest.approx(-back.difference[2], abs=1e-6)
    if first + second:
        assert ratio[1] <= ratio[0] <= ratio[2]
        assert ratio[1] == pytest.approx(1 / back.ratio[2], rel=1e-4)
    else:
        assert math.isnan(ratio[0])
