"""What Bayes calls on sound plates, on faulty ones and on real ones, and its interface."""

import dataclasses
import json
import pickle
import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import poolsieve as ps
from poolsieve.decoders import Bayes

DESIGN = ps.designs.constant_weight(samples=384, pools=48, weight=6, seed=5)
TRUTH = [20, 150, 300]
ASSAY = ps.Assay()


def plate(assay=ASSAY, strengths=(1e6, 3e6, 2e7), seed=0):
    """The Ct values of the three positives' plate."""
    loads = np.zeros(384)
    loads[TRUTH] = strengths
    return ps.simulate(DESIGN, assay, loads=loads, readout="ct", seed=seed).results.ct.copy()


def decode(ct, **options):
    return ps.decode(DESIGN, ps.Results.from_ct(ct), Bayes(**options))


def codes(decoding, severity=None):
    return [each.code for each in decoding.findings if severity in (None, each.severity)]


def test_a_sound_plate_gives_its_positives_and_their_loads():
    decoding = decode(plate())
    assert decoding.support.tolist() == decoding.positive.tolist() == TRUTH
    assert np.log10(decoding.loads[TRUTH]) == pytest.approx(np.log10([1e6, 3e6, 2e7]), abs=0.3)
    assert np.flatnonzero(decoding.loads).tolist() == TRUTH
    assert (decoding.retest.size, decoding.unexplained_pools.size, decoding.warnings) == (0, 0, [])


def test_binary_results_give_no_loads():
    decoding = ps.decode(DESIGN, ps.Results.from_binary(~np.isnan(plate())))
    assert decoding.support.tolist() == TRUTH
    assert decoding.loads is None


@pytest.mark.parametrize("stated", [None, ASSAY])
@pytest.mark.parametrize(("offset", "slope", "sd"), [(30, 3, 0.2), (44, 5, 1), (41, 3.3, 0.8)])
def test_other_instruments_need_no_settings_and_survive_wrong_ones(stated, offset, slope, sd):
    assay = ps.Assay(ct_at_lod=offset, ct_slope=slope, ct_sd=sd)
    assert decode(plate(assay), assay=stated).positive.tolist() == TRUTH


@pytest.mark.parametrize("stated", [None, ASSAY])
def test_a_lost_pool_and_a_stray_one_change_no_call(stated):
    ct = plate()
    stray = np.flatnonzero(np.isnan(ct))[0]
    ct[stray], ct[DESIGN.pools_of(20)[0]] = 27, np.nan
    decoding = decode(ct, assay=stated)
    assert decoding.support.tolist() == decoding.positive.tolist() == TRUTH
    assert decoding.unexplained_pools.tolist() == [stray]


def test_late_cts_in_empty_wells_are_unexplained():
    ct = plate()
    late = np.flatnonzero(np.isnan(ct))[::8]
    ct[late] = np.linspace(37, 41, len(late))
    decoding = decode(ct)
    assert decoding.support.tolist() == decoding.positive.tolist() == TRUTH
    assert decoding.unexplained_pools.tolist() == late.tolist()


def test_a_weak_positive_on_a_late_instrument_is_not_cleared_as_background():
    assay = ps.Assay(lod=10, ct_at_lod=42, ct_slope=5, ct_sd=0.8)
    past_the_limit = 0
    for seed in range(100):
        run = ps.simulate(DESIGN, assay, k=4, readout="ct", seed=seed)
        decoding = decode(run.results.ct)
        for sample in run.support:
            ct = run.results.ct[DESIGN.pools_of(sample)]
            if not np.isnan(ct).any():
                assert sample not in decoding.negative, seed
                past_the_limit += ct.max() > ASSAY.ct_at_lod
    assert past_the_limit >= 10  # Those are the ones that look like background.


def test_a_late_ct_in_every_pool_clears_nobody_until_the_suggested_cutoff_is_set():
    ct = np.fmin(plate(), np.random.default_rng(0).uniform(33.5, 34.2, 48))
    decoding = decode(ct)
    assert (decoding.support.tolist(), codes(decoding, "stop")) == (TRUTH, ["late-background"])
    assert (decoding.positive.size, decoding.negative.size) == (0, 0)
    assert "such as 33." in decoding.findings[0].message
    with_cutoff = ps.decode(DESIGN, ps.Results.from_ct(ct, cutoff=33))
    assert (with_cutoff.positive.tolist(), with_cutoff.warnings) == (TRUTH, [])


@pytest.mark.parametrize(("control", "cause"), [(np.nan, "weak positives"), (36.9, "background")])
def test_the_negative_controls_speak_on_background(control, cause):
    ct = np.fmin(plate(), np.random.default_rng(0).uniform(36.5, 37.5, 48))
    results = ps.Results.from_ct(ct)._changed(negative_controls=[control])
    assert f"speaks for {cause}" in ps.decode(DESIGN, results).findings[0].message


def test_a_weak_positive_that_lights_only_its_small_pools_is_found():
    design = ps.designs.bernoulli(samples=1000, pools=300, p=0.05, seed=1)
    loads = np.zeros(1000)
    loads[7] = ASSAY.lod * np.median(design.pool_sizes[design.pools_of(7)])
    results = ps.simulate(design, ASSAY, loads=loads, seed=1).results
    assert results.negative[design.pools_of(7)].sum() >= 5
    assert ps.decode(design, results).positive.tolist() == [7]


@pytest.mark.parametrize("binary", [False, True])
def test_a_rotated_plate_gives_a_warning_and_no_verdict(binary):
    ct = plate()[::-1]
    results = ps.Results.from_binary(~np.isnan(ct)) if binary else ps.Results.from_ct(ct)
    decoding = ps.decode(DESIGN, results)
    assert "plate-rotated" in codes(decoding, "stop")
    assert decoding.positive.size == 0
    assert decoding.probabilities.max() <= 0.95


def test_a_sample_that_fits_only_by_moving_a_pool_is_not_called_positive():
    design = ps.designs.balanced(samples=96, pools=48, weight=4)
    ct = np.full(48, np.nan)
    own = design.pools_of(20)
    ct[own[:3]] = 25.0, 25.3, 24.9
    assert ps.decode(design, ps.Results.from_ct(ct)).positive.tolist() == [20]
    ct[np.setdiff1d(np.arange(48), own)[0]] = 25.1
    moved = ps.decode(design, ps.Results.from_ct(ct))
    assert (moved.positive.size, moved.support.tolist()) == (0, [20])
    assert "bad-fit" in codes(moved)


@pytest.mark.parametrize("step", [4, 7])
def test_a_patch_of_early_cts_does_not_pass_for_background_in_silence(step):
    ct = plate()
    patch = np.flatnonzero(np.isnan(ct))[::step]
    ct[patch] = np.linspace(33, 34, len(patch))
    decoding = decode(ct)
    # Single molecules read that early on some instruments, so a weak sample may explain a well.
    named = {pool for each in decoding.findings if each.severity != "note" for pool in each.pools}
    explained = {pool for sample in decoding.retest for pool in DESIGN.pools_of(sample)}
    assert named
    assert set(patch) <= named | explained
    assert set(decoding.positive) <= set(TRUTH)


def test_early_background_stops_a_plate_that_shows_nothing_else():
    ct = np.full(48, np.nan)
    ct[::4] = np.linspace(34, 34.6, 12)
    decoding = decode(ct, assay=ASSAY)
    assert codes(decoding, "stop") == ["early-background"]
    assert (decoding.findings[0].pools, decoding.positive.size) == (tuple(range(0, 48, 4)), 0)


def test_cts_that_scatter_hold_the_positives_back():
    run = ps.simulate(DESIGN, ps.Assay(lod=1, ct_sd=3), k=4, readout="ct", seed=1)
    decoding = ps.decode(DESIGN, run.results)
    assert codes(decoding, "stop") == ["ct-scatter"]
    assert decoding.positive.size == 0
    assert set(run.support) <= set(decoding.retest)


def test_the_wrong_design_seldom_gives_a_positive_call():
    called = 0
    for seed in range(30):
        other = ps.designs.constant_weight(samples=384, pools=48, weight=4, seed=100 + seed)
        run = ps.simulate(other, ASSAY, k=2, readout="ct", seed=seed)
        called += ps.decode(DESIGN, run.results).positive.size > 0
    assert called <= 2


def test_a_plate_that_no_sample_explains_clears_nobody():
    ct = np.full(48, np.nan)
    ct[::5] = np.linspace(18, 30, 10)
    decoding = decode(ct)
    assert codes(decoding, "stop") == ["bad-fit"]
    assert decoding.retest.size == 384


@pytest.mark.parametrize("readout", ["binary", "ct"])
def test_an_overloaded_plate_gives_a_warning_and_no_false_certainty(readout):
    run = ps.simulate(DESIGN, ps.Assay(lod=1), k=20, readout=readout, seed=1)
    decoding = ps.decode(DESIGN, run.results)
    assert {"too-many-positives", "no-negative-pool"} & set(codes(decoding))
    assert decoding.positive.size == 0
    assert set(run.support) <= set(decoding.retest)


@pytest.mark.parametrize(
    "results", [ps.Results.from_binary(np.ones(48)), ps.Results.from_ct(np.linspace(24, 25, 48))]
)
def test_an_all_positive_plate_clears_nobody(results):
    decoding = ps.decode(DESIGN, results)
    assert "no-negative-pool" in codes(decoding)
    assert decoding.retest.size == 384


def test_chains_that_cannot_agree_say_so():
    design = ps.designs.constant_weight(samples=2000, pools=40, weight=6, seed=1)
    run = ps.simulate(design, ps.Assay(ct_sd=0.1), k=14, readout="ct", seed=1)
    decoding = ps.decode(design, run.results, Bayes(assay=ps.Assay(ct_sd=0.1)))
    assert "not-converged" in codes(decoding)
    assert set(decoding.positive) <= set(run.support)


@pytest.mark.parametrize("size", [2, 200])
def test_twins_share_their_probability_and_are_all_retested(size):
    design = ps.Design.from_matrix(np.kron(np.eye(5, dtype=int), np.ones((3, size), dtype=int)))
    decoding = ps.decode(design, ps.Results.from_binary([1] * 3 + [0] * 12))
    assert decoding.retest.tolist() == list(range(size))
    assert (decoding.positive.size, decoding.support.tolist()) == (0, [0])
    assert len(set(decoding.probabilities[:size])) == 1
    assert 0.99 < decoding.probabilities[:size].sum() < 1.5


def test_a_sample_with_no_readable_pool_keeps_its_prior_and_is_retested():
    missing = np.isin(np.arange(48), DESIGN.pools_of(9))
    results = ps.Results.from_binary(np.zeros(48), missing=missing)
    decoding = ps.decode(DESIGN, results, Bayes(prevalence=0.001))
    assert decoding.retest.tolist() == [9]
    assert decoding.probabilities[9] == pytest.approx(0.001)
    assert codes(decoding) == ["no-readable-pool"]


def test_the_thresholds_set_the_calls():
    design = ps.Design.from_matrix([[1, 1, 0], [1, 0, 1]])
    results = ps.Results.from_binary([1, 1])

    def calls(**thresholds):
        decoding = ps.decode(design, results, Bayes(prevalence=0.1, **thresholds))
        return decoding.positive.tolist(), decoding.retest.tolist()

    assert calls() == ([], [0, 1, 2])
    assert calls(positive_threshold=0.8) == ([0], [1, 2])


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    runs = [ps.simulate(DESIGN, ASSAY, k=7, seed=seed).results for seed in range(4)]
    first, again, other = (ps.decode(DESIGN, runs[0], Bayes(seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.probabilities, again.probabilities)
    assert not np.array_equal(first.probabilities, other.probabilities)
    alone = [ps.decode(DESIGN, run).support.tolist() for run in runs]
    assert [found.tolist() for found in ps.decode_batch(DESIGN, runs, threads=3)] == alone


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_ctrl_c_stops_a_long_decoding():
    design = ps.designs.constant_weight(samples=100_000, pools=2000, weight=4, seed=1)
    results = ps.Results.from_ct(np.random.default_rng(1).uniform(15, 30, 2000))
    ticks = []

    def tick(*_):
        # Signals that wait for the call to end arrive as one, so a third shows that it listens.
        ticks.append(1)
        if len(ticks) == 3:
            raise KeyboardInterrupt

    decoder = Bayes()
    before = signal.signal(signal.SIGVTALRM, tick)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            decoder.decode(design, results)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_it_is_a_frozen_value():
    prior = np.full(384, 0.01)
    decoder = Bayes(assay=ASSAY, prevalence=prior, seed=3)
    prior[0] = 0.5
    copy = pickle.loads(pickle.dumps(decoder))
    assert copy == decoder == dataclasses.replace(decoder, prevalence=[0.01] * 384)
    assert hash(copy) == hash(decoder)
    assert "prevalence=<384 priors>, seed=3" in repr(decoder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prevalence": 0}, "prevalence must be above 0 and under 1"),
        ({"prevalence": [0.1, np.nan]}, "prevalence must be above 0 and under 1"),
        ({"prevalence": "1%"}, "prevalence must be a finite number"),
        ({"prevalence": [0.1]}, "one for each of the 384 samples"),
        ({"assay": {"lod": 1}}, "assay must be a poolsieve.Assay"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"positive_threshold": 95}, "positive_threshold must be"),
        ({"retest_threshold": 0.99}, "at most positive_threshold"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        decode(plate(), **options)


@settings(max_examples=60)
@given(
    matrix=arrays(bool, st.tuples(st.integers(1, 5), st.integers(1, 6))),
    ct=arrays(float, 5, elements=st.sampled_from([np.nan, 1e-3, 12, 30, 30.5, 39, 1e6])),
    missing=arrays(bool, 5),
    assay=st.sampled_from(
        [
            None,
            ps.Assay(load_sd=0, ct_sd=0, volume_sd=0),
            ps.Assay(false_positive=1, false_negative=1),
            ps.Assay(lod=1e-30, load_mean=30, load_sd=10, ct_slope=1),
        ]
    ),
)
def test_any_input_gives_a_well_formed_answer(matrix, ct, missing, assay):
    design = ps.Design.from_matrix(matrix)
    results = ps.Results.from_ct(ct[: len(matrix)], missing=missing[: len(matrix)])
    decoding = ps.decode(design, results, Bayes(assay=assay))
    assert ((decoding.probabilities >= 0) & (decoding.probabilities <= 1)).all()
    assert not set(decoding.positive) & set(decoding.retest)
    assert set(decoding.support) <= {*decoding.positive, *decoding.retest}
    explained = matrix[:, decoding.support].any(axis=1)
    assert np.array_equal(decoding.unexplained_pools, np.flatnonzero(results.positive & ~explained))
    assert set(np.flatnonzero(~matrix[~results.missing].any(axis=0))) <= set(decoding.retest)
    assert np.isfinite([decoding.expected_missed, *decoding.loads]).all()


def test_forty_real_runs_are_exact(shared_data):
    folder = shared_data / "wetlab" / "gtmap_36x81"
    design = ps.read_design(folder / "design.csv")
    retests = []
    for run in map(json.loads, (folder / "runs.jsonl").read_text().splitlines()):
        ct = [run["ct"][int(pool[1:]) - 1] for pool in design.pool_ids]
        decoding = ps.decode(design, ps.Results.from_ct(ct))
        assert {design.sample_ids[j] for j in decoding.support} == set(run["truth"])
        assert set(decoding.positive) <= set(decoding.support)
        retests.append(len(decoding.retest))
    assert len(retests) == 40
    assert np.mean(retests) < 1


@pytest.mark.parametrize(
    ("name", "positive", "retest", "unexplained"),
    [
        ("pbest_48x384_two_carriers", {"S72", "S142"}, set(), {"P31"}),
        ("cleary_6x48", set(), {"S32", "S48"}, set()),
    ],
)
def test_published_plates(shared_data, name, positive, retest, unexplained):
    design = ps.read_design(shared_data / "wetlab" / name / "design.csv")
    decoding = ps.decode(
        design, ps.read_results(shared_data / "wetlab" / name / "results.csv", design)
    )
    assert {design.sample_ids[j] for j in decoding.positive} == positive
    assert {design.sample_ids[j] for j in decoding.retest} == retest
    assert {design.pool_ids[i] for i in decoding.unexplained_pools} == unexplained
