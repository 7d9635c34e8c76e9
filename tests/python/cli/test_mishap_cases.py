"""Everyday slips, each on a made-up plate in data/calls, from the command line to every output."""

import csv
import io
import json
from pathlib import Path

import pytest

from command_line import run
from pages import rows_of, sections, text_of
from paths import DATA

CASES = DATA / "calls"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(samples, pools, weight):
    run("design", "--samples", samples, "--pools", pools, "--weight", weight, "--out", "d.json")
    return "d.json"


def decode(*arguments):
    """The JSON and the CSV's rows by sample, after checking that every output has these calls."""
    content = json.loads(run("decode", *arguments, "--format", "json", "--report", "r.html").out)
    table = list(csv.DictReader(io.StringIO(run("decode", *arguments, "--format", "csv").out)))
    report = sections(Path("r.html"))
    for call, section in (("positive", "calls"), ("retest", "retest"), ("not tested", "untested")):
        listed = set(content[call.replace(" ", "_")])
        assert {row["sample"] for row in table if row["call"] == call} == listed
        assert {row[0] for row in rows_of(report.get(section, ""))[1:]} == listed
    for finding in content["findings"]:
        assert finding["message"] in text_of("".join(report.values()))
    return content, {row["sample"]: row for row in table}


def codes(content):
    return {finding["code"] for finding in content["findings"]}


def retested(export, retests, *options):
    folder = CASES / "retests"
    files = (folder / "design.csv", folder / export, "--retests", folder / retests)
    return decode(*files, "--target", "N", *options)


@pytest.mark.parametrize("method", ["bayes", "scomp"])
@pytest.mark.parametrize(
    ("export", "retests", "options", "waiting"),
    [
        ("export.csv", "three_back.csv", [], ["H1009", "H1010"]),
        ("export.csv", "inconclusive.csv", [], ["H1007"]),
        ("export_three.csv", "one_back.csv", [], ["H1007", "H1008", "H1009", "H1010"]),
    ],
)
def test_a_listed_sample_waits_for_a_valid_retest(export, retests, options, waiting, method):
    prior = ["--prevalence", "1%"] if (retests, method) == ("one_back.csv", "bayes") else []
    content, _ = retested(export, retests, *options, *prior, "--method", method)
    assert "H1006" in content["positive"]
    assert set(waiting) <= set(content["retest"])


def test_a_retest_that_amplified_counts_though_its_control_failed():
    content, _ = retested("export_strong.csv", "control_failed.csv", "--control-target", "RNase P")
    assert content["positive"] == ["H1006", "H1007"]


def test_negative_retests_of_a_positive_pool_carry_the_finding():
    content, rows = retested("export_three.csv", "all_negative.csv")
    warned = {each["code"] for each in content["findings"] if each["severity"] != "note"}
    for sample in ("H1006", "H1007", "H1008", "H1009", "H1010"):
        assert warned & set(rows[sample]["findings"].split())
    assert not rows["H1001"]["findings"]


def test_the_wrong_days_results_are_refused():
    for day in ("MON", "TUE"):
        sheet = ("--sample-sheet", CASES / "wrong-day" / f"{day}.csv", "--controls", "H11,H12")
        run("design", *sheet, "--pools", 24, "--weight", 3, "--out", f"{day}.json")
    results = CASES / "wrong-day" / "run_101f-7e1e-0f63.csv"
    refusal = run("decode", "MON.json", results, expect=2)
    assert "101f-7e1e-0f63" in refusal.err.replace(results.name, "")
    assert not refusal.out
    assert decode("TUE.json", results)[0]["positive"] == ["TUE0009", "TUE0078"]
    assert decode("TUE.json", results, "--put-in", "TUE0001=P1")[0]["positive"]


def test_a_missing_sample_is_a_retest_or_not_tested():
    folder = CASES / "missing-sample"
    sheet = folder / "today.csv"
    run("design", "--sample-sheet", sheet, "--pools", 48, "--weight", 4, "--out", "d.json")
    files = ("d.json", folder / "res.csv", "--retests", folder / "clot.csv")
    assert decode(*files)[1]["BC0050"]["call"] == "retest"
    for exclusion in ("BC0050", folder / "clot.csv"):
        row = decode(*files, "--exclude", exclusion)[1]["BC0050"]
        assert (row["call"], row["probability"]) == ("not tested", "")
    assert "Not tested: 1" in run("decode", *files, "--exclude", "BC0050").out


def test_a_rotated_plate_is_named_and_decoded_only_when_asked():
    files = (make(960, 96, 3), CASES / "rotated" / "rot.csv")
    content, rows = decode(*files)
    assert "plate-rotated" in codes(content)
    assert rows["S817"]["call"] == "retest"
    assert "plate-rotated" in rows["S817"]["findings"]
    assert "--reorient rotated" in run("decode", *files).err
    content, _ = decode(*files, "--reorient", "rotated")
    assert (content["positive"], content["unexplained_pools"]) == (["S817"], [])
    assert "rotated" in text_of(sections(Path("r.html"))["recorded"])


def test_carry_over_makes_nobody_positive():
    content, _ = decode(make(384, 48, 4), CASES / "carry-over" / "cont.csv")
    assert content["positive"] == ["S162", "S334", "S370"]


def test_a_panel_names_each_pathogen():
    files = (make(96, 24, 3), CASES / "panel" / "export.csv", "--control-target", "IC")
    refusal = run("decode", *files, expect=2).err
    assert "--panel" in refusal
    assert "--target" in refusal
    content, _ = decode(*files, "--panel")
    assert {name: each["positive"] for name, each in content["pathogens"].items()} == {
        "SARS-CoV-2": ["S5"],
        "FluA": ["S31"],
        "FluB": [],
        "RSV": ["S56", "S71"],
    }


def test_a_short_day_takes_the_first_places():
    sheet = ("--sample-sheet", CASES / "short-day" / "today.csv")
    assert "--partial" in run("design", make(384, 48, 4), *sheet, expect=2).err
    run("design", "d.json", *sheet, "--partial", "--out", "today.json")
    run("simulate", "today.json", "--k", 2, "--out", "results.csv", "--truth", "truth.csv")
    content, rows = decode("today.json", "results.csv")
    assert list(rows) == (CASES / "short-day" / "today.csv").read_text().split()[1:]
    truth = csv.DictReader(Path("truth.csv").read_text().splitlines())
    assert content["positive"] == [row["sample"] for row in truth]
