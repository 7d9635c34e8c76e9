"""SAFFRON and splitting, against plain decoders that learn all they know from the matrix."""

import itertools
import pickle

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.io.designs._file import fingerprint

KINDS = [
    (ps.designs.saffron, ps.decoders.Saffron()),
    (ps.designs.splitting, ps.decoders.Splitting()),
    (ps.designs.noisy_splitting, ps.decoders.Splitting()),
]


def plates(design, k, flips, count=25):
    matrix, random = design.to_matrix().astype(bool), np.random.default_rng(5)
    for _ in range(count):
        lit = matrix[:, random.choice(design.n_samples, k, replace=False)].any(axis=1)
        yield matrix, lit ^ (random.random(design.n_pools) < flips)


def support(design, lit, decoder, missing=None):
    results = ps.Results.from_binary(lit, missing=missing)
    return ps.decode(design, results, decoder).support.tolist()


def plain_saffron(matrix, lit, bin_size, pairs):
    """A bin that reads as one member, or as a known member and one other, reveals it."""
    found = set()
    while True:
        before = set(found)
        for start in range(0, len(lit), bin_size):
            block, reading = matrix[start : start + bin_size], lit[start : start + bin_size, None]
            members = block.any(axis=0)
            known = [block[:, [j]] for j in before if pairs and members[j]]
            for other in [False, *known]:
                found |= set(np.flatnonzero(members & ((block | other) == reading).all(axis=0)))
        if found == before:
            return sorted(found)


@pytest.mark.parametrize(("singleton_only", "bin_size"), [(False, 60), (True, 20)])
def test_saffron_equals_plain_peeling(singleton_only, bin_size):
    design = ps.designs.saffron(
        samples=1000, pools=610, k=6, weight=2, singleton_only=singleton_only, seed=3
    )
    assert design.n_pools == 600
    assert set(design.weights) == {bin_size}
    gained = 0
    for matrix, lit in plates(design, 6, flips=0):
        expected = plain_saffron(matrix, lit, bin_size, pairs=not singleton_only)
        assert support(design, lit, ps.decoders.Saffron()) == expected
        gained += len(expected) - len(plain_saffron(matrix, lit, bin_size, pairs=False))
    assert (gained > 0) != singleton_only


def test_a_saffron_bin_spells_each_members_number():
    matrix = ps.designs.saffron(samples=50, pools=36, k=1, singleton_only=False).to_matrix()
    assert (2 ** np.arange(6) @ matrix[1:12:2]).tolist() == list(range(50))
    assert (matrix[0::2] != matrix[1::2]).all()


def test_noiseless_splitting_finds_what_comp_finds():
    design = ps.designs.splitting(samples=300, pools=80, k=4, rounds=3, seed=1)
    for matrix, lit in plates(design, 5, flips=0.03):
        expected = np.flatnonzero(~matrix[~lit].any(axis=0)).tolist()
        assert support(design, lit, ps.decoders.Splitting()) == expected


def test_a_node_of_the_tree_joins_its_pool_whole():
    design = ps.designs.splitting(samples=100, pools=120, k=4, rounds=2, seed=1)
    pools = np.array([design.pools_of(j) for j in range(100)])
    assert pools.shape == (100, 5 + 2)
    for level, height in enumerate(range(5, 0, -1)):
        assert (pools[:, level] == pools[np.arange(100) >> height << height, level]).all()
        assert (pools[:, level] != pools[np.arange(100) >> height + 1 << height + 1, level]).any()


@pytest.mark.parametrize(("repeats", "lookahead"), [(1, 5), (3, 3), (1, 2)])
def test_noisy_splitting_equals_a_search_of_every_path(repeats, lookahead):
    samples, top, batches = 100, 5, 6
    design = ps.designs.noisy_splitting(
        samples=samples, pools=110 * repeats, k=4, repeats=repeats, lookahead=lookahead, batches=6
    )
    pools = np.array([design.pools_of(j) for j in range(samples)])
    for _, lit in plates(design, 4, flips=0.12):
        # Along a sample's row: the labels of its nodes from the top down, then its own.
        labels = lit[pools].reshape(samples, top + batches, repeats).mean(axis=2) > 0.5
        kept = labels[:, top:].mean(axis=1) > 0.5
        for level in range(top):
            good_path = labels[:, level + 1 : level + 1 + lookahead].mean(axis=1) > 0.5
            node = np.arange(samples) >> top - level
            kept &= np.isin(node, node[good_path])
        assert support(design, lit, ps.decoders.Splitting()) == np.flatnonzero(kept).tolist()


@pytest.mark.parametrize(("make", "decoder"), KINDS)
def test_a_design_is_still_decoded_after_pickling_saving_and_naming(make, decoder, tmp_path):
    design = make(samples=400, pools=900, k=3, seed=2**63 + 5)
    assert 800 < design.n_pools <= 900
    assert make(**{key: design.origin[key] for key in design.origin if key != "kind"}) == design
    ps.write_design(design, tmp_path / "design.json")
    lit = design.to_matrix()[:, [7, 130, 399]].any(axis=1)
    named = design.replace(sample_ids=[f"tube {j}" for j in range(400)])
    for copy in (
        pickle.loads(pickle.dumps(design)),
        ps.read_design(tmp_path / "design.json"),
        named,
    ):
        assert support(copy, lit, pickle.loads(pickle.dumps(decoder))) == [7, 130, 399]
    batch = ps.decode_batch(design, [lit, np.zeros_like(lit)], decoder)
    assert [each.tolist() for each in batch] == [[7, 130, 399], []]


@pytest.mark.parametrize(("make", "decoder"), KINDS)
def test_a_missing_pool_loses_no_positive(make, decoder):
    design = make(samples=400, pools=900, k=3, seed=1)
    lit = design.to_matrix()[:, [7, 130]].any(axis=1)
    for pool in design.pools_of(7):
        missing = np.arange(design.n_pools) == pool
        assert support(design, lit & ~missing, decoder, missing) == [7, 130]


@pytest.mark.parametrize(("make", "decoder"), KINDS)
def test_other_designs_are_refused(make, decoder):
    design = make(samples=400, pools=900, k=3, seed=1)
    lit = np.zeros(design.n_pools, dtype=bool)
    with pytest.raises(ValueError, match=r"needs a design from ps\.designs\."):
        support(ps.Design.from_matrix(design.to_matrix()), lit, decoder)
    for change in ({"seed": 2}, {"samples": 300}):
        with pytest.raises(ValueError, match="this design is not the"):
            support(design.replace(origin={**design.origin, **change}), lit, decoder)
    with pytest.raises(ValueError, match="origin"):
        support(design.replace(origin={"kind": design.origin["kind"]}), lit, decoder)


def test_bad_settings():
    bad = [({"pools": 5}, "pools must be at least"), ({"k": 0}, "k must"), ({"k": 401}, "k must")]
    for (make, _), (change, message) in itertools.product(KINDS, bad):
        with pytest.raises(ValueError, match=message):
            make(**{"samples": 400, "pools": 900, "k": 3, **change})
    with pytest.raises(ValueError, match="number of bins"):
        ps.designs.saffron(samples=400, pools=900, k=3, weight=99)
    with pytest.raises(ValueError, match="odd"):
        ps.designs.noisy_splitting(samples=400, pools=900, k=3, repeats=2)


def test_a_seed_gives_the_same_design_in_every_release():
    made = [fingerprint(make(samples=400, pools=900, k=3, seed=1)) for make, _ in KINDS]
    assert made == ["e326-f51a-c717", "3b57-9b94-43f6", "974c-0d1a-e8b0"]
