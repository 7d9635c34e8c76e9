import math
from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

import poolsieve as ps
from poolsieve.estimation import estimate_prevalence
from poolsieve.estimation._clusters import alike_clusters
from poolsieve.estimation._pools import checked_pools
from surveys import villages


def triple(rate):
    return rate.estimate, rate.lower, rate.upper


def codes(rate):
    return [finding.code for finding in rate.findings]


def sites(random, count, mean, correlation, pools=10, size=25):
    total = 1 / correlation - 1
    rates = random.beta(mean * total, (1 - mean) * total, count)
    return random.binomial(pools, 1 - (1 - rates) ** size)


@pytest.mark.parametrize("samples", [60, 3000])
def test_single_samples_agree_with_the_beta_binomial_and_with_kish(samples):
    positive = sites(np.random.default_rng(1), 200, 0.08, 0.03, samples, 1)

    def cost(guess):
        mean, total = guess[0], 1 / guess[1] - 1
        return -stats.betabinom.logpmf(positive, samples, mean * total, (1 - mean) * total).sum()

    mean, correlation = optimize.minimize(cost, [0.08, 0.03], method="Nelder-Mead").x
    rate = estimate_prevalence(positive, 1, samples, clusters=range(200))
    assert rate.estimate == pytest.approx(mean, rel=0.01)
    assert rate.correlation["cluster"] == pytest.approx(correlation, rel=0.06)
    assert rate.design_effect == pytest.approx(1 + (samples - 1) * rate.correlation["cluster"])
    half = 1.96 * positive.std() / samples / math.sqrt(200)
    assert (rate.upper - rate.lower) / 2 == pytest.approx(half, rel=0.1)


def test_clusters_undo_the_bias_of_pools_that_share_their_positives():
    positive = sites(np.random.default_rng(2), 2000, 0.02, 0.03)
    rate = estimate_prevalence(positive, 25, 10, clusters=np.arange(2000))
    assert estimate_prevalence(positive, 25, 10).upper < 0.017
    assert rate.lower < 0.02 < rate.upper < 0.024
    assert rate.correlation["cluster"] == pytest.approx(0.03, rel=0.2)


@pytest.mark.parametrize("mean", [0.002, 0.05])
def test_eight_clusters_cover_the_truth(mean):
    random = np.random.default_rng(3)
    surveys = [sites(random, 8, mean, 0.05) for _ in range(80)]
    for clusters, least, most in ((range(8), 0.85, 1), (None, 0, 0.7)):
        rates = [estimate_prevalence(each, 25, 10, clusters=clusters) for each in surveys]
        assert least <= np.mean([rate.lower <= mean <= rate.upper for rate in rates]) <= most


@pytest.mark.parametrize("pools", [20, 100_000])
def test_clusters_that_are_alike_cost_little(pools):
    positive = np.random.default_rng(4).binomial(pools, 1 - 0.99**25, 16)
    plain = estimate_prevalence(positive, 25, pools)
    rate = estimate_prevalence(positive, 25, pools, clusters=range(16))
    assert 0.99 < (rate.upper - rate.lower) / (plain.upper - plain.lower) < 1.4
    assert rate.estimate == pytest.approx(plain.estimate, rel=0.03)


@pytest.mark.parametrize("count", [8, 50])
def test_many_surveys_at_once_get_the_limits_of_each_alone(count):
    random = np.random.default_rng(5)
    surveys = [sites(random, count, mean, 0.03) for mean in (1e-5, 0.002, 0.01, 0.05)]
    plain = np.array([triple(estimate_prevalence(each, 25, 10)) for each in surveys])
    tallies = np.array([np.bincount(each, minlength=11) for each in surveys], dtype=float)
    outcomes = checked_pools(np.arange(11), 25, 10, 1, 1, None)
    together = alike_clusters(outcomes, tallies, plain[:, 0]).limits(0.95, plain)
    alone = [triple(estimate_prevalence(each, 25, 10, clusters=range(count))) for each in surveys]
    assert together == pytest.approx(np.array(alone), rel=0.015)


def test_nested_levels_may_come_in_any_form():
    survey = villages()
    village, site = survey["village"], survey["site"]
    unique = [f"{a}/{b}" for a, b in zip(village, site, strict=True)]
    forms = [[village, site], list(zip(village, site, strict=True)), {"s": unique, "v": village}]
    rates = [estimate_prevalence(survey["result"], survey["size"], clusters=each) for each in forms]
    for rate in rates:
        assert list(rate.clusters.values()) == [12, 48]
        assert triple(rate) == pytest.approx(triple(rates[0]))
    assert 0 < rates[2].correlation["v"] <= rates[2].correlation["s"]
    by_site = estimate_prevalence(survey["result"], survey["size"], clusters=unique)
    assert by_site.upper - by_site.lower < 0.8 * (rates[0].upper - rates[0].lower)


@pytest.mark.parametrize(("hot", "herds"), [([6], 10), ([4, 1], 10), ([6], 20), ([6, 5], 30)])
def test_positives_in_a_few_herds_do_not_show_a_low_rate(hot, herds):
    def verdict(positive):
        counts = positive + [0] * (herds - len(positive))
        return estimate_prevalence(counts, 10, 6, clusters=range(herds), threshold=0.05).verdict

    assert (verdict(hot), verdict([1] * sum(hot))) == ("undecided", "below")


@pytest.mark.parametrize("count", [8, 12, 15, 16, 50])
def test_negative_clusters_show_more_than_those_with_a_positive(count):
    none, one = (
        estimate_prevalence([x] + [0] * (count - 1), 25, 10, clusters=range(count), threshold=0.02)
        for x in (0, 1)
    )
    assert none.verdict == "below"
    assert none.upper < one.upper


def test_strongly_clustered_herds_cover_the_truth():
    random = np.random.default_rng(6)
    surveys = Counter(tuple(sorted(sites(random, 10, 0.05, 0.4, 6, 10))) for _ in range(150))
    rates = [estimate_prevalence(x, 10, 6, clusters=range(10), threshold=0.05) for x in surveys]
    found = [(rate.lower <= 0.05 <= rate.upper, rate.verdict == "below") for rate in rates]
    covered, below = np.average(found, axis=0, weights=list(surveys.values()))
    assert covered >= 0.9
    assert below <= 0.1


def test_clusters_that_show_nothing_get_limits_but_no_correlation():
    none = estimate_prevalence([0] * 5, 25, 10, clusters=list("abcde"))
    assert triple(none)[:2] == (0, 0)
    assert none.upper > 2 * estimate_prevalence(0, 25, 50).upper
    assert (none.correlation, codes(none)) == (None, ["no-positive-pools", "few-clusters"])
    every = estimate_prevalence([10] * 8, 25, 10, clusters=range(8))
    assert 0.05 < every.lower < every.estimate < every.upper == 1
    single = estimate_prevalence([1, 0, 0] * 10, 25, clusters=range(30))
    assert (single.correlation, codes(single)) == (None, ["one-pool-clusters"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"clusters": ["a", "a"]}, "one cluster"),
        ({"clusters": ["a"]}, "each of the 2 rows"),
        ({"clusters": "site"}, "each of the 2 rows"),
        ({"clusters": ["a", None]}, "index 1"),
        ({"clusters": [1, 2], "method": "gart"}, "by likelihood"),
        ({"threshold": 5}, "such as 0.01"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        estimate_prevalence([1, 0], 5, **arguments)


@pytest.mark.parametrize(("threshold", "samples"), [(0.01, 299), (0.001, 2995)])
def test_negative_pools_show_a_threshold_at_the_closed_form(threshold, samples):
    verdicts = [
        estimate_prevalence(0, 1, n, threshold=threshold).verdict for n in (samples - 1, samples)
    ]
    assert verdicts == ["undecided", "below"]


@pytest.mark.parametrize("positive", [1, 2, 5, 20, 39])
def test_the_one_sided_limits_are_close_to_the_exact_ones(positive):
    shares = stats.beta.ppf([0.05, 0.95], [positive, positive + 1], [41 - positive, 40 - positive])
    lower, upper = 1 - (1 - shares) ** (1 / 25)
    found = estimate_prevalence(positive, 25, 40, threshold=0.01).one_sided
    assert 0.99 * upper < found[1] < 1.2 * upper
    assert 0.25 * lower < found[0] < 1.01 * lower


def test_clusters_and_dilution_hold_back_a_verdict():
    positive, weak = [0] * 9 + [7], ps.Assay(load_mean=3, load_sd=1)
    assert estimate_prevalence(positive, 25, 10, threshold=0.007).verdict == "below"
    assert estimate_prevalence(positive, 25, 10, threshold=0.001).verdict == "above"
    for more in ({"clusters": range(10)}, {"assay": weak}):
        assert estimate_prevalence(positive, 25, 10, threshold=0.007, **more).verdict != "below"
