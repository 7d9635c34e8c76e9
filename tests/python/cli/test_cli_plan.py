import csv
import json

import pytest

import poolsieve as ps
from command_line import run

QUICK = ("plan", "--prevalence", "2%", "--trials", 4)


def test_a_sheet_becomes_a_design_within_its_volumes(tmp_path):
    sheet, out, plot = tmp_path / "sheet.csv", tmp_path / "design.json", tmp_path / "plan.png"
    rows = [f"B{j:03},{25 if j == 7 else 500}" for j in range(40)]
    sheet.write_text("\n".join(["barcode,volume", *rows]))
    ran = run(*QUICK, "--sample-sheet", sheet, "--max-pools", 12, "--controls", "A1", "--out", out,
              "--plot", plot)  # fmt: skip
    design = ps.read_design(out)
    assert (design.sample_ids[7], design.n_pools, design.weights.max()) == ("B007", 12, 2)
    assert design.layout.pool_wells[0].name == "A2"
    assert "Recommended: balanced, 12 pools, weight 2" in ran.out
    assert "B007, has 25 uL" in ran.err
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_json_and_csv_hold_the_figures_of_python(tmp_path):
    loads = tmp_path / "loads.csv"
    loads.write_text("load\n3000\n50000\n7000000\n")
    options = (*QUICK, "--samples", 40, "--max-weight", 1, "--lod", 500, "--loads", loads)
    plan = ps.plan(
        samples=40,
        prevalence=0.02,
        max_weight=1,
        assay=ps.Assay(lod=500),
        load_distribution=[3e3, 5e4, 7e6],
        trials=4,
    )
    assert plan.design.pool_sizes.max() <= 6
    found = json.loads(run(*options, "--format", "json").out)
    assert (found["format_version"], found["expected_tests"]) == (1, plan.expected_tests)
    assert found["at_twice_prevalence"]["prevalence"] == 0.04
    assert [each["name"] for each in found["alternatives"]] == [x.name for x in plan.alternatives]
    first = next(csv.DictReader(run(*options, "--format", "csv").out.splitlines()))
    assert (first["recommended"], float(first["expected_tests"])) == ("yes", plan.expected_tests)


def test_a_design_file_is_replaced_only_by_force(tmp_path):
    out = tmp_path / "design.json"
    out.write_text("precious")
    options = (*QUICK, "--samples", 20, "--max-weight", 1, "--out", out)
    assert "--force" in run(*options, expect=2).err
    assert out.read_text() == "precious"
    run(*options, "--force")
    assert ps.read_design(out).n_samples == 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--max-pools", 2, "--max-pool-size", 5), "--max-pools 8, or --max-pool-size 20"),
        (("--min-sensitivity", "99.9%"), "--min-sensitivity 0.991"),
        (("--min-sensitivity", "most"), "--min-sensitivity must be a share"),
        (("--plot", "plan.docx"), ".png"),
    ],
)
def test_refusals_speak_in_flags(arguments, message):
    assert message in run(*QUICK, "--samples", 40, *arguments, expect=2).err


def test_a_panel_takes_a_prevalence_for_each_pathogen():
    options = ("plan", "--samples", 40, "--max-weight", 1, "--trials", 4)
    options += ("--prevalence", "FluA=2%", "--prevalence", "RSV=0.005")
    found = json.loads(run(*options, "--format", "json").out)["pathogens"]
    assert {name: each["prevalence"] for name, each in found.items()} == {
        "FluA": 0.02,
        "RSV": 0.005,
    }
    assert "RSV       0.5%" in run(*options).out


def test_a_plan_says_which_model_a_kits_lod_means():
    options = (*QUICK, "--samples", 40, "--max-weight", 1, "--lod", 250)
    assert "plan with --detection poisson" in run(*options).err
    counted = json.loads(run(*options, "--detection", "poisson", "--format", "json").out)
    assert counted["assay"]["detection"] == "poisson"
    assert "250 copies/mL amplifies 95% of the time" in counted["notes"][-1]


def test_the_flags_for_the_whole_cost_reach_the_plan():
    options = ("--samples", 96, "--channels", 8, "--rounds", 3, "--confirm", "--ct-cutoff", 37)
    options += ("--test-cost", 20, "--hour-cost", 30)
    plan = ps.plan(
        samples=96,
        prevalence=0.02,
        trials=4,
        channels=8,
        rounds=3,
        confirm=True,
        ct_cutoff=37,
        test_cost=20,
        hour_cost=30,
    )
    rows = list(csv.DictReader(run(*QUICK, *options, "--format", "csv").out.splitlines()))
    assert list(rows[0])[-5:] == ["recommended", "rounds", "strokes", "hours", "cost"]
    assert float(rows[0]["cost"]) == plan.cost
    assert f"{plan.cost:,.2f}" in run(*QUICK, *options).out
