import dataclasses
import pickle

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.decoders import Comp, Dd, HeuristicMaxGap, MaxGap, NoisyComp, NoisyDd, Scomp, Score
from reference import Plate

SIZES = [1, 2, 7, 63, 64, 65, 255, 257, 511, 512, 513, 1025]
ALL = [Score(2), MaxGap(), HeuristicMaxGap(), Comp(), Dd(), Scomp(), NoisyComp(), NoisyDd()]
REFERENCES = {
    Score: Plate.score,
    MaxGap: Plate.max_gap,
    HeuristicMaxGap: Plate.heuristic_max_gap,
    Comp: Plate.comp,
    Dd: Plate.dd,
    Scomp: Plate.scomp,
    NoisyComp: Plate.noisy_comp,
    NoisyDd: Plate.noisy_dd,
}


def awkward_plate(random, samples, pools):
    """Twins (so ties), empty pools, samples in no pool, flipped pools and missing pools."""
    matrix = random.random((pools, samples)) < random.choice([2 / pools, 0.03, 0.2, 0.7])
    twins = random.integers(samples, size=(2, samples // 8))
    matrix[:, twins[0]] = matrix[:, twins[1]]
    matrix[random.random(pools) < 0.05] = False
    matrix[:, random.random(samples) < random.choice([0, 0.02])] = False
    y = matrix[:, random.integers(samples, size=random.choice([0, 1, 3, 8, 40]))].any(axis=1)
    y ^= random.random(pools) < random.choice([0, 0, 0.05])
    return matrix, y, random.random(pools) < random.choice([0, 0, 0.1, 0.9])


def random_decoders(random, samples):
    a, b = [(1, 10), (1, 1), (3, 2), (1, 0.1), (0.3, 0.7), (1e6, 1)][random.integers(6)]
    k = min(samples, int(random.choice([0, 1, 3, 10, 70, samples])))
    max_k = int(random.choice([1, 5, 50, 2000]))
    alpha, epsilon = random.choice([0.1, 0.3, 0.5, 0.9]), random.choice([0, 1, 12])
    yield Score(k, a=a, b=b)
    yield MaxGap(max_k=max_k, a=a, b=b)
    yield HeuristicMaxGap(max_k=max_k, a=a, b=b, alpha=alpha, epsilon=epsilon)
    for kind in (Comp, Dd, Scomp):
        yield kind()
        yield kind(k=k)
    yield NoisyComp(alpha=random.choice([0, 0.15, 0.29, 1]))
    yield NoisyDd(alpha=random.choice([0, 0.2, 0.5]), beta=random.choice([0, 0.15, 0.55]))


@pytest.mark.parametrize("samples", SIZES)
def test_every_kernel_and_storage_equals_the_reference(samples):
    for pools in SIZES:
        random = np.random.default_rng([samples, pools])
        matrix, y, missing = awkward_plate(random, samples, pools)
        plate, results = Plate(matrix, y, missing), ps.Results.from_binary(y, missing)
        native = ps.Design.from_matrix(matrix)._native
        forms = [(False, kernel) for kernel in ps.kernels()] + [(True, ps.kernel())]
        designs = {form: ps.Design._wrap(native.stored_as(*form)) for form in forms}
        for decoder in random_decoders(random, samples):
            support = REFERENCES[type(decoder)](plate, **dataclasses.asdict(decoder))
            calls = plate.calls(support)
            for form, design in designs.items():
                found, case = ps.decode(design, results, decoder), (pools, decoder, form)
                assert found.support.tolist() == support, case
                lists = (found.positive, found.retest, found.unexplained_pools)
                assert tuple(each.tolist() for each in lists) == calls, case
                if hasattr(decoder, "a"):
                    assert np.array_equal(found.scores, plate.scores(decoder.a, decoder.b)), case
                else:
                    assert found.scores is None


@pytest.mark.parametrize(
    ("a", "b"),
    [(1, 2 + 1e-9), (1, 2 - 1e-9), (0.7, 0.3), (1, 1e-12), (1e-12, 1), (1e-300, 1e100), (1e100, 3)],
)
def test_scores_too_close_for_single_precision_are_ranked_exactly(a, b):
    for seed in range(20):
        random = np.random.default_rng(seed)
        matrix, y = random.random((60, 1500)) < 0.5, random.random(60) < 0.6
        plate, design = Plate(matrix, y, np.zeros(60, bool)), ps.Design.from_matrix(matrix)
        for k in (1, 3, 10, 25):
            found = ps.decode(design, ps.Results.from_binary(y), Score(k, a=a, b=b))
            assert found.support.tolist() == plate.score(k, a, b), (seed, k)


@pytest.mark.parametrize("pools", [200, 500, 1000])
def test_blind_decoders_equal_the_reference_on_the_papers_plates(pools):
    for seed in range(4):
        design = ps.designs.bernoulli(samples=5000, pools=pools, p=1 / 24, seed=seed)
        results = ps.simulate(design, ps.Assay(lod=100), k=10, seed=seed).results
        plate = Plate(design.to_matrix(), results.positive, results.missing)
        for decoder in (MaxGap(), HeuristicMaxGap(alpha=0.2)):
            expected = REFERENCES[type(decoder)](plate, **dataclasses.asdict(decoder))
            assert ps.decode(design, results, decoder).support.tolist() == expected


@pytest.mark.parametrize("decoder", ALL, ids=repr)
def test_an_all_negative_plate_has_no_positives(decoder):
    design = ps.designs.constant_weight(samples=96, pools=16, weight=3)
    found = ps.decode(design, ps.Results.from_binary(np.zeros(16)), decoder)
    assert (found.support.size, found.positive.size, found.retest.size) == (0, 0, 0)
    assert found.warnings == []


@pytest.mark.parametrize("decoder", ALL, ids=repr)
def test_an_all_positive_plate_warns_and_clears_nobody(decoder):
    design = ps.designs.constant_weight(samples=96, pools=16, weight=3)
    found = ps.decode(design, ps.Results.from_binary(np.ones(16)), decoder)
    assert found.retest.tolist() == list(range(96))
    assert "too many positives" in found.warnings[0]


@pytest.mark.parametrize("decoder", ALL, ids=repr)
def test_decoders_are_frozen_and_pickle(decoder):
    assert pickle.loads(pickle.dumps(decoder)) == decoder
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(decoder, dataclasses.fields(decoder)[0].name, 1)


def test_a_k_too_large_draws_a_warning():
    design = ps.Design.from_matrix([[1, 0], [1, 0], [0, 1], [0, 1], [0, 1]])
    found = ps.decode(design, ps.Results.from_binary([1, 1, 1, 0, 0]), Score(2))
    assert found.positive.tolist() == [0, 1]
    assert "more negative pools than positive" in found.warnings[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Score(-1), "k must be at least 0"),
        (lambda: Score(2.5), "k must be a whole number"),
        (lambda: Score(2**70), "k must be at most"),
        (lambda: Score(2, a=0), "a must be above 0"),
        (lambda: Score(2, b=float("nan")), "b must be a finite number"),
        (lambda: MaxGap(max_k=0), "max_k must be at least 1"),
        (lambda: HeuristicMaxGap(alpha=1), "alpha must be above 0 and under 1"),
        (lambda: HeuristicMaxGap(epsilon=-1), "epsilon must be"),
        (lambda: Scomp(k="2"), "k must be a whole number"),
        (lambda: NoisyComp(alpha=-0.1), "alpha must be from 0 to 1"),
        (lambda: NoisyDd(beta=2), "beta must be from 0 to 1"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("decoder", [Score(4), Comp(k=4), Dd(k=4), Scomp(k=4)], ids=repr)
def test_k_over_the_number_of_samples_is_refused(decoder):
    with pytest.raises(ValueError, match=r"number of samples \(3\), got 4"):
        ps.decode(ps.Design.from_matrix(np.eye(3)), ps.Results.from_binary([0, 0, 0]), decoder)
