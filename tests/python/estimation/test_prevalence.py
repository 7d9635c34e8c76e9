import json
import math
import subprocess
import sys
from statistics import NormalDist

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.estimation import estimate_prevalence

WEAK = ps.Assay(
    detection="poisson", lod=250, ct_at_lod=36.88, ct_slope=3.4, load_mean=4.5, load_sd=1.3
)
METHODS, INTERVALS = ("firth", "mle", "gart"), ("skew-score", "score", "likelihood-ratio", "wald")


def triple(rate):
    return rate.estimate, rate.lower, rate.upper


def codes(rate):
    return [finding.code for finding in rate.findings]


def bisect(function, low, high):
    assert function(low) > 0 > function(high)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return low


class Reference:
    """From the definitions: numerical derivatives, and moments summed over a pool's outcomes."""

    def __init__(self, rows, sensitivity, specificity):
        self.rows, self.sensitivity, self.specificity = rows, sensitivity, specificity
        self.mle = bisect(self.score, 1e-4, 0.3)

    def log_chance(self, p, size, lit):
        clean = (1 - p) ** size
        chance = self.sensitivity * (1 - clean) + (1 - self.specificity) * clean
        return math.log(chance if lit else 1 - chance)

    def derivatives(self, p, size, lit):
        h = p * 2e-4
        left, middle, right = (self.log_chance(p + step, size, lit) for step in (-h, 0, h))
        return math.exp(middle), (right - left) / (2 * h), (right - 2 * middle + left) / h**2

    def observed(self, term):
        return sum(x * term(m, True) + (n - x) * term(m, False) for x, m, n in self.rows)

    def expected(self, p, term):
        each = [(n, self.derivatives(p, m, lit)) for _, m, n in self.rows for lit in (True, False)]
        return sum(n * chance * term(first, second) for n, (chance, first, second) in each)

    def likelihood(self, p):
        return self.observed(lambda m, lit: self.log_chance(p, m, lit))

    def score(self, p):
        return self.observed(lambda m, lit: self.derivatives(p, m, lit)[1])

    def information(self, p):
        return self.expected(p, lambda u, _: u**2)

    def bias(self, p):
        return -self.expected(p, lambda u, du: u**3 + u * du) / (2 * self.information(p) ** 2)

    def estimate(self, method):
        if method == "firth":
            return bisect(lambda p: self.score(p) - self.information(p) * self.bias(p), 1e-4, 0.3)
        return self.mle - (self.bias(self.mle) if method == "gart" else 0)

    def limits(self, interval, z):
        if interval == "wald":
            half = z / math.sqrt(self.information(self.mle))
            return max(self.mle - half, 0), self.mle + half

        def statistic(p):
            if interval == "likelihood-ratio":
                drop = max(self.likelihood(self.mle) - self.likelihood(p), 0)
                return math.copysign(math.sqrt(2 * drop), self.mle - p)
            skew = self.expected(p, lambda u, _: u**3) / self.information(p) ** 1.5
            shift = skew * (z**2 - 1) / 6 if interval == "skew-score" else 0
            return self.score(p) / math.sqrt(self.information(p)) - shift

        return [bisect(lambda p, end=end: statistic(p) - end, 1e-4, 0.3) for end in (z, -z)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("sensitivity", "specificity"), [(1, 1), (0.9, 0.97)])
def test_every_method_and_interval_agrees_with_the_definitions(seed, sensitivity, specificity):
    random = np.random.default_rng(seed)
    sizes, pools = random.integers(1, 40, 4), random.integers(8, 30, 4)
    positive = random.binomial(pools, 1 - 0.97**sizes)
    level = (0.95, 0.9, 0.99)[seed % 3]
    plain = Reference(np.transpose([positive, sizes, pools]).tolist(), sensitivity, specificity)
    for method, interval in zip([*METHODS, "firth"], INTERVALS, strict=True):
        rate = estimate_prevalence(
            positive, sizes, pools, method, interval, level,
            sensitivity=sensitivity, specificity=specificity,
        )  # fmt: skip
        limits = plain.limits(interval, NormalDist().inv_cdf((1 + level) / 2))
        assert triple(rate) == pytest.approx((plain.estimate(method), *limits), rel=1e-5)


def test_the_published_examples(shared_data):
    for example in json.loads((shared_data / "prevalence" / "examples.json").read_text()):
        rate = estimate_prevalence(
            **example["input"],
            method=example["point_method"],
            interval=example["interval_method"] or "score",
        )
        for name, value in example["expected"].items():
            assert f"{getattr(rate, name):.4g}" == f"{value:.4g}", example["source"]


@pytest.mark.parametrize("positive", [1, 7, 20])
def test_with_one_size_firth_is_the_closed_form_of_burrows(positive):
    expected = 1 - ((20 - positive + 9 / 20) / (20 + 9 / 20)) ** (1 / 10)
    assert estimate_prevalence(positive, 10, 20).estimate == pytest.approx(expected)


def test_the_minimum_infection_rate_has_its_own_interval():
    rate = estimate_prevalence([6, 4], [50, 25], [10, 20], "mir", "score")
    half = 1.959964 * math.sqrt(0.01 * 0.99 / 1000)
    assert triple(rate) == pytest.approx((0.01, 0.01 - half, 0.01 + half))
    assert rate.interval == "mir"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("interval", INTERVALS)
def test_pools_that_all_agree_get_an_answer_and_a_note(method, interval):
    none = estimate_prevalence([0, 0], [25, 10], None, method, interval)
    assert triple(none) == pytest.approx((0, 0, 3.841459 / (35 + 3.841459)))
    assert codes(none) == ["no-positive-pools"]
    for sensitivity in (1, 0.9):
        every = estimate_prevalence(100, 10, 100, method, interval, sensitivity=sensitivity)
        assert 0.1 < every.lower <= every.estimate <= every.upper == 1
        assert (every.estimate == 1) == (method == "mle")
        assert codes(every)[0] == "all-pools-positive"


def test_fewer_positives_than_false_ones_give_zero_and_a_real_upper_limit():
    rate = estimate_prevalence(1, 10, 200, specificity=0.9)
    assert triple(rate)[:2] == (0, 0)
    assert rate.upper > 0.001
    assert codes(rate) == ["beyond-test-accuracy"]


def test_rows_of_single_pools_equal_counts_and_empty_rows_are_nothing():
    rows = estimate_prevalence([True, False, False, True, False], [5, 5, 5, 9, 0])
    assert triple(rows) == pytest.approx(
        triple(estimate_prevalence([1, 1, 0], [5, 9, 7], [3, 1, 0]))
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"positive": [2, 0]}, "at most pools"),
        ({"positive": [0.5, 0]}, "whole numbers"),
        ({"positive": [None, 0]}, "nan at index 0"),
        ({"pool_size": [5, 5, 5]}, "one value a row"),
        ({"pool_size": [0, 5]}, "at least 1"),
        ({"positive": [], "pool_size": []}, "no pools"),
        ({"method": "bayes"}, "firth, mle"),
        ({"level": 95}, "such as 0.95"),
        ({"sensitivity": 0.5, "specificity": 0.5}, "says nothing"),
        ({"ct": [30, None]}, "need an assay"),
        ({"ct": [30, None], "assay": WEAK, "method": "gart"}, "by likelihood"),
        ({"method": "mir", "assay": WEAK}, "perfect"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        estimate_prevalence(**{"positive": [1, 0], "pool_size": [5, 5], **arguments})


def test_a_survey_without_an_assay_does_not_wait_for_scipy(tmp_path):
    (tmp_path / "pools.csv").write_text("size,result\n5,1\n5,0\n")
    code = "import sys; from poolsieve import lab; lab.prevalence(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code, tmp_path / "pools.csv"], text=True
    )
    assert "poolsieve.estimation._binomial" in loaded.split()
    assert "scipy" not in loaded.split()


def survey(assay, share, pools):
    design = ps.designs.dorfman(samples=pools * 40, pool_size=40)
    return ps.simulate(design, assay, k=round(share * pools * 40), readout="ct", seed=5).results


def test_the_assay_restores_what_dilution_hides():
    rate = estimate_prevalence(survey(WEAK, 0.01, 5000).positive, 40, assay=WEAK)
    assert rate.uncorrected < 0.0085
    assert rate.estimate == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize("detection", ["poisson", "threshold"])
def test_the_cts_correct_an_assay_whose_loads_are_wrong(detection):
    truth = ps.Assay(detection=detection, load_mean=4.5, load_sd=1.3)
    plate, given = survey(truth, 0.01, 5000), ps.Assay(detection=detection)
    assert estimate_prevalence(plate.positive, 40, assay=given).upper < 0.01
    rate = estimate_prevalence(plate.positive, 40, assay=given, ct=plate.ct)
    assert rate.lower < 0.01 < rate.upper < 0.0115


def test_a_cutoff_hides_more():
    plate = survey(WEAK, 0.01, 5000)
    ct = np.where(plate.ct <= 35, plate.ct, np.nan)
    rate = estimate_prevalence(np.isfinite(ct), 40, assay=WEAK, ct_cutoff=35)
    assert rate.uncorrected < 0.006
    assert rate.estimate == pytest.approx(0.01, rel=0.07)
    rate = estimate_prevalence(np.isfinite(ct), 40, assay=WEAK, ct_cutoff=35, ct=ct)
    assert rate.lower < 0.01 < rate.upper < 0.015


def test_the_cts_bound_a_survey_in_which_every_pool_is_positive():
    plate = survey(WEAK, 0.25, 100)
    rate = estimate_prevalence(plate.positive, 40, assay=WEAK, ct=plate.ct)
    assert plate.positive.all()
    assert (
        estimate_prevalence(plate.positive, 40, assay=WEAK).lower < rate.lower < 0.25 < rate.upper
    )
    assert 0.15 < rate.estimate < 0.5


def test_weak_positives_that_add_up_are_not_counted_twice():
    weak = ps.Assay(load_mean=3.1, load_sd=0.5)  # In a pool of 40, five of six are hidden alone.
    rate = estimate_prevalence(survey(weak, 0.05, 3000).positive, 40, assay=weak)
    assert rate.estimate == pytest.approx(0.05, rel=0.04)
    assert codes(rate) == ["mostly-hidden"]


def test_an_estimate_is_always_inside_its_interval():
    random, replaced = np.random.default_rng(0), 0
    for trial in range(240):
        sizes, pools = random.choice([1, 2, 10, 50, 200], 3), random.integers(1, 5, 3)
        positive = random.binomial(pools, 1 - (1 - 10 ** random.uniform(-2, -0.3)) ** sizes)
        method, interval = ("gart", "gart", "firth")[trial % 3], INTERVALS[trial % 4]
        rate = estimate_prevalence(positive, sizes, pools, method, interval)
        assert rate.lower <= rate.estimate <= rate.upper
        if "gart-undefined" in codes(rate):
            assert rate.estimate == estimate_prevalence(positive, sizes, pools).estimate
            replaced += "all-pools-positive" not in codes(rate)
    assert replaced
