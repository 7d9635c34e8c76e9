"""Tables with more than one column, or sheet, that could hold the names or the results."""

import pytest

import poolsieve as ps
from exports import alarms, save, workbook
from poolsieve.io import InputWarning, read_retests

WELLS = tuple(ps.Well("Pools1", name) for name in ("A1", "A2", "A3"))
DESIGN = ps.Design.from_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).replace(
    layout=ps.Layout(WELLS, 96)
)


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: ps.read_results(save(tmp_path, content), DESIGN, **options)


@pytest.mark.parametrize("header", ["Well,Dye,Well Name,Ct (dR)", "Well,Sample Name,Sample ID,Cq"])
def test_the_names_come_from_the_column_that_has_the_pools(header, read):
    results = read(f"{header}\nA1,,P1,No Ct\nB1,,P2,27.1\nC1,,P3,No Ct\nA2,,,No Ct\nA3,,,No Ct\n")
    assert results.positive.tolist() == [0, 1, 0]


def test_a_verdict_that_speaks_of_failure_is_not_a_negative(read):
    results = read("pool,ct,result\nP1,0,Invalid - repeat\nP2,0,IC fail\nP3,0,fine\n")
    assert results.missing.tolist() == [1, 1, 0]


def test_a_control_may_be_a_bare_heading_over_words(read):
    content = "pool,ct,IC\nP1,30,valid\nP2,0,pass\nP3,0,FAIL\n"
    assert read(content, control_target="IC").missing.tolist() == [0, 0, 1]
    assert alarms(read(content)) == ["internal-control-unused"]


def test_a_second_plate_does_not_pass_without_its_control(tmp_path):
    paths = [
        save(tmp_path, "pool,ct,MS2 Ct\nP1,30,25\nP2,0,25\n", "a.csv"),
        save(tmp_path, "pool,ct,IC Ct\nP3,0,0\n", "b.csv"),
    ]
    assert ps.read_results(paths, DESIGN, control_target="MS2").missing.tolist() == [0, 0, 1]


def test_retests_go_by_the_sample_and_check_their_own_control(tmp_path):
    def retests(content):
        return read_retests(save(tmp_path, content), DESIGN, control_target="MS2")

    assert retests("sample,pool,ct\nS3,P1,22\n") == {2: 22}
    for content in (
        "sample,ct,IC\nS1,0,0\nS2,22,25\n",
        "sample,well,type,ct\nS1,A1,swab,\nS2,A2,swab,22\n",
    ):
        with pytest.warns(InputWarning, match="not read.*S1"):
            assert retests(content) == {1: 22}
    with pytest.warns(InputWarning, match=r"match nothing in the design amplified \(A2"):
        retests("Well,Sample,Cq\nA1,S1,Undetermined\nA2,,30\n")


def test_another_table_of_results_is_reported(read):
    content = "pool,ct\nP1,30\nP2,0\nP3,0\n\nsample,result\nS1,pos\n"
    assert alarms(read(content)) == ["unread-results"]


def test_a_sheet_that_was_typed_into_an_export_is_reported(read):
    results = [["Well", "Sample", "Target", "Cq"], *([f"A{n}", f"P{n}", "N", 0] for n in (1, 2, 3))]
    book = workbook(Results=results, Again=[["pool", "ct"], ["P2", 31.5]])
    assert alarms(read(book)) == ["unread-results"]


def test_a_call_that_the_instrument_could_not_confirm(read):
    content = "Well,Sample,Call,Ct\nA1,P1,Presence,30\nA2,P2,Unconfirmed,0\nA3,P3,Absence,0\n"
    assert alarms(read(content)) == ["unconfirmed-wells"]
