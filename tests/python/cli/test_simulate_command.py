import csv
import json

import pytest

import poolsieve as ps
from command_line import run
from exports import save
from poolsieve import lab

DESIGN = ps.designs.constant_weight(samples=96, pools=32, weight=4, seed=1).replace(
    pool_ids=[f"-{n} x" for n in range(32)]
)


@pytest.fixture
def design(tmp_path):
    ps.write_design(DESIGN, tmp_path / "design.json")
    return tmp_path / "design.json"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("readout", ["ct", "binary"])
def test_decode_reads_what_simulate_writes(readout, design, tmp_path):
    results, truth = tmp_path / "results.csv", tmp_path / "truth.csv"
    options = ["--k", 2, "--seed", 3, "--lod", 1, "--readout", readout]
    ran = run("simulate", design, *options, "--out", results, "--truth", truth)
    expected = ps.simulate(DESIGN, ps.Assay(lod=1), k=2, readout=readout, seed=3)
    read = ps.read_results(results, DESIGN)
    assert read.positive.tolist() == expected.results.positive.tolist()
    assert read.ct == pytest.approx(expected.results.ct, abs=0.005, nan_ok=True)
    positives = [DESIGN.sample_ids[j] for j in expected.support]
    assert [row["sample"] for row in rows(truth)] == positives
    assert ", ".join(positives) in ran.err
    assert (
        json.loads(run("decode", design, results, "--format", "json").out)["support"] == positives
    )
    assert run("simulate", design, *options).out == results.read_text()


def test_past_loads_and_a_prevalence(design, tmp_path):
    loads, truth = save(tmp_path, "ct\n25\n"), tmp_path / "truth.csv"
    run("simulate", design, "--prevalence", 1, "--loads", loads, "--truth", truth)
    assert [row["ct_alone"] for row in rows(truth)] == ["25.00"] * 96


@pytest.mark.parametrize(("ct", "code"), [(65, "simulated-late-ct"), (5, "simulated-early-ct")])
def test_cts_that_decode_would_not_count_are_pointed_out(ct, code, design):
    (finding,) = lab.simulate(design, k=3, assay=ps.Assay(ct_at_lod=ct)).findings
    assert finding.code == code
    assert finding.message in run("simulate", design, "--k", 3, "--ct-at-lod", ct).err


@pytest.mark.parametrize("k", [0, 3])
def test_a_truth_can_be_simulated_again(k, design, tmp_path):
    first, again = tmp_path / "first.csv", tmp_path / "again.csv"
    run("simulate", design, "--k", k, "--truth", first)
    run("simulate", design, "--from-truth", first, "--truth", again)
    assert [row["load"] for row in rows(again)] == [row["load"] for row in rows(first)]
    run("simulate", design, "--from-truth", first, "--k", 1, expect=2)


@pytest.mark.parametrize(
    "options", [[], ["--k", 1, "--prevalence", 0.1], ["--k", 97], ["--k", 1, "--lod", -1]]
)
def test_bad_options(options, design):
    assert "Error:" in run("simulate", design, *options, expect=2).err


def test_the_design_is_never_overwritten(design):
    run("simulate", design, "--k", 1, "--out", design, expect=2)
    assert ps.read_design(design) == DESIGN


@pytest.mark.parametrize("readout", ["ct", "binary"])
def test_a_panel_has_its_own_positives_for_each_pathogen(readout, design, tmp_path):
    results, truth = tmp_path / "results.csv", tmp_path / "truth.csv"
    panel = ["--pathogen", "Flu=FluA,FluB", "--pathogen", "RSV", "--control-target", "IC"]
    options = ["--k", 1, "--lod", 1, "--readout", readout, "--out", results, "--truth", truth]
    run("simulate", design, *panel, *options)
    assert [row["target"] for row in rows(results)] == ["FluA", "FluB", "RSV", "IC"] * 32
    infected = {row["pathogen"]: [row["sample"]] for row in rows(truth)}
    assert infected["Flu"] != infected["RSV"]
    decoded = json.loads(run("decode", design, results, *panel, "--format", "json").out)
    assert {name: each["support"] for name, each in decoded["pathogens"].items()} == infected


def test_each_pathogen_can_have_its_prevalence(design, tmp_path):
    shares = ["--prevalence", "Flu=100%", "--prevalence", "RSV=0"]
    run("simulate", design, *shares, "--truth", tmp_path / "truth.csv")
    assert [row["pathogen"] for row in rows(tmp_path / "truth.csv")] == ["Flu"] * 96
    assert "for Covid" in run("simulate", design, *shares, "--pathogen", "Covid", expect=2).err
    assert "NAME=SHARE" in run("simulate", design, *shares, "--prevalence", 0.1, expect=2).err


def test_one_settings_file_serves_simulate_and_decode(design, tmp_path):
    lab = ["--settings", save(tmp_path, 'target = ["N", "E"]\ncontrol_target = "MS2"', "lab.toml")]
    ran = run("simulate", design, "--k", 1, *lab, "--out", tmp_path / "results.csv")
    decoded = run("decode", design, tmp_path / "results.csv", *lab, "--format", "json")
    assert f"samples: {json.loads(decoded.out)['support'][0]}." in ran.err
