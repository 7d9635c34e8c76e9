import itertools
import math

import numpy as np
import pytest
from scipy.stats import norm

import poolsieve as ps

LOD_1 = ps.Assay(lod=1)
PAPER = {"samples": 5000, "k": 10, "p": 1 / 32}


def test_the_figures_at_the_papers_settings():
    assert round(ps.bounds.max_p(samples=5000, k=10, assay=LOD_1), 4) == 0.0742
    assert ps.bounds.tests_known_k(**PAPER, delta=0.01, a=1, b=10) == 22_354
    assert ps.bounds.tests_unknown_k(**PAPER, delta=0.01, a=1, b=10) == 91_193
    design = ps.designs.constant_weight(samples=5000, pools=1000, weight=3, seed=1)
    assert round(ps.bounds.ceiling(design, LOD_1, k=10), 3) == 0.978


@pytest.mark.parametrize("lod", [1, 100, 10_000])
def test_lemma_1_equals_a_plain_search_over_its_threshold(lod):
    assay, n, k, p = ps.Assay(lod=lod, volume_sd=0.2, volume_max=0.5), 900, 4, 0.01
    d = np.logspace(0, 8, 200_001)
    phi = norm.cdf((6.39 - np.log10(lod * d)) / 1.83)
    noise = 0.2**2 / (1 - 0.5**2)
    largest = (2 * (d - 1) * phi - d) / (2 * (n - 1) * (1 + noise) * phi + k * d)
    assert ps.bounds.max_p(samples=n, k=k, assay=assay) == pytest.approx(largest.max())
    clean = phi * (1 - (1 + (n - 1) * p) / d) - (1 - (1 - p) ** k)
    noisy = clean - (n - 1) * p * noise / d * phi
    setting = {"samples": n, "k": k, "p": p, "assay": assay}
    assert ps.bounds.min_gap(**setting) == pytest.approx(noisy.max())
    assert ps.bounds.min_gap(**setting, noiseless=True) == pytest.approx(clean.max())


def test_lemma_1_keeps_its_promise_and_can_admit_nothing():
    p = ps.bounds.max_p(samples=5000, k=10, assay=LOD_1)
    assert ps.bounds.min_gap(samples=5000, k=10, p=p, assay=LOD_1) >= (1 - p) ** 10 / 2
    assert ps.bounds.max_p(samples=5000, k=10, assay=ps.Assay(lod=1e7)) == 0


def test_the_theorems_as_printed():
    n, p, delta, gap, r = 800, 0.1, 0.2, 0.4, 3 / 5
    setting = {"samples": n, "k": 3, "p": p, "delta": delta, "a": 3, "b": 2, "gap": gap}
    first = 4 * (2 * r**2 + gap * r / 3) * math.log(n / delta) / (p * gap**2)
    second = 16 * (2 * r**2 + gap * r / 6) * math.log(2 * n / delta) / (p * gap**2)
    assert ps.bounds.tests_known_k(**setting) == math.ceil(first)
    assert ps.bounds.tests_unknown_k(**setting) == math.ceil(second)


def test_best_p_and_the_counting_bound():
    p = np.linspace(0.001, 0.4, 40_000)
    assert ps.bounds.best_p(k=10) == pytest.approx(p[np.argmax(p * (1 - p) ** 20)], abs=1e-5)
    assert ps.bounds.counting(samples=5000, k=10) == pytest.approx(math.log2(math.comb(5000, 10)))
    assert ps.bounds.counting(samples=7, k=0) == 0


@pytest.mark.parametrize("k", range(8))
def test_the_ceiling_equals_an_enumeration_of_the_positives(k):
    matrix = [[1, 1, 1, 1, 1, 1, 0], [1, 1, 0, 0, 0, 0, 0], [0, 1, 1, 1, 0, 0, 0], [0] * 7]
    smallest = np.array([2, 2, 3, 3, 6, 6, np.inf])
    chance = norm.cdf((6.39 - np.log10(1e5 * smallest)) / 1.83)
    exact = np.mean([np.prod(chosen) for chosen in itertools.combinations(chance, k)])
    design = ps.Design.from_matrix(matrix)
    assert ps.bounds.ceiling(design, ps.Assay(lod=1e5), k=k) == pytest.approx(exact)


def test_the_ceiling_from_past_loads():
    design = ps.Design.from_matrix(np.ones((1, 10)))
    found = ps.bounds.ceiling(design, k=2, load_distribution=[999, 1000, 5e6, 1e9])
    assert found == pytest.approx(0.75**2)


@pytest.mark.parametrize("pools", [40, 400])
def test_the_bernoulli_ceiling_is_that_of_drawn_designs(pools):
    setting = {"samples": 1000, "pools": pools, "p": 0.05}
    drawn = [ps.bounds.ceiling(ps.designs.bernoulli(**setting, seed=s), k=3) for s in range(30)]
    assert ps.bounds.bernoulli_ceiling(**setting, k=3) == pytest.approx(np.mean(drawn), abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": 5001}, "k must be at most"),
        ({"k": 0}, "k must"),
        ({"p": 0.5}, "p must"),
        ({"p": math.nan}, "p must"),
        ({"delta": 0}, "delta must"),
        ({"b": -1}, "b must"),
        ({"gap": -0.1}, "gap must"),
        ({"k": 4000, "p": 0.4}, "too small"),
    ],
)
def test_bad_settings(change, message):
    with pytest.raises(ValueError, match=message):
        ps.bounds.tests_known_k(**{**PAPER, **change})


WEAK = ps.Assay(detection="poisson", lod=250, load_mean=3.5, load_sd=1)


def test_with_counted_molecules_the_ceiling_is_how_often_a_positive_leaves_a_trace():
    design = ps.designs.balanced(samples=96, pools=16, weight=3, seed=1)
    plates = (ps.simulate(design, WEAK, k=1, seed=seed).results for seed in range(3000))
    traced = np.mean([plate.positive.any() for plate in plates])
    assert ps.bounds.ceiling(design, WEAK, k=1) == pytest.approx(traced, abs=0.025)
    assert ps.designs.summary(design, WEAK).visible == pytest.approx(traced, abs=0.025)


def test_with_counted_molecules_the_bernoulli_ceiling_is_that_of_drawn_designs():
    setting = {"samples": 300, "pools": 40, "p": 0.05}
    designs = [ps.designs.bernoulli(**setting, seed=seed) for seed in range(30)]
    drawn = np.mean([ps.bounds.ceiling(design, WEAK, k=2) for design in designs])
    assert ps.bounds.bernoulli_ceiling(**setting, k=2, assay=WEAK) == pytest.approx(drawn, abs=0.01)


def test_lemma_1_holds_with_counted_molecules():
    setting = {"samples": 200, "k": 1, "p": 0.05}
    sizes = np.random.default_rng(1).binomial(199, 0.05, 100_000) + 1
    loads = 10 ** np.random.default_rng(2).normal(3.5, 1, 100_000)
    gap = np.mean(1 - 20 ** -(loads / sizes / 250)) - 0.05
    assert 0.15 < ps.bounds.min_gap(**setting, assay=WEAK) < gap
