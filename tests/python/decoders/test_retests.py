"""Retests give the final calls, under Bayes and under the other decoders."""

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.decoders import Bayes, Comp, Scomp

# A and B are twins in the first three pools; C is alone in the next three, and D in the last.
DESIGN = ps.Design.from_matrix(
    [[1, 1, 0, 0]] * 3 + [[0, 0, 1, 0]] * 3 + [[0, 0, 0, 1]] * 3, sample_ids=list("ABCD")
)
CT = ps.Results.from_ct([26] * 3 + [30] * 3 + [np.nan] * 3, cutoff=38)
BINARY = ps.Results.from_binary(CT.positive)
DECODERS = [Bayes(), Scomp(), Comp(), lambda design, results: [0, 2]]


def calls(decoding):
    return decoding.positive.tolist(), decoding.retest.tolist()


def found(decoding):
    return [(each.code, each.severity, each.samples) for each in decoding.findings]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("results", [CT, BINARY])
@pytest.mark.parametrize(
    "retests", [{"A": False, "B": True}, {0: np.nan, 1: 25.0}, {np.int64(0): 0, "B": np.True_}]
)
def test_any_kind_of_retest_settles_twins(decoder, results, retests):
    assert calls(ps.decode(DESIGN, results, decoder)) == ([2], [0, 1])
    final = ps.decode(DESIGN, results, decoder, retests=retests)
    assert calls(final) == ([1, 2], [])
    assert (final.support.tolist(), final.warnings) == ([1, 2], [])


def test_bayes_learns_about_the_twin_that_was_not_retested():
    final = ps.decode(DESIGN, CT, retests={"A": False})
    assert calls(final) == ([1, 2], [])
    assert final.probabilities[0] < 0.01
    assert calls(ps.decode(DESIGN, CT, Scomp(), retests={"A": False})) == ([2], [1])


def test_a_ct_retest_of_a_binary_plate_gives_that_sample_a_load():
    final = ps.decode(DESIGN, BINARY, retests={"A": None, "B": 22.0})
    assert ps.Assay().ct_of(final.loads[1]) == pytest.approx(22, abs=0.7)
    assert np.flatnonzero(final.loads).tolist() == [1]


@pytest.mark.parametrize("decoder", DECODERS)
def test_the_cutoff_applies_to_retests(decoder):
    assert calls(ps.decode(DESIGN, CT, decoder, retests={"A": 39.0, "B": 25.0})) == ([1, 2], [])


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_positive_retest_wins_over_negative_pools(decoder):
    final = ps.decode(DESIGN, CT, decoder, retests={"D": 20.0})
    assert 3 in final.positive
    assert 3 in final.support
    assert found(final) == [("retest-contradicts", "check", (3,))]


@pytest.mark.parametrize("readout", ["binary", "ct"])
def test_a_negative_retest_of_a_positive_call_always_gives_a_warning(readout):
    design = ps.designs.constant_weight(samples=96, pools=24, weight=3, seed=1)
    tried = 0
    for seed in range(12):
        results = ps.simulate(design, k=3, readout=readout, seed=seed).results
        for sample in ps.decode(design, results).positive[:1]:
            final = ps.decode(design, results, retests={sample: 0.0})
            naming = {
                code for code, severity, own in found(final) if sample in own and severity != "note"
            }
            assert naming & {"retest-contradicts", "pool-left-unexplained"}
            tried += 1
    assert tried >= 5


PLAIN = ps.designs.dorfman(samples=20, pool_size=5)
NONE = dict.fromkeys(range(5), np.nan)
EVERY_KIND = pytest.mark.parametrize("decoder", [Bayes(), Scomp()], ids=repr)
LEFT = "pool-left-unexplained"


def plain(ct, decoder=None, **options):
    return ps.decode(PLAIN, ps.Results.from_ct([ct, *[np.nan] * 3], cutoff=40), decoder, **options)


@EVERY_KIND
@pytest.mark.parametrize(
    ("ct", "severity", "held"), [(24, "stop", 5), (34, "check", 0), (37, "note", 0)]
)
def test_negative_retests_clear_a_pool_only_if_it_was_weak(decoder, ct, severity, held):
    final = plain(ct, decoder, retests=NONE)
    assert found(final) == [(LEFT, severity, (0, 1, 2, 3, 4))]
    assert (len(final.retest), len(final.negative)) == (held, 20 - held)


@EVERY_KIND
@pytest.mark.parametrize(("errors", "held"), [(0, 5), (0.01, 0)])
def test_a_yes_no_pool_is_held_unless_the_assay_is_known_to_err(decoder, errors, held):
    results = ps.Results.from_binary([1, 0, 0, 0])
    final = ps.decode(PLAIN, results, decoder, retests=NONE, assay=ps.Assay(false_positive=errors))
    assert len(final.retest) == held
    assert found(final) == [(LEFT, "stop" if held else "check", (0, 1, 2, 3, 4))]


@EVERY_KIND
@pytest.mark.parametrize(
    ("cts", "alone", "held"),
    [((24, 37), np.nan, 10), ((34, 34.5), np.nan, 10), ((37, 38), np.nan, 0), ((24, 37), 21.7, 0)],
)
def test_a_later_plate_on_which_nothing_amplified_clears_no_weak_pool_either(
    decoder, cts, alone, held
):
    retests = {**dict.fromkeys(range(10)), 0: alone}
    results = ps.Results.from_ct([*cts, np.nan, np.nan])
    assert len(ps.decode(PLAIN, results, decoder, retests=retests).retest) == held


@EVERY_KIND
def test_a_weak_retest_cannot_explain_a_strong_pool(decoder):
    final = plain(24, decoder, retests={**NONE, 1: 36.9})
    assert calls(final) == ([1], [0, 2, 3, 4])
    assert found(final) == [(LEFT, "stop", (0, 2, 3, 4))]
    assert final.measured_ct[1] == 36.9
    assert np.isnan(np.delete(final.measured_ct, 1)).all()
    assert final.tested_alone.tolist() == [0, 1, 2, 3, 4]
    assert found(plain(24, decoder, retests={**NONE, 1: 25.5})) == []  # Real pairs scatter so.


@EVERY_KIND
def test_a_second_result_or_an_acceptance_lifts_the_hold(decoder):
    assert plain(24, decoder, retests=[NONE, {0: False}]).retest.tolist() == [1, 2, 3, 4]
    agreed = plain(24, decoder, retests=[NONE, NONE])
    assert (calls(agreed), agreed.warnings) == (([], []), [])
    right_tube = plain(24, decoder, retests=[NONE, {3: 21.5}])
    assert (calls(right_tube), found(right_tube)) == (
        ([3], []),
        [("retest-contradicts", "check", (3,))],
    )
    accepted = plain(24, decoder, retests=NONE, accept={LEFT: "a spill", "bad-fit": ""})
    assert (calls(accepted), accepted.accepted) == (([], []), {LEFT: "a spill"})
    assert accepted.findings[0].severity == "check"


@EVERY_KIND
def test_accepting_clears_nobody_without_a_result_of_their_own(decoder):
    stop = ps.Finding("lid-open", "stop", "Look.")
    final = plain(24, decoder, retests={0: False}, findings=[stop], accept=["lid-open", LEFT])
    assert (final.negative.tolist(), final.accepted) == ([0], {})


def test_a_positive_by_elimination_is_pooled_and_waits_if_the_lab_confirms():
    others = dict.fromkeys(range(1, 5), False)
    decoder = Bayes(assay=ps.Assay())
    final = plain(24, decoder, retests=others)
    assert (calls(final), final.tested_alone.tolist()) == (([0], []), [1, 2, 3, 4])
    assert calls(plain(24, decoder, retests=others, confirm=True)) == ([], [0])
    assert calls(plain(24, retests=[others, {0: 22.0}], confirm=True)) == ([0], [])


@EVERY_KIND
def test_a_valid_repeat_replaces_a_failed_plate(decoder):
    stop = ps.Finding("negative-control-amplified", "stop", "Look.")
    failed = ps.Retests({**NONE, 0: 22.0, 1: 33.0}, findings=[stop])
    first = plain(24, decoder, retests=failed)
    assert (calls(first), found(first)) == (([], [0, 1]), [(stop.code, "stop", (0, 1))])
    final = plain(24, decoder, retests=[failed, {0: 22.0, 1: False}])
    assert (calls(final), final.warnings) == (([0], []), [])


@EVERY_KIND
def test_a_failed_retest_is_named_and_clears_nobody(decoder):
    final = plain(24, decoder, retests=ps.Retests({0: 22.0}, inconclusive=[1, 19]))
    assert calls(final) == ([0], [1, 2, 3, 4, 19])
    assert found(final) == [("retest-inconclusive", "check", (1, 19))]


@pytest.mark.parametrize(("cutoff", "positive"), [(None, []), (42, [0]), (np.inf, [0])])
def test_single_samples_may_have_their_own_cutoff(cutoff, positive):
    retests = ps.Retests({**NONE, 0: 41.0}, cutoff=cutoff)
    assert plain(39, retests=retests).positive.tolist() == positive


def test_retesting_an_overloaded_plate_ends_with_the_truth():
    design = ps.designs.constant_weight(samples=384, pools=48, weight=4, seed=1)
    run = ps.simulate(design, ps.Assay(lod=1), k=14, seed=3)
    first = ps.decode(design, run.results)
    assert len(first.retest) > 50
    final = ps.decode(design, run.results, retests={j: run.loads[j] > 0 for j in first.retest})
    assert calls(final) == (run.support.tolist(), [])
    assert final.warnings == []


def test_no_retests_change_nothing():
    with_none = ps.decode(DESIGN, CT, retests={})
    assert np.array_equal(with_none.probabilities, ps.decode(DESIGN, CT).probabilities)


@pytest.mark.parametrize(
    ("retests", "message"),
    [
        ({"E": True}, "'E' matches no sample"),
        ({4: True}, "must be at most 3"),
        ({0: True, "A": True}, "twice"),
        ({"A": "positive"}, "must be True, False, a Ct"),
        ({"A": -3.0}, "must be True, False, a Ct"),
        ([0, 1], "must map each sample"),
    ],
)
def test_bad_retests_are_named(retests, message):
    with pytest.raises(ValueError, match=message):
        ps.decode(DESIGN, CT, retests=retests)


def test_a_retest_that_contradicts_its_pools_is_overturned_also_while_it_is_held():
    design = ps.designs.reed_solomon(samples=25, pools=20, weight=4)
    results = ps.Results.from_binary(design.to_matrix()[:, 7])
    decoding = ps.decode(design, results, ps.decoders.Comp(), retests={7: False})
    assert decoding.overturned.tolist() == [7]
    assert 7 in decoding.retest
    assert [each.code for each in decoding.findings] == ["pool-left-unexplained"]
