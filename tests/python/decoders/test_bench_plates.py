"""Bayes on plates as a bench gives them. tests/bench/bayes_bench.py has the full measurements."""

import csv

import numpy as np
import pytest

import poolsieve as ps
from bench_plates import ALIKE, WEAK, plate, score
from poolsieve.decoders import Bayes


def test_positives_of_one_strength_give_no_wrong_call():
    found = score(ALIKE, range(12))
    assert (found.false, found.cleared) == (0, 0)
    assert found.outright > found.seen / 2
    assert found.retests <= 14


def test_the_plate_on_which_chains_agreed_while_stuck():
    design = ps.designs.constant_weight(samples=1140, pools=90, weight=3, seed=1)
    run = ps.simulate(design, ps.Assay(load_sd=0.25, ct_sd=0.3), k=10, readout="ct", seed=20)
    for seed in range(3):
        decoding = ps.decode(design, run.results, Bayes(seed=seed))
        assert set(decoding.positive) <= set(run.support) <= {*decoding.positive, *decoding.retest}


@pytest.mark.parametrize("shape", [(3, 3), (8, 12)])
def test_no_seed_picks_one_of_an_arrays_two_equal_explanations(shape):
    rows, columns = shape
    design = ps.designs.array(samples=rows * columns, rows=rows, columns=columns)
    corners = [0, 1, columns, columns + 1]
    ct = np.full(design.n_pools, np.nan)
    ct[np.concatenate([design.pools_of(j) for j in corners])] = 28
    for seed in range(8):
        decoding = ps.decode(design, ps.Results.from_ct(ct), Bayes(seed=seed))
        assert (decoding.positive.tolist(), decoding.retest.tolist()) == ([], corners)
        assert decoding.probabilities[corners] == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize(
    ("bench", "told"),
    [(WEAK, True), (WEAK, False), (WEAK.but(one_molecule=34), False)],
    ids=["told", "told nothing", "an early instrument"],
)
def test_weak_positives_are_seldom_cleared(bench, told):
    found = score(bench, range(30), Bayes(assay=bench.assay() if told else None))
    assert found.cleared <= 0.065 * found.seen
    assert found.outright >= 0.66 * found.seen
    assert found.false <= 1
    assert found.retests <= 3


def test_two_seeds_agree():
    gaps = []
    for seed in range(15):
        results = plate(WEAK, seed).results
        one, two = (ps.decode(WEAK.design, results, Bayes(seed=s)).probabilities for s in (1, 2))
        gaps.append(np.abs(one - two).max())
    assert np.quantile(gaps, 0.8) <= 0.03


def test_the_prevalence_counts_the_positives_that_dilution_hid():
    bench = WEAK.but(shape=(1920, 96, 2), k=19)
    decoder = Bayes(assay=bench.assay())
    found = [ps.decode(bench.design, plate(bench, s).results, decoder).prevalence for s in range(8)]
    assert np.mean([each.estimate for each in found]) == pytest.approx(19 / 1920, rel=0.12)
    assert all(each.lower < 19 / 1920 < each.upper for each in found)


def test_the_prevalence_of_single_tests_is_the_binomials():
    design = ps.Design.from_matrix(np.eye(200, dtype=int))
    results = ps.Results.from_binary(np.arange(200) < 20)
    found = ps.decode(design, results, Bayes(assay=ps.Assay(lod=1e-6))).prevalence
    assert found == pytest.approx((0.1, 0.064, 0.147), abs=0.005)  # Jeffreys's interval.
    assert ps.decode(design, results, ps.decoders.Scomp()).prevalence is None


def check_dorfman(ct, size):
    design = ps.designs.dorfman(samples=len(ct) * size, pool_size=size)
    decoding = ps.decode(design, ps.Results.from_ct(ct))
    lit = np.flatnonzero(~np.isnan(ct))
    members = np.sort(np.concatenate([design.samples_of(pool) for pool in lit]))
    assert (decoding.positive.tolist(), decoding.retest.tolist()) == ([], members.tolist())
    assert {finding.code for finding in decoding.findings} <= {"unexplained-pool"}
    return decoding


def test_ordinary_pools_send_their_members_to_retest_and_raise_no_alarm():
    random = np.random.default_rng(1)
    check_dorfman(np.where(random.random(120) < 0.3, random.uniform(17, 39, 120), np.nan), 5)


def test_so_do_real_ones(shared_data):
    with (shared_data / "wetlab" / "kemri_dorfman6" / "pools.csv").open() as file:
        readings = {row["poolnumber"]: row["pool_ct"] for row in csv.DictReader(file)}
    ct = np.array([np.nan if text == "Negative" else float(text) for text in readings.values()])
    assert len(check_dorfman(ct, 6).retest) == 450
