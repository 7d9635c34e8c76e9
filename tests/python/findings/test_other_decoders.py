"""The codes that only a decoder without probabilities raises."""

import numpy as np

import poolsieve as ps

DESIGN = ps.designs.balanced(samples=40, pools=30, weight=5, seed=1)


def test_a_chosen_sample_with_mostly_negative_pools_is_weak_evidence():
    results = ps.Results.from_binary(np.isin(np.arange(30), DESIGN.pools_of(7)[:2]))
    found = ps.decode(DESIGN, results, ps.decoders.Score(1)).findings
    assert [each.samples for each in found if each.code == "weak-evidence"] == [(7,)]


def test_a_sentence_from_a_users_decoder_becomes_a_finding():
    results = ps.Results.from_binary([0] * 30)
    (finding,) = ps.Decoding(DESIGN, results, [], warnings=["A guess."]).findings
    assert (finding.code, finding.message) == ("decoder-warning", "A guess.")
