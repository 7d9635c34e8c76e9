import json
import os
import subprocess
import sys

import pytest

import poolsieve as ps
from command_line import run

SHAPE = ("--pools", 6, "--weight", 2)


@pytest.fixture
def sheet(tmp_path):
    path = tmp_path / "sheet.csv"
    rows = [f"00{j},Rack,A{j},{40 + j}" for j in range(1, 10)]
    path.write_text("\n".join(["barcode,plate,well,volume", *rows]))
    return path


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("balanced", {"pools": 12, "weight": 3, "seed": 2}),
        ("constant_weight", {"pools": 12, "weight": 3}),
        ("bernoulli", {"pools": 12, "p": 0.3, "seed": 1}),
        ("reed_solomon", {"pools": 15, "weight": 3}),
        ("array", {"rows": 4, "columns": 5}),
        ("hypercube", {"side": 3, "dimensions": 3}),
        ("dorfman", {"pool_size": 5}),
    ],
)
def test_every_kind_is_the_design_that_python_makes(tmp_path, kind, options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    out = tmp_path / "design.json"
    run("design", "--samples", 25, "--kind", kind.replace("_", "-"), *flags, "--out", out)
    saved = ps.read_design(out)
    assert saved == getattr(ps.designs, kind)(samples=25, **options)
    assert saved.origin["kind"] == kind


@pytest.mark.parametrize("kind", ["saffron", "splitting", "noisy_splitting"])
def test_the_baselines_take_k(tmp_path, kind):
    out = tmp_path / "design.json"
    run("design", "--samples", 64, "--kind", kind, "--pools", 200, "--k", 2, "--out", out)
    assert ps.read_design(out) == getattr(ps.designs, kind)(samples=64, pools=200, k=2)


def test_a_sheet_gives_ids_and_wells_and_controls_stay_free(tmp_path, sheet):
    out = tmp_path / "design.json"
    run("design", "--sample-sheet", sheet, *SHAPE, "--plate-size", 384, "--controls", "a01, A3",
        "--controls", "P24", "--out", out)  # fmt: skip
    design = ps.read_design(out)
    layout = design.layout
    assert (design.sample_ids[6], layout.sample_wells[6]) == ("007", ps.Well("Rack", "A7"))
    assert layout.sample_volumes[6] == 47
    assert [well.name for well in layout.pool_wells[:3]] == ["A2", "A4", "A5"]
    assert [well.name for well in layout.control_wells] == ["A1", "A3", "P24"]


def test_a_design_file_is_replaced_only_by_force_and_an_input_never(tmp_path, sheet):
    out = tmp_path / "design.json"
    out.write_text("precious")
    assert "--force" in run("design", "--samples", 9, *SHAPE, "--out", out, expect=2).err
    assert out.read_text() == "precious"
    run("design", "--samples", 9, *SHAPE, "--out", out, "--force")
    assert ps.read_design(out).n_samples == 9
    ran = run("design", "--sample-sheet", sheet, *SHAPE, "--out", sheet, "--force", expect=2)
    assert "input" in ran.err


def test_an_existing_design_is_described_and_exported(tmp_path):
    theirs, pairs = tmp_path / "theirs.csv", tmp_path / "pairs.csv"
    theirs.write_text("pool,sample\nX,ann\nX,bob\nY,ann\nY,bob\nY,cy\n")
    found = json.loads(run("design", theirs, "--format", "json", "--out", pairs).out)
    assert found["indistinguishable"] == [["ann", "bob"]]
    assert (found["format_version"], found["largest_overlap"], found["pools"]) == (1, 2, 2)
    assert pairs.read_text() == theirs.read_text() == run("design", theirs, "--format", "csv").out
    assert "ann, bob" in run("design", theirs).out


def test_an_existing_design_takes_a_sheet_and_new_wells_and_keeps_the_rest(tmp_path, sheet):
    first, second, third = (tmp_path / f"{name}.json" for name in "abc")
    run("design", "--samples", 9, *SHAPE, "--controls", "A1", "--out", first)
    assert "S1 is now 001" in run("design", first, "--sample-sheet", sheet, "--out", second).err
    run("design", second, "--plate-size", 384, "--out", third)
    design = ps.read_design(third)
    assert (design.to_matrix() == ps.read_design(first).to_matrix()).all()
    assert (design.layout.plate_size, design.layout.pool_wells[0].name) == (384, "A2")
    assert design.layout.sample_wells[0] == ps.Well("Rack", "A1")


def test_a_reordered_sheet_cannot_swap_the_samples_of_a_design(tmp_path, sheet):
    out = tmp_path / "design.json"
    run("design", "--sample-sheet", sheet, *SHAPE, "--out", out)
    header, *rows = sheet.read_text().splitlines()
    sheet.write_text("\n".join([header, *reversed(rows)]))
    assert "same order" in run("design", out, "--sample-sheet", sheet, expect=2).err


def test_faults_and_lost_wells_are_warned_of(tmp_path):
    ran = run("design", "--samples", 30, "--kind", "bernoulli", "--pools", 4, "--p", 0.1,
              "--controls", "H12", "--out", tmp_path / "design.csv")  # fmt: skip
    assert "in no pool" in ran.err
    assert "keeps no wells" in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (SHAPE, "--samples or --sample-sheet"),
        (("--samples", 9), "needs --pools and --weight"),
        (("--samples", 9, *SHAPE, "--rows", 3), "does not use --rows"),
        (("--samples", 9, "--kind", "magic"), "must be one of"),
        (("--samples", 9, *SHAPE, "--plate-size", 100), "384"),
        (("--samples", 9, *SHAPE, "--controls", "P24"), "not on a 96-well plate"),
        (("--samples", 9, *SHAPE, "--out", "no/such/folder.json"), "does not exist"),
        (("old.json", "--pools", 3), "--pools is for a new design"),
    ],
)
def test_bad_requests_name_the_fix(arguments, message):
    assert message in run("design", *arguments, expect=2).err


def test_samples_must_agree_with_the_sheet(sheet):
    ran = run("design", "--sample-sheet", sheet, "--samples", 8, *SHAPE, expect=2)
    assert "has 9 samples" in ran.err


def test_redirected_data_keeps_its_ids_in_any_locale(tmp_path):
    sheet = tmp_path / "samples.csv"
    sheet.write_text("sample\nZo\u00eb1\n\u041d2\n", encoding="utf-8")
    options = ["--sample-sheet", sheet, "--kind", "dorfman", "--pool-size", "2", "--format", "csv"]
    ran = subprocess.run(
        [sys.executable, "-m", "poolsieve", "design", *options],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert ran.stdout.decode().split() == ["pool,sample", "P1,Zo\u00eb1", "P1,\u041d2"]
