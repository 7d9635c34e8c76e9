"""Several rounds decoded together, and the Ct offset of each plate."""

import pickle

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.decoders import Bayes, Scomp

FIRST = ps.designs.dorfman(samples=40, pool_size=10)
RESULTS = ps.Results.from_ct([25, np.nan, np.nan, np.nan], cutoff=40)
# Sample 2 is the positive. The second round has its pool's ten samples in a grid of 2 by 5.
SECOND = ps.designs.array(samples=10, rows=2, columns=5).replace(sample_ids=FIRST.sample_ids[:10])
CT = np.array([24, np.nan, np.nan, np.nan, 22.7, np.nan, np.nan])
EVERY_KIND = pytest.mark.parametrize("decoder", [Bayes(), Scomp()], ids=repr)


def decode(results, decoder=None, *more, **options):
    return ps.decode(FIRST, RESULTS, decoder, rounds=[(SECOND, results), *more], **options)


def alone(*samples):
    ids = [FIRST.sample_ids[j] for j in samples]
    return ps.Design.from_matrix(np.eye(len(ids), dtype=int), sample_ids=ids)


def calls(decoding):
    return decoding.positive.tolist(), decoding.retest.tolist()


@pytest.mark.parametrize("offset", [0, -4, 4])
def test_a_pooled_round_settles_the_first_whatever_its_instrument(offset):
    final = decode(ps.Results.from_ct(CT + offset))
    assert (calls(final), final.findings, final.tested_alone.size) == (([2], []), (), 0)
    assert calls(pickle.loads(pickle.dumps(final))) == ([2], [])


def test_a_negative_pool_clears_under_the_other_decoders_too():
    assert calls(decode(ps.Results.from_ct(CT), Scomp())) == ([], [2])


@EVERY_KIND
def test_a_pool_of_one_is_a_retest(decoder):
    third = alone(2), ps.Results.from_ct([21.7])
    final = decode(ps.Results.from_ct(CT), decoder, third, confirm=True)
    assert (calls(final), final.tested_alone.tolist(), final.measured_ct[2]) == (
        ([2], []),
        [2],
        21.7,
    )
    assert calls(decode(ps.Results.from_ct(CT), decoder, confirm=True)) == ([], [2])


@EVERY_KIND
@pytest.mark.parametrize("code", ["positive-control-failed", "lid-open", None])
def test_a_failed_or_missing_round_clears_nobody(decoder, code):
    results = code and ps.Results.from_ct(CT, findings=[ps.Finding(code, "stop", "Look.")])
    final = decode(results, decoder)
    assert final.negative.tolist() == list(range(10, 40))
    assert [(each.code, 9 in each.samples) for each in final.findings] == [(code, True)] * bool(
        code
    )
    repeated = decode(results, decoder, (SECOND, ps.Results.from_ct(CT)))
    assert (len(repeated.negative), repeated.warnings) == (39, [])


@EVERY_KIND
def test_a_sample_that_the_last_round_left_out_stays_listed(decoder):
    halves = ps.designs.dorfman(samples=10, pool_size=5).replace(sample_ids=FIRST.sample_ids[:10])
    rounds = [
        (halves, ps.Results.from_ct([24, np.nan])),
        (alone(2, 3), ps.Results.from_ct([21.7, np.nan])),
    ]
    assert calls(ps.decode(FIRST, RESULTS, decoder, rounds=rounds)) == ([2], [0, 1, 4])


@EVERY_KIND
def test_negative_pools_that_cannot_explain_a_strong_one_hold_it(decoder):
    dark = ps.Results.from_ct(np.full(7, np.nan))
    final = decode(dark, decoder)
    assert final.retest.tolist() == list(range(10))
    assert decode(dark, decoder, accept="pool-left-unexplained").retest.size == 10
    assert decode(dark, decoder, retests=dict.fromkeys(range(10))).retest.size == 0


@EVERY_KIND
def test_a_valid_round_releases_those_that_the_first_ones_stop_held(decoder):
    stop = ps.Finding("positive-control-failed", "stop", "Look.", pools=[1])
    again = ps.Design.from_matrix(np.ones((1, 10), dtype=int), sample_ids=FIRST.sample_ids[10:20])
    rounds = [(again, ps.Results.from_ct([np.nan]))]
    final = ps.decode(FIRST, RESULTS, decoder, findings=[stop], rounds=rounds)
    assert (final.retest.tolist(), final.findings[0].severity) == (list(range(10)), "note")


def test_a_later_rounds_finding_names_its_round_and_the_first_designs_samples():
    first = ps.Results.from_ct([np.nan, np.nan, np.nan, 25])
    pairs = ps.designs.dorfman(samples=10, pool_size=2).replace(sample_ids=FIRST.sample_ids[30:])
    second = ps.Results.from_ct([22.7, *[np.nan] * 4], control_ct=[26, 26, 39, 26, 26])
    (found,) = ps.decode(FIRST, first, rounds=[(pairs, second)]).findings
    assert (found.code, found.pools, found.samples) == ("pool-inhibited", (), (34, 35))
    assert found.message.startswith("Round 2: ")
    assert "P3" in found.message


def test_a_turned_later_round_is_found_and_clears_nobody():
    first = ps.designs.dorfman(samples=400, pool_size=100)
    second = ps.designs.balanced(samples=200, pools=48, weight=4, seed=1).replace(
        sample_ids=first.sample_ids[:200]
    )
    ct = np.full(48, np.nan)
    ct[second.pools_of(20)], ct[second.pools_of(150)] = 22.5, 26.5
    results = ps.Results.from_ct([25, 29, np.nan, np.nan])
    final = ps.decode(first, results, rounds=[(second, ps.Results.from_ct(ct[::-1]))])
    assert [(each.code, each.severity) for each in final.findings] == [("plate-rotated", "stop")]
    assert calls(final) == ([], list(range(200)))


@pytest.mark.parametrize("offset", [-3, 3])
def test_a_plate_of_the_first_round_may_read_earlier_or_later(offset):
    design = ps.designs.constant_weight(samples=2000, pools=192, weight=4, seed=1)
    assay = ps.Assay(lod=1, ct_sd=0.3)
    for seed in range(3):
        run = ps.simulate(design, assay, k=8, readout="ct", seed=seed)
        ct = run.results.ct + offset * (np.arange(192) >= 96)
        decoding = ps.decode(design, ps.Results.from_ct(ct), Bayes(assay=assay))
        assert (calls(decoding), decoding.warnings) == ((run.support.tolist(), []), [])
        errors = np.log10(decoding.loads[run.support] / run.loads[run.support])
        assert np.median(np.abs(errors)) < 0.15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rounds": [SECOND]}, "pairs of a design and its results"),
        ({"rounds": [(SECOND, RESULTS)]}, "7 pools but there are results for 4"),
        ({"rounds": [(SECOND.replace(sample_ids=list("abcdefghij")), None)]}, "another run"),
        ({"confirm": "yes"}, "confirm must be True or False"),
        ({"accept": [3]}, "accept must be codes"),
        ({"assay": 3}, "assay must be"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        ps.decode(FIRST, RESULTS, **options)
