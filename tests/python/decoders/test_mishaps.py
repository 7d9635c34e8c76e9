"""Mixed-up plates, stops and exclusions, under every kind of decoder."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poolsieve as ps
from bench_plates import FULL, befall, plate, score
from poolsieve.decoders import Bayes, Comp, Scomp
from poolsieve.layout import Layout

DESIGN = ps.designs.balanced(samples=384, pools=48, weight=4, seed=1)
DECODERS = pytest.mark.parametrize(
    "decoder",
    [Bayes(), Scomp(), lambda design, results: Scomp().decode(design, results).support],
    ids=["bayes", "scomp", "a function"],
)


def lit_by(design, **cts):
    ct = np.full(design.n_pools, np.nan)
    for sample, value in cts.items():
        pools = design.pools_of(int(sample[1:]))
        ct[pools] = np.fmin(ct[pools], value + 0.1 * np.arange(len(pools)))
    return ct


def finding(decoding, code):
    (found,) = (each for each in decoding.findings if each.code == code)
    return found


def listed(decoding):
    return {*decoding.positive.tolist(), *decoding.retest.tolist()}


@DECODERS
@pytest.mark.parametrize("how", ["rotated", "transposed"])
@pytest.mark.parametrize("binary", [False, True])
def test_a_turned_plate_is_named_held_back_and_decoded_on_request(decoder, how, binary):
    ct = befall(lit_by(DESIGN, s20=24, s300=28), how, np.random.default_rng(1))
    results = ps.Results.from_binary(~np.isnan(ct)) if binary else ps.Results.from_ct(ct)
    as_read = ps.decode(DESIGN, results, decoder)
    assert finding(as_read, f"plate-{how}").severity == "stop"
    assert "P1 (A1) to P48 (D12)" in finding(as_read, f"plate-{how}").message
    assert (as_read.positive.size, as_read.retest.size) == (0, 384)

    turned = ps.decode(DESIGN, results, decoder, reorient=how)
    assert turned.positive.tolist() == [20, 300]
    assert [each.code for each in turned.findings] == ["plate-reoriented"]


def test_the_designs_own_wells_decide_what_a_rotation_is():
    layout = Layout.for_pools(94, controls=["H11", "H12"], order="columns")
    design = ps.designs.balanced(samples=940, pools=94, weight=4, seed=1).replace(layout=layout)
    truth = dict(zip(layout.pool_wells, lit_by(design, s20=24, s700=28), strict=True))
    opposite = {(7 - well.row, 11 - well.column): ct for well, ct in truth.items()}
    read = [opposite.get((well.row, well.column), np.nan) for well in layout.pool_wells]
    results = ps.Results.from_ct(read)
    assert finding(ps.decode(design, results), "plate-rotated")
    turned = ps.decode(design, results, reorient="rotated")
    assert turned.positive.tolist() == [20, 700]
    assert turned.results.missing.sum() == 2  # They were read in the controls' wells.


def test_one_turned_plate_of_several_is_found():
    design = ps.designs.constant_weight(samples=3000, pools=288, weight=6, seed=1)
    ct = lit_by(design, s5=22, s900=25, s1500=27, s2900=29)
    ct[96:192] = ct[96:192][::-1]
    results = ps.Results.from_ct(ct)
    assert finding(ps.decode(design, results), "plate-rotated").pools == tuple(range(96, 192))
    assert ps.decode(design, results, reorient="rotated").positive.tolist() == [5, 900, 1500, 2900]


@DECODERS
def test_swapped_neighbours_are_named_and_clear_nobody(decoder):
    ct = lit_by(DESIGN, s20=24)
    pool = next(p for p in DESIGN.pools_of(20) if p % 12 < 11 and np.isnan(ct[p + 1]))
    ct[[pool, pool + 1]] = ct[[pool + 1, pool]]
    decoding = ps.decode(DESIGN, ps.Results.from_ct(ct), decoder)
    assert finding(decoding, "pools-swapped").pools == (pool, pool + 1)
    assert 20 in listed(decoding)
    assert set(decoding.positive) <= {20}
    assert len(decoding.retest) <= 3


@DECODERS
def test_a_sample_that_only_leaks_speak_for_is_not_positive(decoder):
    # Sample 0 is strong in A2; sample 1 is in the three wells around it, and nowhere else.
    matrix = np.zeros((24, 24), dtype=int)
    matrix[[1, 18, 22], 0] = matrix[[0, 2, 13], 1] = 1
    for sample in range(2, 24):
        matrix[[sample, (sample + 5) % 24, (sample + 14) % 24], sample] = 1
    design = ps.Design.from_matrix(matrix)
    ct = lit_by(design, s0=19, s1=30)
    decoding = ps.decode(design, ps.Results.from_ct(ct), decoder)
    assert (decoding.positive.tolist(), 1 in decoding.retest) == ([0], True)
    assert finding(decoding, "carry-over").pools == (0, 1, 2, 13)
    too_early = ps.decode(design, ps.Results.from_ct(lit_by(design, s0=19, s1=22)), decoder)
    assert too_early.positive.tolist() == [0, 1]


def test_the_second_opinion_uses_the_labs_assay():
    ct = np.full(48, np.nan)
    ct[::8] = np.linspace(36, 39, 6)
    results = ps.Results.from_ct(ct)
    assert ps.decode(DESIGN, results, Scomp()).negative.size == 384
    # On this instrument, those wells are far too early for background.
    late = ps.Assay(detection="poisson", ct_at_lod=50, ct_sd=0.3)
    assert ps.decode(DESIGN, results, Scomp(), assay=late).negative.size == 0


@pytest.mark.parametrize("mishap", ["swapped", "splashed", None])
def test_small_mishaps_cost_few_retests(mishap):
    found = score(FULL, range(20), mishap=mishap)
    assert (found.false, found.cleared, found.share_with("plate-rotated")) == (0, 0, 0)
    assert found.retests <= (3 if mishap else 1)


@DECODERS
@pytest.mark.parametrize(
    ("code", "positive", "retests"), [("lid-open", [], 384), ("negative-control-amplified", [], 1)]
)
def test_a_stop_holds_back_the_calls_that_it_doubts(decoder, code, positive, retests):
    stop = ps.Finding(code, "stop", "Look.")
    results = ps.Results.from_ct(lit_by(DESIGN, s20=24), findings=[stop])
    decoding = ps.decode(DESIGN, results, decoder)
    assert (decoding.positive.tolist(), len(decoding.retest)) == (positive, retests)
    assert decoding.findings[0].samples == tuple(decoding.retest)
    assert ps.decode(DESIGN, results, decoder, retests={20: 18.0}).positive.tolist() == [20]


@DECODERS
def test_retests_do_not_undo_a_hold_or_an_exclusion(decoder):
    decoding = ps.decode(
        DESIGN,
        ps.Results.from_ct(lit_by(DESIGN, s20=24, s300=28)),
        decoder,
        retests=ps.Retests({20: 19.0}, inconclusive=[0]),
        exclude=["S2", 300],
        findings=[ps.Finding("lid-open", "stop", "Look.", samples=[2])],
    )
    calls = decoding.positive, decoding.retest, decoding.not_tested
    assert [each.tolist() for each in calls] == [[20], [0, 2], [1, 300]]
    assert finding(decoding, "not-tested").samples == (1, 300)
    assert finding(decoding, "untested-suspect").samples == (300,)
    assert decoding.unexplained_pools.size == 0


@settings(max_examples=30)
@given(seed=st.integers(0, 10**6), decoder=st.sampled_from([Bayes(), Scomp(), Comp()]))
def test_a_listed_sample_is_never_negative_without_a_result_of_its_own(seed, decoder):
    random = np.random.default_rng(seed)
    bench = FULL.but(kind="constant_weight", shape=(60, 12, seed % 3 + 1), k=random.integers(1, 4))
    results, truth, _ = plate(bench, seed)
    first = ps.decode(bench.design, results, decoder)
    done, failed = (first.retest[random.random(len(first.retest)) < share] for share in (0.6, 0.3))
    retests = ps.Retests(
        {j: (j in truth) ^ (random.random() < 0.1) for j in done}, inconclusive=failed
    )
    final = ps.decode(bench.design, results, decoder, retests=retests)
    assert listed(first) - set(done) <= listed(final)
    assert all((j in final.positive) == bool(retests[j]) for j in done)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": ["nobody"]}, "'nobody' matches no sample"),
        ({"exclude": [384]}, "at most 383"),
        ({"reorient": "flipped"}, "'rotated' or 'transposed'"),
        ({"findings": ["text"]}, "must be Finding"),
        ({"findings": [ps.Finding("x", "stop", "", pools=[48])]}, "pool must be under 48"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        ps.decode(DESIGN, ps.Results.from_ct(lit_by(DESIGN, s20=24)), **options)
