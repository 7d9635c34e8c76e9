"""An internal control is never taken for the pathogen, and its failure is never a negative."""

import math

import pytest

import poolsieve as ps
from exports import alarms, save
from poolsieve.io import InputError, InputWarning, read_retests

DESIGN = ps.Design.from_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
ROWS = "P1,30.5,26\nP2,Undetermined,27\nP3,Undetermined,Undetermined\n"


def states(results):
    return results.positive.tolist(), results.missing.tolist()


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: ps.read_results(save(tmp_path, content), DESIGN, **options)


@pytest.mark.parametrize(
    ("header", "target"),
    [("pool,ct,MS2 Ct", None), ("pool,ct,MS2", None), ("pool,result,Ct MS2", None),
     ("pool,N,MS2 Ct", "N"), ("pool,N Ct,MS2", "N"), ("pool,ct,MS2 Ct", "N")],
)  # fmt: skip
def test_a_controls_column_beside_the_results(header, target, read):
    results = read(f"{header}\n{ROWS}", target=target, control_target="MS2")
    assert states(results) == ([1, 0, 0], [0, 0, 1])
    assert results.ct[0] == 30.5


def test_an_unnamed_control_beside_verdicts_is_not_the_result(read):
    results = read("pool,result,IC Ct\nP1,pos,26\nP2,neg,27\nP3,neg,\n")
    assert (states(results), results.ct) == (([1, 0, 0], [0, 0, 0]), None)
    assert alarms(results) == ["internal-control-unused"]


def test_a_control_that_is_the_only_target(read):
    with pytest.raises(InputError, match=r"'RNase P', looks like an internal control.*target"):
        read("pool,RNase P Ct\nP1,25\nP2,25\nP3,25\n")
    export = "Well,Sample,Target,Cq\nA1,P1,MS2,25\nA2,P2,MS2,25\nA3,P3,MS2,25\n"
    assert alarms(read(export)) == ["only-control-target"]
    assert read(export, target="MS2").warnings == ()


@pytest.mark.parametrize(("ct", "positive"), [(31, 1), ("Undetermined", 0)])
def test_a_pool_whose_control_failed_can_be_typed_in_again(ct, positive, tmp_path):
    paths = [
        save(tmp_path, f"pool,N Ct,MS2 Ct\n{ROWS}", "run.csv"),
        save(tmp_path, f"pool,ct\nP3,{ct}\n", "again.csv"),
    ]
    results = ps.read_results(paths, DESIGN, target="N", control_target="MS2")
    assert states(results) == ([1, 0, positive], [0, 0, 0])


@pytest.mark.parametrize(
    ("name", "ct", "code"),
    [
        ("COVID NTC", 31, "negative-control-amplified"),
        ("Plate1_Neg. Ctrl 2", 31, "negative-control-amplified"),
        ("SARS-CoV-2 PC", "", "positive-control-failed"),
        ("TaqPath Positive Control", "", "positive-control-failed"),
    ],
)
def test_a_control_is_known_after_a_kits_name(name, ct, code, read):
    results = read(f"Well,Sample,Cq\nA1,P1,30\nA2,P2,\nA3,P3,30\nH12,{name},{ct}\n")
    assert alarms(results) == [code]


def test_the_control_of_a_retest(tmp_path):
    rows = ROWS.replace("P", "S")
    with pytest.raises(InputError, match="looks like an internal control"):
        read_retests(save(tmp_path, f"sample,SARS-CoV-2,RNase P Ct\n{rows}"), DESIGN)
    path = save(tmp_path, f"sample,ct,MS2 Ct\n{rows}")
    with pytest.warns(InputWarning, match="control failed.*S3"):
        retests = read_retests(path, DESIGN, target="N", control_target="MS2")
    assert retests == pytest.approx({0: 30.5, 1: math.nan}, nan_ok=True)


@pytest.mark.parametrize("reader", [ps.read_results, read_retests])
@pytest.mark.parametrize("control", [5, ["MS2"]])
def test_a_control_that_is_not_a_name_is_refused(reader, control, tmp_path):
    with pytest.raises(ValueError, match="control_target"):
        reader(save(tmp_path, "pool,ct\nP1,30\n"), DESIGN, control_target=control)
