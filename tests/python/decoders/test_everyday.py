"""Everyday designs with their faults. tests/bench/bayes_everyday.py has the full measurements."""

import csv
import pickle

import numpy as np
import pytest

import everyday_plates as everyday
import poolsieve as ps
from everyday_plates import INSTRUMENT, Day, balanced
from poolsieve.decoders import Bayes, Comp, Scomp

ARRAY = ps.designs.array(samples=96, rows=8, columns=12)
PLAIN = ps.designs.dorfman(samples=20, pool_size=5)
TOLD = Bayes(assay=INSTRUMENT.assay())
EVERY_KIND = pytest.mark.parametrize(
    "decoder", [Bayes(), TOLD, Scomp(), Comp(), lambda design, results: []],
    ids=["bayes", "told", "scomp", "comp", "a function"],
)  # fmt: skip


def lit(design, cts):
    return ps.Results.from_ct([cts.get(pool, np.nan) for pool in range(design.n_pools)], cutoff=45)


@EVERY_KIND
@pytest.mark.parametrize("ct", [10, 18, 33])
def test_a_strong_row_without_a_column_is_retested(decoder, ct):
    decoding = ps.decode(ARRAY, lit(ARRAY, {2: ct}), decoder)
    # A transposed plate would have left the sample's other pool unread, which may add a column.
    turned = [each.samples for each in decoding.findings if each.code == "plate-transposed"]
    assert set(decoding.retest) == set(ARRAY.samples_of(2)).union(*turned)
    assert decoding.positive.size == 0


@EVERY_KIND
def test_a_stray_pool_in_a_heavy_design_holds_nobody_back(decoder):
    design = balanced(96, 48, 6)
    decoding = ps.decode(design, lit(design, {30: 25}), decoder)
    assert decoding.negative.size == 96
    assert [(each.code, each.pools) for each in decoding.findings] == [("unexplained-pool", (30,))]


@EVERY_KIND
def test_a_sample_that_amplified_alone_is_not_cleared_by_its_other_pools(decoder):
    design = ps.Design.from_matrix([[1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 0, 0]])
    decoding = ps.decode(design, lit(design, {0: 37.5}), decoder)
    assert 0 in decoding.retest


@EVERY_KIND
@pytest.mark.parametrize(
    "cts", [{4: 18, 12: 30}, {4: 30, 12: 19.4, 0: 20}, {4: 26.3, 10: 25.7, 2: 26.3}]
)
def test_a_missed_transfer_makes_no_other_sample_positive(decoder, cts):
    # A sample of row 4 missed its column. The one where the lit row and column cross is negative.
    (crossing,) = np.intersect1d(ARRAY.samples_of(4), ARRAY.samples_of(max(cts)))
    assert crossing in ps.decode(ARRAY, lit(ARRAY, cts), decoder).retest


def test_a_positive_from_more_negative_pools_than_positive_ones_is_named():
    design = balanced(96, 48, 6)
    first, second = design.pools_of(5)[:2]
    decoding = ps.decode(design, lit(design, {first: 37, second: 37}), ps.decoders.Score(k=1))
    assert [each.samples for each in decoding.findings if each.code == "weak-evidence"] == [(5,)]


def test_a_decoders_own_sentence_becomes_a_finding():
    decoding = ps.Decoding(PLAIN, lit(PLAIN, {}), [], warnings=["Look."])
    assert [(each.code, each.message) for each in decoding.findings] == [
        ("decoder-warning", "Look.")
    ]


@EVERY_KIND
def test_a_rival_whose_retest_fails_gives_way_to_the_rest_of_the_pool(decoder):
    # Sample 0 lights row 0 and column 8. Row 1 is sample 12's, or one that missed its column.
    results = lit(ARRAY, {0: 20, 8: 19.4, 1: 27})
    final = ps.decode(ARRAY, results, decoder, retests={0: 16.4, 12: False})
    assert final.retest.tolist() == list(range(13, 24))


@pytest.mark.parametrize("decoder", [None, TOLD], ids=["told nothing", "told"])
def test_a_missed_transfer_seldom_loses_a_loud_positive(decoder):
    days = [
        Day(balanced(384, 48, 2), seed, 3, missed=True).to_the_end(decoder) for seed in range(12)
    ]
    assert everyday.cleared(days) == 0
    assert everyday.retests(days) <= 15


@pytest.mark.parametrize("form", ["delay", "loss"])
def test_inhibition_is_read_from_the_control(form):
    days = [
        Day(balanced(384, 48, 3), seed, 4, inhibition=form).to_the_end(TOLD) for seed in range(12)
    ]
    assert (everyday.false_calls(days), everyday.cleared(days)) == (0, 0)
    assert everyday.retests(days) <= 4


def test_a_control_that_lost_to_a_strong_target_is_not_taken_for_inhibition():
    design = balanced(96, 24, 3)
    ct, control = np.full(24, np.nan), np.full(24, 26.0)
    ct[design.pools_of(7)], control[design.pools_of(7)] = 18, [29, 34, 39]
    decoding = ps.decode(design, ps.Results.from_ct(ct, control_ct=control))
    assert (decoding.positive.tolist(), decoding.retest.size, decoding.findings) == ([7], 0, ())
    assert ps.Assay().ct_of(decoding.loads[7]) == pytest.approx(18 - 3.32 * np.log10(12), abs=1)


@EVERY_KIND
@pytest.mark.parametrize(("control", "held"), [(39.5, True), (34, True), (29, False)])
def test_a_negative_pool_with_a_very_late_control_clears_nobody(decoder, control, held):
    results = ps.Results.from_ct([np.nan] * 4, control_ct=[26, control, 26.2, 25.9])
    decoding = ps.decode(PLAIN, results, decoder)
    assert decoding.retest.tolist() == ([5, 6, 7, 8, 9] if held else [])
    found = [(each.code, each.pools, each.samples) for each in decoding.findings]
    assert found == ([("pool-inhibited", (1,), (5, 6, 7, 8, 9))] if held else [])
    assert ps.decode(PLAIN, results, decoder, retests=dict.fromkeys(range(5, 10))).findings == ()


def test_the_controls_cts_follow_their_labels_and_are_stored():
    ct = dict.fromkeys(PLAIN.pool_ids[::-1], np.nan)
    results = ps.Results.from_ct(
        ct, control_ct=dict(zip(PLAIN.pool_ids, [39, 26, 26, 26], strict=True))
    )
    copy = pickle.loads(pickle.dumps(results))
    assert copy == results != ps.Results.from_ct(ct)
    assert ps.decode(PLAIN, copy).retest.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("control", [[26, 26], [26, 0, 26, 26], [26, np.inf, 26, 26], "late"])
def test_bad_control_cts_are_named(control):
    with pytest.raises(ValueError, match="control_ct must"):
        ps.Results.from_ct([np.nan] * 4, control_ct=control)


@pytest.mark.parametrize("shape", [(24, 12, 2), (48, 24, 3), (96, 36, 4)])
def test_weak_positives_do_not_pass_for_background(shape):
    days = [Day(balanced(*shape), seed, 6, ct_alone=(32, 34)) for seed in range(8)]
    assert everyday.cleared_with_every_pool_lit(days) == 0


@pytest.mark.parametrize("decoder", [None, Scomp()], ids=repr)
@pytest.mark.parametrize("prevalence", [0.01, 0.03, 0.1])
def test_sound_plain_pools_are_quiet(decoder, prevalence):
    design = ps.designs.dorfman(samples=930, pool_size=10)
    for seed in range(6):
        day = Day(design, seed, prevalence=prevalence).to_the_end(decoder)
        assert (day.first.warnings, day.last.warnings) == ([], [])
        assert day.retests == 10 * day.results.positive.sum()


def test_real_retests_hold_only_the_strong_pools_that_they_cannot_explain(shared_data):
    with (shared_data / "wetlab" / "kemri_dorfman6" / "pools.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["poolnumber"]))
    pools, alone = (
        np.array([float(row[name].replace("Negative", "nan") or "nan") for row in rows]).reshape(
            -1, 6
        )
        for name in ("pool_ct", "expand_ct")
    )
    ct = pools[:, 0]
    design = ps.designs.dorfman(samples=alone.size, pool_size=6)
    retests = {j: alone.flat[j] for j in np.flatnonzero(~np.isnan(pools))}
    final = ps.decode(design, ps.Results.from_ct(ct), retests=retests)
    empty = set(np.flatnonzero((ct < 30) & np.isnan(alone).all(axis=1)))
    held = set(final.retest // 6)
    assert len(empty) == 5
    assert empty <= held
    assert len(held - empty) == 2
