"""Random runs with failed wells, failed plates and rounds that never come back."""

import numpy as np
import pytest

import everyday
import poolsieve as ps
from poolsieve.rounds._run import MOST_TESTS_ALONE

DESIGNS = [
    everyday.plain(60, 6),
    ps.designs.array(samples=48),
    ps.designs.balanced(samples=72, pools=18, weight=3),
]
DECODERS = [
    ps.decoders.Bayes(),
    ps.decoders.Bayes(assay=everyday.EVERYDAY.assay()),
    ps.decoders.Dd(),
]


def bench(design, molecules, random, failing, is_binary):
    """The results, and the pools that can clear a sample."""
    ct = everyday.read(design, molecules, everyday.EVERYDAY.but(blanks=0.02), random)[0].ct
    missing = random.random(design.n_pools) < failing
    stops, code = [], random.choice(["positive-control-failed", "the-labs-own-stop"])
    if random.random() < 0.1:
        stops = [ps.Finding(code, "stop", "It failed.")]
    if is_binary:
        results = ps.Results.from_binary(np.isfinite(ct), missing, findings=stops)
    else:
        results = ps.Results.from_ct(ct, 45, missing, findings=stops)
    return results, ~missing & (not stops)


def members(design, pools):
    return {design.sample_ids[j] for i in np.flatnonzero(pools) for j in design.samples_of(i)}


@pytest.mark.parametrize("seed", range(60))
def test_nobody_is_negative_without_a_valid_result_and_every_run_ends(seed):
    random = np.random.default_rng([seed, 5])
    design, decoder = DESIGNS[seed % 3], DECODERS[seed // 3 % 3]
    molecules = everyday.Days(design, prevalence=random.uniform(0, 0.12)).molecules(random)
    failing, is_binary = random.choice([0, 0.1, 0.4, 1], p=[0.2, 0.5, 0.2, 0.1]), seed % 4 == 0
    confirm, max_rounds = bool(random.integers(2)), int(random.integers(2, 5))
    first, valid = bench(design, molecules, random, min(failing, 0.4), is_binary)
    tested, alone, rounds = members(design, valid), set(), []
    must_wait, abandoned = set(), set()
    while True:
        decoding = ps.decode(design, first, decoder, rounds=rounds, confirm=confirm)
        negative, positive, listed = (
            {design.sample_ids[j] for j in samples}
            for samples in (decoding.negative, decoding.positive, decoding.retest)
        )
        assert negative <= tested
        assert not negative & must_wait
        assert not confirm or positive <= alone
        assert len(negative | positive | listed) == design.n_samples
        if (later := ps.next_round(decoding, max_rounds=max_rounds)) is None:
            break
        assert len(rounds) < 3 * max_rounds + 3 * MOST_TESTS_ALONE
        assert not abandoned & set(later.sample_ids)
        assert len(rounds) + 2 < max_rounds or later.pool_sizes.max() == 1
        results, valid = bench(later, molecules[later.origin["places"]], random, failing, is_binary)
        if random.random() < 0.1:
            results, valid = None, np.zeros(later.n_pools, bool)
            abandoned |= set(later.sample_ids)
        rounds.append((later, results))
        tested |= members(later, valid)
        alone |= members(later, results.positive & (later.pool_sizes == 1)) if results else set()
        must_wait = listed if not valid.any() else set()
    times = [sum(name in each.sample_ids for each, _ in rounds) for name in listed - abandoned]
    assert min(times, default=MOST_TESTS_ALONE) >= MOST_TESTS_ALONE


def a_day_with_a_second_round(seed):
    random, design = np.random.default_rng([seed, 9]), everyday.plain(320, 16)
    loads = np.zeros(320)
    loads[random.choice(320, 5, replace=False)] = 10 ** random.uniform(5, 9, 5)
    first = ps.simulate(design, loads=loads, readout="ct", seed=seed).results
    return design, first, loads, ps.next_round(ps.decode(design, first))


def test_the_results_of_another_runs_round_call_nobody():
    design, first, loads, later = a_day_with_a_second_round(0)
    own = loads[later.origin["places"]]
    for read, is_foreign in ((own, False), (own[::-1], True)):
        results = ps.simulate(later, loads=read, readout="ct", seed=1).results
        decoding = ps.decode(design, first, rounds=[(later, results)])
        assert ("round-does-not-fit" in {each.code for each in decoding.findings}) == is_foreign
        assert loads[decoding.positive].all()
        assert not loads[decoding.negative].any()
