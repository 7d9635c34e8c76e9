import itertools
import pickle

import numpy as np
import pytest

import everyday
import poolsieve as ps
from everyday import Totals, day, plain
from poolsieve.io._marks import fingerprint

ASSAY = everyday.EVERYDAY.assay()
BAYES = ps.decoders.Bayes(assay=ASSAY)
DESIGN = plain(300, 10)


def decoded(cts, design=DESIGN, **options):
    values = np.full(design.n_pools, np.nan)
    values[list(cts)] = list(cts.values())
    return ps.decode(design, ps.Results.from_ct(values, cutoff=45), BAYES, **options)


def sizes_of(later, samples):
    """The sizes of the pools that these samples of the first design are in."""
    places = [later.sample_ids.index(f"S{j + 1}") for j in samples]
    return {int(later.pool_sizes[pool]) for j in places for pool in later.pools_of(j)}


STRONG = {1: 20.0, 5: 24.0, 9: 27.0, 20: 30.0}


def test_a_round_holds_the_listed_samples_and_knows_its_run():
    first = decoded(STRONG)
    later = ps.next_round(first)
    assert later.sample_ids == tuple(DESIGN.sample_ids[j] for j in first.retest)
    assert later.n_pools < later.origin["expected_tests"] < later.origin["tests_alone"] == 40
    assert (later.origin["round"], later.origin["follows"]) == (2, fingerprint(DESIGN))
    assert (
        later == ps.next_round(decoded(STRONG)) == ps.next_round(pickle.loads(pickle.dumps(first)))
    )
    matrix = later.to_matrix()
    assert len({column.tobytes() for column in matrix.T}) == 40


def test_nothing_is_left_on_a_negative_plate():
    assert ps.next_round(decoded({})) is None


@pytest.mark.parametrize("options", [{"last": True}, {"max_rounds": 2}, {"max_pool_size": 1}])
def test_the_last_round_tests_each_sample_alone(options):
    later = ps.next_round(decoded(STRONG), **options)
    assert np.array_equal(later.to_matrix(), np.eye(40))


def test_samples_are_tested_alone_where_pooling_would_save_little():
    assert set(ps.next_round(decoded({3: 25.0}, plain(100, 5))).pool_sizes) == {1}


def test_a_suspected_weak_positive_is_not_diluted_out_of_sight():
    later = ps.next_round(decoded({**STRONG, 25: 38.6}))
    assert sizes_of(later, range(250, 260)) == {1}
    assert min(sizes_of(later, range(10, 20))) > 1


def test_a_cutoff_limits_the_dilution_too():
    values = np.full(30, np.nan)
    values[[1, 5, 9, 20, 25]] = [20, 22, 24, 26, 31.9]
    for cutoff, is_alone in ((45, False), (32, True)):
        first = ps.decode(DESIGN, ps.Results.from_ct(values, cutoff), BAYES)
        assert (sizes_of(ps.next_round(first), range(250, 260)) == {1}) == is_alone


@pytest.mark.parametrize(("size", "weight"), list(itertools.product((2, 4, 50), (1, 2))))
def test_the_limits_hold(size, weight):
    later = ps.next_round(decoded(STRONG), max_pool_size=size, max_weight=weight)
    assert later.pool_sizes.max() <= min(size, 10)
    assert later.weights.max() <= weight


def test_a_failed_pool_is_repeated_as_a_pool():
    results = ps.Results.from_ct(np.full(30, np.nan), 45, np.arange(30) < 2)
    later = ps.next_round(ps.decode(DESIGN, results, BAYES))
    assert later.n_samples == 20
    assert later.n_pools <= 5


def test_a_weak_unexplained_pool_is_followed_up_unless_that_is_turned_off():
    design = everyday.WEAK_DAYS.design
    first = decoded({7: 38.0}, design)
    later = ps.next_round(first)
    assert set(later.sample_ids) <= {design.sample_ids[j] for j in design.samples_of(7)}
    assert later.n_pools <= 4
    assert later.pool_sizes.max() == 8
    assert ps.next_round(first, follow_up=False) is ps.next_round(first, last=True) is None
    cleared = ps.Results.from_ct(np.full(later.n_pools, np.nan), 45)
    assert ps.next_round(decoded({7: 38.0}, design, rounds=[(later, cleared)])) is None


def test_positives_are_confirmed_when_the_lab_asks():
    design = everyday.WEAK_DAYS.design
    cts = dict.fromkeys(design.pools_of(5).tolist(), 25.0)
    assert ps.next_round(decoded(cts, design)) is None
    assert ps.next_round(decoded(cts, design, confirm=True)).sample_ids == ("S6",)


def test_a_waiting_round_gets_no_second_test():
    later = ps.next_round(decoded(STRONG))
    waiting = decoded(STRONG, rounds=[(later, None)])
    assert len(waiting.retest) == 40
    assert ps.next_round(waiting) is None


def test_a_round_of_another_run_is_refused_and_has_another_fingerprint():
    other = DESIGN.replace(pool_ids=[f"Q{i}" for i in range(30)])
    ours, theirs = (ps.next_round(decoded(STRONG, design)) for design in (DESIGN, other))
    assert ours == theirs
    assert fingerprint(ours) != fingerprint(theirs)
    with pytest.raises(ValueError, match="another run"):
        decoded(STRONG, rounds=[(theirs, None)])


def test_a_round_survives_its_file(tmp_path):
    later = ps.next_round(decoded(STRONG))
    ps.write_design(later, tmp_path / "round2.json")
    read = ps.read_design(tmp_path / "round2.json")
    assert (read, read.origin, fingerprint(read)) == (later, later.origin, fingerprint(later))


def test_a_panel_gets_one_round_for_all_its_pathogens():
    later = ps.next_round([decoded({1: 20.0, 5: 24.0}), decoded({5: 30.0, 9: 27.0})])
    assert later.n_samples == 30
    assert later.n_pools < 20


def test_a_decoder_without_probabilities_gets_retests():
    first = ps.decode(DESIGN, decoded(STRONG).results, ps.decoders.Comp())
    assert ps.next_round(first).n_pools == 40


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_pool_size": 0}, "max_pool_size"),
        ({"max_rounds": 1}, "max_rounds"),
        ({"max_weight": 1.5}, "max_weight"),
        ({"scheme": [10, 10]}, "smaller"),
        ({"scheme": [5, 1]}, "pools of up to 10"),
        ({"scheme": "10,1"}, "pool sizes"),
        ({"scheme": [10, 5, 1], "max_rounds": 2}, "max_rounds"),
        ({"scheme": [10, 5, 1], "max_pool_size": 4}, "max_pool_size"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ps.next_round(decoded(STRONG), **options)


def test_only_a_decoding_has_a_next_round():
    for wrong in (DESIGN, [], None):
        with pytest.raises(ValueError, match="decoding must be"):
            ps.next_round(wrong)
    with pytest.raises(ValueError, match="one run"):
        ps.next_round([decoded({}), decoded({}, plain(100, 5))])


@pytest.mark.parametrize(
    ("days", "count", "tests", "lost"),
    [
        (everyday.TENS, 15, 135, 0.025),
        (everyday.TWENTY_FOURS, 15, 78, 0.03),
        (everyday.WEAK_DAYS, 150, 57, 0.025),  # A day's tests have an sd of 8, so it takes many.
    ],
)
def test_everyday_plates_take_few_tests(days, count, tests, lost):
    """tests/bench/rounds.py has the goals for losses, which need more plates than these."""
    totals = Totals(day(days, seed) for seed in range(20_000, 20_000 + count))
    assert totals.tests <= tests
    assert totals.lost <= lost
    assert totals.false <= 0.02
    assert totals.expected == pytest.approx(totals.tests, rel=0.1)


def test_a_swap_of_neighbours_gives_no_other_samples_pattern():
    later = ps.next_round(decoded(STRONG))
    matrix = later.to_matrix()
    patterns = {column.tobytes() for column in matrix.T}
    assert later.weights.min() > 1
    for pool in range(min(later.n_pools, 12) - 1):
        swapped = matrix.copy()
        swapped[[pool, pool + 1]] = matrix[[pool + 1, pool]]
        moved = swapped[:, matrix[pool] != matrix[pool + 1]]
        assert not patterns & {column.tobytes() for column in moved.T}


def test_the_same_plate_does_not_count_twice():
    later = ps.next_round(decoded(STRONG))
    plate = ps.Results.from_ct(np.linspace(25, 30, later.n_pools))
    with pytest.raises(ValueError, match="twice"):
        decoded(STRONG, rounds=[(later, plate), (later, plate)])
