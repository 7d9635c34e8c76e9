import itertools

import numpy as np
import pytest

import poolsieve as ps


def by_enumeration(matrix):
    columns = [tuple(column) for column in matrix.T]
    named = {column for column in columns if any(column) and columns.count(column) == 1}
    for sample, column in enumerate(columns):
        readings = {(*column[:at], 0, *column[at + 1 :]) for at in range(len(column))}
        for first, second in itertools.combinations(range(len(column)), 2):
            swapped = list(column)
            swapped[first], swapped[second] = column[second], column[first]
            readings.add(tuple(swapped))
        if readings & named - {column}:
            yield sample


def test_mistakable_samples_equal_an_enumeration_of_every_slip():
    random = np.random.default_rng(1)
    for _ in range(200):
        matrix = (random.random(random.integers(1, 11, 2)) < random.random()).astype(int)
        found = ps.designs.summary(ps.Design.from_matrix(matrix)).mistakable_samples
        assert found == tuple(by_enumeration(matrix))


@pytest.mark.parametrize(
    ("design", "count"),
    [
        (ps.designs.array(samples=96, rows=8, columns=12), 96),
        (ps.designs.balanced(samples=384, pools=48, weight=4, seed=0), 0),
        (ps.designs.dorfman(samples=96, pool_size=8), 0),
    ],
)
def test_an_array_is_open_to_one_swap_and_the_usual_design_is_not(design, count):
    assert len(ps.designs.summary(design).mistakable_samples) == count
