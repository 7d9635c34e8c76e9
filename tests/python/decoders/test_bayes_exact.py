"""Bayes against the posterior worked out by enumeration, and against closed forms."""

import itertools

import numpy as np
import pytest
from scipy.special import beta
from scipy.stats import norm, poisson, qmc

import poolsieve as ps
from poolsieve.decoders import Bayes

# Pools of unequal size, a pair of twins (the last two), and a sample in one pool only.
MATRIX = np.array(
    [
        [1, 1, 0, 0, 0, 1, 1],
        [1, 0, 1, 0, 0, 0, 0],
        [0, 1, 1, 1, 0, 0, 0],
        [0, 0, 0, 1, 1, 1, 1],
    ]
)
DESIGN = ps.Design.from_matrix(MATRIX)
NAN = np.nan
MISSED = 0.005  # The model adds missed transfers to the stated rate of false negatives.


def enumerated(results, assay, weight_of):
    """Each sample's posterior: a sum over all subsets, with the loads integrated numerically."""
    draws = qmc.Sobol(MATRIX.shape[1], seed=0).random(4096)
    loads = 10 ** norm.ppf(draws, assay.load_mean, assay.load_sd)
    subsets = np.array(list(itertools.product([0, 1], repeat=MATRIX.shape[1])))
    weights = []
    for subset in subsets:
        pools = (loads * subset) @ MATRIX.T / MATRIX.sum(axis=1)
        lit = np.where(pools >= assay.lod, 1 - assay.false_negative - MISSED, assay.false_positive)
        chances = np.where(results.positive, lit, 1 - lit)
        if results.ct is not None:
            z = (results.ct - assay.ct_of(pools)) / assay.ct_sd
            chances = np.where(results.positive, chances * np.exp(-z * z / 2), chances)
        weights.append(weight_of(subset) * chances[:, ~results.missing].prod(axis=1).mean())
    return np.array(weights) @ subsets / np.sum(weights)


def independent(prior):
    return lambda subset: np.where(subset, prior, 1 - np.asarray(prior)).prod()


@pytest.mark.parametrize("outcomes", list(itertools.product([0, 1], repeat=4)))
@pytest.mark.parametrize("lod", [1, 3e5])
def test_every_binary_plate_matches_enumeration(outcomes, lod):
    assay = ps.Assay(lod=lod, false_positive=0.03, false_negative=0.08)
    results = ps.Results.from_binary(outcomes)
    found = ps.decode(DESIGN, results, Bayes(assay=assay, prevalence=0.15)).probabilities
    assert found == pytest.approx(enumerated(results, assay, independent(0.15)), abs=0.04)


@pytest.mark.parametrize(
    "ct", [[30, 29.5, NAN, NAN], [31, NAN, 29, 29], [30, 30, 30, 30], [NAN, NAN, 33, 30]]
)
def test_ct_plates_match_enumeration(ct):
    assay = ps.Assay(load_mean=4.7, load_sd=0.7, ct_sd=1, false_negative=0.02)
    results = ps.Results.from_ct(ct)
    found = ps.decode(DESIGN, results, Bayes(assay=assay, prevalence=0.15)).probabilities
    assert found == pytest.approx(enumerated(results, assay, independent(0.15)), abs=0.04)


def counted(ct, assay, prior):
    """The posterior under the counting model: a sum over subsets, loads and molecules."""
    draws = qmc.Sobol(MATRIX.shape[1], seed=0).random(2048)
    loads = 10 ** norm.ppf(draws, assay.load_mean, assay.load_sd)
    subsets = np.array(list(itertools.product([0, 1], repeat=MATRIX.shape[1])))
    counts, means = np.arange(1, 200), np.geomspace(1e-6, 1e4, 500)
    reads = assay.ct_at_lod - assay.ct_slope * np.log10(counts / np.log(20))
    chances = poisson.pmf(counts, means[:, None])
    curves = [
        np.exp(-means) if np.isnan(value) else chances @ norm.pdf(value, reads, assay.ct_sd)
        for value in ct
    ]
    weights = []
    for subset in subsets:
        pools = (loads * subset) @ MATRIX.T / MATRIX.sum(axis=1) * np.log(20) / assay.lod
        terms = [np.interp(pools[:, i], means, curve) for i, curve in enumerate(curves)]
        weights.append(independent(prior)(subset) * np.prod(terms, axis=0).mean())
    return np.array(weights) @ subsets / np.sum(weights)


@pytest.mark.parametrize("ct", [[36, 35, NAN, NAN], [NAN, 35.5, 37, NAN], [35, 34.5, 36, 35.5]])
def test_plates_of_few_molecules_match_enumeration(ct):
    assay = ps.Assay(detection="poisson", load_mean=2.7, load_sd=0.6, ct_sd=0.5)
    found = ps.decode(DESIGN, ps.Results.from_ct(ct), Bayes(assay=assay, prevalence=0.15))
    assert found.probabilities == pytest.approx(counted(ct, assay, 0.15), abs=0.04)


def test_a_prior_for_each_sample_and_a_missing_pool_match_enumeration():
    assay = ps.Assay(false_negative=0.05)
    prior = [0.02, 0.3, 0.1, 0.05, 0.2, 0.4, 0.03]
    results = ps.Results.from_binary([1, 0, 1, 1], missing=[0, 1, 0, 0])
    found = ps.decode(DESIGN, results, Bayes(assay=assay, prevalence=prior)).probabilities
    assert found == pytest.approx(enumerated(results, assay, independent(prior)), abs=0.04)


def test_a_learnt_prevalence_matches_enumeration_under_its_beta_prior():
    assay = ps.Assay()
    results = ps.Results.from_binary([1, 1, 1, 1])
    exact = enumerated(results, assay, lambda subset: beta(1 + subset.sum(), 27 - subset.sum()))
    found = ps.decode(DESIGN, results, Bayes(assay=assay)).probabilities
    assert found == pytest.approx(exact, abs=0.04)


def test_both_diagonals_of_an_array_are_found_although_nothing_lies_between_them():
    design = ps.designs.array(samples=100, rows=10, columns=10)
    loads = np.zeros(100)
    loads[[12, 47]] = 1e7
    results = ps.simulate(design, ps.Assay(), loads=loads, seed=1).results
    decoding = ps.decode(design, results, Bayes(assay=ps.Assay(), prevalence=0.005))
    assert decoding.probabilities[[12, 17, 42, 47]] == pytest.approx(0.5, abs=0.06)
    assert decoding.retest.tolist() == [12, 17, 42, 47]
    assert decoding.support.tolist() in ([12, 47], [17, 42])


def test_positives_too_weak_for_their_pools_are_counted_but_not_retested():
    design = ps.designs.constant_weight(samples=200, pools=20, weight=2, seed=1)
    assay = ps.Assay(lod=1e5)
    results = ps.Results.from_binary(np.zeros(20))
    decoding = ps.decode(design, results, Bayes(assay=assay, prevalence=0.1))
    weak = 0.1 * norm.cdf(np.log10(1e5 * 20), assay.load_mean, assay.load_sd)
    assert decoding.expected_missed == pytest.approx(200 * weak / (weak + 0.9), rel=0.01)
    assert decoding.probabilities.min() > Bayes().retest_threshold
    assert decoding.retest.size == 0


@pytest.mark.parametrize("readout", ["binary", "ct"])
@pytest.mark.parametrize("detection", ["threshold", "poisson"])
def test_probabilities_are_calibrated_on_overloaded_plates(readout, detection):
    design = ps.designs.constant_weight(samples=96, pools=16, weight=3, seed=3)
    assay = ps.Assay(detection=detection)
    decoder = Bayes(assay=assay, prevalence=0.03)
    runs = [ps.simulate(design, assay, prevalence=0.03, readout=readout, seed=s) for s in range(80)]
    chances = np.concatenate([ps.decode(design, r.results, decoder).probabilities for r in runs])
    truth = np.concatenate([run.loads > 0 for run in runs])
    for low, high in itertools.pairwise([0, 0.05, 0.5, 0.95, 1]):
        band = (low < chances) & (chances <= high)
        spread = np.sqrt((chances[band] * (1 - chances[band])).sum())
        assert band.sum() > 15
        assert abs(truth[band].sum() - chances[band].sum()) < 3 * spread + 1
