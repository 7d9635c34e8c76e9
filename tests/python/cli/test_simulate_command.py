import csv
import json

import pytest

import poolsieve as ps
from command_line import run
from exports import save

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


def test_cts_that_decode_would_not_count_are_pointed_out(design):
    assert "--ct-cutoff" in run("simulate", design, "--k", 3, "--ct-at-lod", 65).err


@pytest.mark.parametrize(
    "options", [[], ["--k", 1, "--prevalence", 0.1], ["--k", 97], ["--k", 1, "--lod", -1]]
)
def test_bad_options(options, design):
    assert "Error:" in run("simulate", design, *options, expect=2).err


def test_the_design_is_never_overwritten(design):
    run("simulate", design, "--k", 1, "--out", design, expect=2)
    assert ps.read_design(design) == DESIGN
