import json

import numpy as np
import pytest

import poolsieve as ps
from design_layouts import LAYOUTS, ONES, PAIRS, POOLS, SAMPLES, lists, npy
from exports import BARE, MATRIX, save, text, workbook
from poolsieve.io import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: ps.read_design(save(tmp_path, content), **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_with_no_options(layout, read):
    assert read(LAYOUTS[layout]).to_matrix().tolist() == MATRIX


def test_workbooks(read):
    assert read(workbook(A=[[], *(["", *row] for row in MATRIX)], B=[])) == BARE
    pairs = read(workbook(Notes=[["x"]], A=[("pool", "sample"), *PAIRS]))
    assert pairs == BARE.replace(pool_ids=range(1, 7), sample_ids=range(1, 10))


def test_ids_are_kept_as_text(read):
    design = read("pool,sample\nB,007\nB,7\nA,NA\nA,12.0\n")
    assert (design.pool_ids, design.sample_ids) == (("B", "A"), ("007", "7", "NA", "12"))
    assert read("pool,sample\nA,1.0\nA,1.1\n").sample_ids == ("1.0", "1.1")
    assert read(LAYOUTS["poolpy"]) == BARE.replace(pool_ids=POOLS, sample_ids=SAMPLES)
    assert read(LAYOUTS["cleary from 0"]) == BARE


@pytest.mark.parametrize("content", [text(ONES.T), npy(ONES.T)])
def test_more_pools_than_samples_needs_the_orientation(content, read):
    with pytest.raises(InputError, match=r"more pools than samples.*orientation"):
        read(content)
    assert read(content, orientation="samples") == BARE
    assert read(content, orientation="pools").n_pools == 9


def test_a_square_matrix_is_doubtful(read):
    with pytest.warns(InputWarning, match=r"square.*orientation"):
        assert read("1 1\n0 1\n").to_matrix().tolist() == [[1, 1], [0, 1]]
    assert read("1 1\n0 1\n", orientation="samples").to_matrix().tolist() == [[1, 0], [1, 1]]


def test_the_index_base_settles_lists_that_skip_the_first_pool(read):
    content = text(lists(ONES.T, 2))
    with pytest.raises(InputError, match="index_base"):
        read(content)
    with pytest.warns(InputWarning, match="pools are empty: P1"):
        assert read(content, index_base=1).to_matrix()[1:].tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "pool,sample\nP1,S1\nP2,S1\nP1,S1\n",
            {},
            "line 4: repeats a membership of 'S1' from line 2",
        ),
        ("pool,sample\nP1,S1\n,S2\nP2,S2\n", {}, "line 3: has 'S2' but no pool"),
        ("pool,sample\nP1,S1\nP1,\n", {}, "line 3: has 'P1' but no sample"),
        ("pool,sample\nP1,S1,S2\n", {}, "line 2: has 3 cells"),
        ("pool,sample\nP1,1.23457E+11\n", {}, "line 2: .*changed by a spreadsheet"),
        ("pool,sample\n", {}, "no rows"),
        ("dear Jo\nhere it comes\n", {}, "not a known layout"),
        (",Pool 0,Pool 1\n", {}, "no rows"),
        ("#REF!,0,1,1\n0,1,1,0\n1,1,0,0\n", {}, "line 1: has '#REF!'"),
        ("pool,ct\nP1,30\nP2,0\n", {}, "holds results"),
        (
            "Mischung,Probe\nm1,a1\nm1,a2\nm2,a3\nm2,a4\n",
            {},
            "line 1: .*make the header pool,sample",
        ),
        ("1,5\n4,2\n3,6\n2,1\n", {}, "pool,sample.*orientation='samples'"),
        ("1 0 1 1\n0 1 2 0\n1 1 0 0\n", {}, "line 2: has '2' in a matrix"),
        ("1 0 1 1\n2 1 1 0\n1 1 0 0\n", {}, "line 2: has '2' in a matrix"),
        ("1 0 2\n0 1 1\n", {}, "line 1: has '2' in a matrix"),
        ("1 0 1 1\n0 1 1\n", {}, "line 2: has 3 values"),
        ("1,0,1,1\n0,,1,1\n", {}, "line 2: has '' in a matrix"),
        ("0 0 0\n0 0 0\n", {}, "no sample in any pool"),
        (",S1,S1,S2\nP1,1,0,1\nP2,0,1,1\n", {}, "line 1: repeats the id 'S1'"),
        ("1,2,3\n1,2,x\n2,3,4\n1,3,4\n1,2,4\n", {}, "line 2: 'x' is not the number"),
        ("1,2,3\n1,2,4000000000\n2,3,4\n", {}, "line 2: has the number 4,000,000,000"),
        (LAYOUTS["poolpy"], {"orientation": "pools"}, "labels say that rows are samples"),
        (LAYOUTS["cleary from 0"], {"index_base": 1}, "counts from 0"),
        (npy(ONES)[:-8], {}, "not a whole matrix"),
        (npy(ONES * 2), {}, "has 2 in a matrix"),
        (npy(np.array([[None]])), {}, "holds object"),
        (json.dumps({"pools": []}), {}, "not a design"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_safely_is_refused(content, options, message, read):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read(content, **options)


def test_real_designs(shared_data):
    def matrix(name):
        return ps.read_design(shared_data / name).to_matrix()

    plate = matrix("wetlab/pbest_48x384_two_carriers/design.csv")
    assert plate.shape == (48, 384)
    for form in ("pool", "sample"):
        assert np.array_equal(matrix(f"designs/pooling384_48_by_{form}.txt"), plate)
    cleary = matrix("designs/pool_composition.example_3.txt")
    assert np.array_equal(cleary, matrix("wetlab/cleary_6x48/design.csv"))
    hyper = "designs/hypergraph_Design.n-96_m-16_q-2.npy"
    assert np.array_equal(matrix(hyper), np.load(shared_data / hyper))
