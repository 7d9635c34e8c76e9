import json

import numpy as np
import pytest
from scipy.stats import binom

import poolsieve as ps
from command_line import run
from poolsieve import lab

TWO_OF_TEN = {"prevalence": 0.02, "threshold": 0.01, "pool_size": 10, "pools_per_site": 2}


def plan(**options):
    return lab.plan_survey(**options).records()[0]


@pytest.mark.parametrize(
    ("correlation", "power", "sites"), [(0, 0.7617911, 55), (0.01, 0.6213165, 74)]
)
def test_the_formula_gives_the_figures_of_poolpower(correlation, power, sites):
    found = plan(**TWO_OF_TEN, sites=50, correlation=correlation)
    assert (found["formula_power"], found["formula_sites"]) == (pytest.approx(power), sites)


def test_the_best_pool_size_of_poolpower():
    options = ["--prevalence", "1%", "--sample-cost", 5, "--pool-cost", 10, "--format", "json"]
    assert json.loads(run("plan-survey", *options).out)["pool_size"] == 19


@pytest.mark.parametrize(("prevalence", "samples"), [(0.01, 299), (0.001, 2995)])
def test_detection_is_the_closed_form(prevalence, samples):
    assert plan(prevalence=prevalence, detect=0.95, pool_size=1)["samples"] == samples
    assert samples <= plan(prevalence=prevalence, detect=0.95)["samples"] < 1.01 * samples
    by_site = plan(
        prevalence=prevalence, detect=0.95, correlation=0.05, pool_size=10, pools_per_site=5
    )
    total = 19 + np.arange(50)  # Polya's urn gives the chance that a site's 50 are all negative.
    missed = np.prod(1 - 19 * prevalence / total) ** by_site["sites"]
    assert by_site["detection"] == pytest.approx(1 - missed, abs=1e-4)


@pytest.mark.parametrize(("prevalence", "verdict"), [(0.003, "below"), (0.03, "above")])
def test_the_power_is_that_of_the_real_analysis(prevalence, verdict):
    found = plan(prevalence=prevalence, threshold=0.01, power=0.9)
    size, pools = found["pool_size"], found["pools"]
    chances = binom.pmf(range(pools + 1), pools, 1 - (1 - prevalence) ** size)
    verdicts = [
        ps.estimate_prevalence(x, size, pools, threshold=0.01).verdict for x in range(pools + 1)
    ]
    assert found["power"] == pytest.approx(chances @ (np.array(verdicts) == verdict))
    assert 0.9 <= found["power"] < 0.95


def test_a_clustered_plan_reaches_its_margin():
    found = plan(prevalence=0.02, margin=0.012, correlation=0.02, pool_size=15, pools_per_site=4)
    random, sites, halves = np.random.default_rng(1), found["sites"], []
    for _ in range(60):
        positive = random.binomial(4, 1 - (1 - random.beta(0.98, 48.02, sites)) ** 15)
        rate = ps.estimate_prevalence(positive, 15, 4, clusters=range(sites))
        halves.append((rate.upper - rate.lower) / 2)
    assert np.mean(halves) == pytest.approx(0.012, rel=0.12)


def test_the_lod_limits_the_pool_size():
    options = {"prevalence": 0.002, "max_pool_size": 1000, "sample_cost": 0.3}
    assays = [None, *(ps.Assay(lod=lod, load_mean=4.5, load_sd=0.7) for lod in (100, 1000))]
    sizes = [plan(**options, assay=each)["pool_size"] for each in assays]
    assert sizes[0] > 1.5 * sizes[1] > 3 * sizes[2]


def test_given_sites_get_enough_pools_or_a_finding():
    found = plan(prevalence=0.02, threshold=0.01, sites=10)
    assert (found["sites"], found["power"] >= 0.8) == (10, True)
    short = lab.plan_survey(**TWO_OF_TEN, sites=5, correlation=0.01)
    assert [each.code for each in short.findings] == ["few-clusters", "goal-not-reached"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--margin 1%", "--prevalence"),
        ("--prevalence 0", "--detect"),
        ("--prevalence 1% --margin 0", "above 0"),
        ("--prevalence 1% --margin 1% --detect 95%", "only one goal"),
        ("--prevalence 1% --power 90%", "--threshold"),
        ("--prevalence 1% --threshold 1%", "must differ"),
        ("--prevalence 1% --site-cost 5", "--correlation"),
        ("--prevalence 1% --pool-size 0", "--pool-size"),
        ("--prevalence 1% --ct-cutoff 35", "--assay"),
        ("--prevalence 1% --detect 99% --correlation 0.5 --sites 3", "more --sites"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused(options, message):
    assert message in run("plan-survey", *options.split(), expect=2).err
