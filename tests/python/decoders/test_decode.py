import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import poolsieve as ps

DESIGN = ps.designs.constant_weight(samples=300, pools=40, weight=4, seed=1)
RUNS = [ps.simulate(DESIGN, k=seed % 5, seed=seed).results for seed in range(150)]
OUTCOMES = np.array([run.positive for run in RUNS])
SCOMP = ps.decoders.Scomp()


def lists(supports):
    return [support.tolist() for support in supports]


@pytest.mark.parametrize("threads", [None, 1, 2, 7])
@pytest.mark.parametrize(
    "outcomes", [RUNS, OUTCOMES, np.asfortranarray(OUTCOMES, dtype=float), OUTCOMES.tolist()]
)
def test_a_batch_equals_single_calls(outcomes, threads):
    for decoder in (SCOMP, ps.decoders.Score(3)):
        single = [ps.decode(DESIGN, run, decoder).support for run in RUNS]
        assert lists(ps.decode_batch(DESIGN, outcomes, decoder, threads=threads)) == lists(single)


def test_an_empty_batch_gives_no_supports():
    assert ps.decode_batch(DESIGN, np.zeros((0, 40)), SCOMP) == []
    assert ps.decode_batch(DESIGN, [], SCOMP) == []


def test_python_threads_share_a_design_and_a_decoder():
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda run: ps.decode(DESIGN, run, SCOMP).support, RUNS))
    assert lists(found) == lists(ps.decode_batch(DESIGN, RUNS, SCOMP))


def own_comp(design, results):
    return np.flatnonzero(~design.to_matrix()[results.negative].any(axis=0))[::-1]


class OwnComp:
    def decode(self, design, results):
        return ps.Decoding(design, results, own_comp(design, results), scores=design.weights)


@pytest.mark.parametrize("own", [own_comp, OwnComp()])
def test_a_users_decoder_gets_the_shared_calls(own):
    ours = ps.decoders.Comp()
    assert repr(ps.decode(DESIGN, RUNS[4], own)) == repr(ps.decode(DESIGN, RUNS[4], ours))
    assert lists(ps.decode_batch(DESIGN, OUTCOMES, own)) == lists(
        ps.decode_batch(DESIGN, OUTCOMES, ours)
    )


def test_a_subclass_that_overrides_decode_is_obeyed_in_batches():
    class Nobody(ps.decoders.Scomp):
        def decode(self, design, results):
            return ps.Decoding(design, results, [])

    assert not any(support.size for support in ps.decode_batch(DESIGN, OUTCOMES, Nobody()))


def test_a_decoding_pickles_and_passes_on_the_readers_warnings():
    results = ps.Results.from_binary(OUTCOMES[2], warnings=["A control amplified."])
    found = ps.decode(DESIGN, results, ps.decoders.Score(2))
    copy = pickle.loads(pickle.dumps(found))
    assert repr(copy) == repr(found)
    assert np.array_equal(copy.scores, found.scores)
    assert copy.warnings[0] == "A control amplified."


def test_a_sample_with_no_readable_pool_is_a_retest():
    design = ps.Design.from_matrix([[1, 0, 0], [0, 1, 0]])
    found = ps.decode(design, ps.Results.from_binary([0, 0], missing=[0, 1]), SCOMP)
    assert found.retest.tolist() == [1, 2]
    assert found.warnings == ["2 samples are in no readable pool and must be retested: S2, S3."]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.decode(DESIGN, ps.Results.from_binary([1]), SCOMP), "40 pools but"),
        (lambda: ps.decode(DESIGN, ps.Results.from_binary([1]), own_comp), "40 pools but"),
        (lambda: ps.decode(DESIGN, OUTCOMES[0], SCOMP), "results must be a poolsieve.Results"),
        (lambda: ps.decode(np.eye(3), RUNS[0], SCOMP), "design must be a poolsieve.Design"),
        (lambda: ps.decode(DESIGN, RUNS[0], "scomp"), "decoder must be"),
        (lambda: ps.decode(DESIGN, RUNS[0], ps.decoders.Scomp), "decoder must be"),
        (lambda: ps.decode(DESIGN, RUNS[0], lambda *_: [300]), "from 0 to 299, got 300"),
        (lambda: ps.decode(DESIGN, RUNS[0], lambda *_: [3, 3]), "sample 3 twice"),
        (lambda: ps.decode(DESIGN, RUNS[0], lambda *_: np.ones(300, bool)), "flatnonzero"),
        (lambda: ps.decode_batch(DESIGN, OUTCOMES.T, SCOMP), "40 pools but"),
        (lambda: ps.decode_batch(DESIGN, OUTCOMES[0], SCOMP), "2-dimensional"),
        (lambda: ps.decode_batch(DESIGN, OUTCOMES * 256, SCOMP), "only 0 and 1"),
        (lambda: ps.decode_batch(DESIGN, OUTCOMES, SCOMP, threads=0), "threads must be"),
        (lambda: ps.decode_batch(DESIGN, OUTCOMES, ps.decoders.Score(301), 3), "k must be"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_decoder_that_returns_a_mask_of_numbers_is_told_the_fix():
    with pytest.raises(ValueError, match="flatnonzero"):
        ps.decode(DESIGN, RUNS[0], lambda design, results: np.arange(design.n_samples) % 2)
