import csv
import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import poolsieve as ps
from exports import DESIGN, save, text
from pages import rows_of, sections, text_of
from plates import AWKWARD, awkward_design, random_design
from poolsieve import lab
from poolsieve._write import csv_text
from poolsieve.report._calls import Calls, Pathogen
from poolsieve.report._data import csv_of, records


@pytest.fixture
def results(tmp_path):
    def write(cts=(28, 0, 0, 0, 28.2, 0), more=(), design=DESIGN):
        rows = [("pool", "ct"), *zip(design.pool_ids, cts, strict=True), *more]
        return save(tmp_path, text(rows), "results.csv")

    return write


def report_of(decoded, folder):
    decoded.write(folder / "report.html")
    return sections(folder / "report.html")


def test_the_calls_are_a_frame_a_csv_a_json_and_a_report(results, tmp_path, capsys):
    decoded = lab.decode(DESIGN, results())
    assert (decoded.positive, decoded.retest, decoded.not_tested) == (["S2"], [], [])
    assert decoded.decoding.positive.tolist() == [1]
    for name in ("calls.csv", "calls.json"):
        decoded.write(tmp_path / name)
    frame, saved = pd.DataFrame(decoded.calls), pd.read_csv(tmp_path / "calls.csv")
    assert list(frame) == list(saved)
    for column in ("sample", "call", "probability", "estimated_ct"):
        pd.testing.assert_series_equal(frame[column], saved[column])
    content = json.loads((tmp_path / "calls.json").read_text())
    assert content["calls"] == [decoded.calls[1]]
    rate = content["prevalence"]
    assert 0 < rate["lower"] < rate["estimate"] < rate["upper"] < 1
    assert rows_of(report_of(decoded, tmp_path)["calls"])[1][0] == "S2"
    assert pickle.loads(pickle.dumps(decoded)).calls == decoded.calls
    assert capsys.readouterr() == ("", "")


def test_a_notebook_shows_a_table_with_ids_as_text(results):
    design = awkward_design()
    decoded = lab.decode(design, results([25] * 6, design=design), method="comp")
    assert [row[0] for row in rows_of(decoded._repr_html_())[1:]] == AWKWARD
    assert "<script" not in decoded._repr_html_()


@pytest.mark.parametrize("on_plates", [True, False])
def test_the_quick_csv_is_the_plain_one_of_the_records(on_plates):
    ids = [*AWKWARD, "a\rb", "BC-7 x", *range(88)]
    design = random_design(96, 24, 3).replace(sample_ids=ids)
    design = design if on_plates else design.replace(layout=None)
    results = ps.simulate(design, k=4, seed=1).results
    decoding = ps.decode(design, results, findings=[ps.Finding("a,b", "note", "", pools=[0])])
    assert len(set(np.round(decoding.probabilities, 6))) > 5
    for names in ([""], ["=Flu, A", "RSV"]):
        calls = Calls([Pathogen(design, results, decoding, name=name) for name in names])
        rows = records(calls, calls.rows("positive", "retest", "negative"))
        assert csv_of(calls) == csv_text([rows[0], *(row.values() for row in rows)])


def test_a_row_carries_the_findings_that_concern_it():
    findings = [
        ps.Finding("of-samples", "check", "a", pools=[2], samples=[0]),
        ps.Finding("of-pools", "note", "b", pools=[0]),
        ps.Finding("of-samples", "check", "c", samples=[0, 4]),
        ps.Finding("of-all", "check", "d"),
        ps.Finding("columns-guessed", "note", "e"),
    ]
    results = ps.Results.from_binary([0] * 6, findings=findings)
    calls = Calls([Pathogen(DESIGN, results, ps.decode(DESIGN, results, ps.decoders.Comp()))])
    assert [row["findings"] for row in csv.DictReader(io.StringIO(csv_of(calls)))] == [
        "of-samples of-pools of-all",
        *["of-pools of-all"] * 2,
        "of-all",
        "of-samples of-all",
        *["of-all"] * 4,
    ]


def test_a_stop_holds_calls_back_in_every_output(results, tmp_path):
    decoded = lab.decode(DESIGN, results(more=[("NTC", 30)]))
    (stop,) = [finding for finding in decoded.findings if finding.severity == "stop"]
    assert (decoded.positive, decoded.retest) == ([], ["S2"])
    assert stop.code in decoded.calls[1]["findings"]
    assert json.loads(decoded.text("json"))["findings"][0]["severity"] == "stop"
    report = report_of(decoded, tmp_path)
    assert "held back" in report["top"]
    assert stop.advice in text_of(report["warnings"])


@pytest.mark.parametrize(
    "content",
    [
        "S3\nS7\n",
        "S3,S7\n",
        "barcode\ns3\n\nS7\n",
        "sample;reason\nS3;clotted\nS7;\n",
        "S3\tclotted\r\nS7\r\n",
    ],
)
def test_exclusions_from_a_file(content, results, tmp_path):
    decoded = lab.decode(DESIGN, results(), exclude=["S9", save(tmp_path, content, "out.txt")])
    assert (decoded.not_tested, decoded.positive) == (["S3", "S7", "S9"], ["S2"])
    listed = rows_of(report_of(decoded, tmp_path)["untested"])[1]
    assert listed == ["S3", "not tested", *["clotted"] * ("clotted" in content)]


def test_exclusions_by_id(results, tmp_path):
    for exclude in ("S3,S7", ["S7", "S3", "S7"], {"S3": "lost", "S7": ""}):
        assert lab.decode(DESIGN, results(), exclude=exclude).not_tested == ["S3", "S7"]
    assert lab.decode(DESIGN, results(), exclude=save(tmp_path, "sample\n")).not_tested == []


def test_a_slip_is_decoded_as_pipetted_and_reported_under_the_planned_design(results, tmp_path):
    slipped = results([0, 28, 0, 0, 28.2, 0])  # S2 went into P2, not P1.
    assert lab.decode(DESIGN, slipped, method="scomp").positive == ["S5"]
    decoded = lab.decode(
        DESIGN, slipped, method="scomp", put_in=[("S2", "a02")], left_out=[("S2", "P1")]
    )
    assert (decoded.positive, decoded.retest) == ([], ["S2", "S5"])
    assert decoded.design == DESIGN
    assert [each.code for each in decoded.findings].count("slip-recorded") == 2
    report = report_of(decoded, tmp_path)
    assert "S2 was put into P2" in report["recorded"]
    assert "S2 was left out of P1" in report["recorded"]
    assert lab.design(DESIGN).fingerprint in report["top"]


@pytest.mark.parametrize("method", ["bayes", "scomp"])
def test_a_sample_left_out_of_all_its_pools_is_not_negative(method, results):
    left_out = [("S9", "P3"), ("S9", "P6")]
    assert lab.decode(DESIGN, results([0] * 6), left_out=left_out, method=method).retest == ["S9"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "S99"}, "'S99' is no sample of the design, nor is it a file"),
        ({"exclude": [3]}, "ids as text"),
        ({"put_in": [("S2", "P1")]}, "the design has it in P1, P5"),
        ({"left_out": [("S2", "P2")]}, "the design has it in P1, P5"),
        ({"put_in": [("S2", "P9")]}, "no pool 'P9'"),
        ({"put_in": ("S2", "P2")}, "pairs"),
        ({"reorient": "upside down"}, "rotated"),
        ({"method": "best"}, "one of bayes"),
        ({"retests": {"S2": True}}, "one or more files"),
        ({"target": "N", "panel": True}, "pathogens"),
        ({"panel": True}, "name no targets"),
    ],
)
def test_bad_options_name_their_cause(options, message, results):
    with pytest.raises(ValueError, match=message):
        lab.decode(DESIGN, results(), **options)


def test_no_output_replaces_an_input(results, tmp_path):
    exclusions = save(tmp_path, "S3\n", "excluded.csv")
    decoded = lab.decode(DESIGN, results(), exclude=exclusions)
    for path in (results(), exclusions):
        with pytest.raises(ValueError, match="one of the input files"):
            decoded.write(path)
    with pytest.raises(ValueError, match=r"must end in \.csv"):
        decoded.write(tmp_path / "calls.xlsx")


def test_a_later_valid_retest_settles_an_inconclusive_one(results, tmp_path):
    first = save(tmp_path, "sample,ct\nS1,failed\n", "first.csv")
    second = save(tmp_path, "sample,ct\nS1,Undetermined\n", "second.csv")
    assert "S1" in lab.decode(DESIGN, results(), retests=first).retest
    assert "S1" not in lab.decode(DESIGN, results(), retests=[first, second]).retest
