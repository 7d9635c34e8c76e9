import subprocess
import sys

import pytest

import poolsieve as ps
from command_line import run
from plates import awkward_design, random_design
from poolsieve import lab


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ps.write_design(random_design(12, 6, 2), "design.json")
    (tmp_path / "pairs.csv").write_text("pool,sample\nP1,a\nP1,b\nP2,b\n")
    return tmp_path


def test_data_goes_to_standard_output_and_the_summary_to_standard_error():
    ran = run("worklist", "design.json", "--volume", 20)
    assert ran.out.startswith("source_plate,source_well,destination_plate,destination_well,volume")
    assert len(ran.out.splitlines()) == 1 + 24
    for fact in ("24 transfers of 20 uL", "sample gives 40 uL", "pool gets 80 uL"):
        assert fact in ran.err
    assert "Warning" not in ran.err


@pytest.mark.parametrize(
    ("arguments", "content"),
    [
        (["w.csv"], "Rack1,A1,Pools1,"),
        (["w.GWL", "--liquid-class", "Serum"], "A;Rack1;;;1;;10.00;Serum;;;"),
        (["w.txt", "--format", "tecan"], "A;Rack1;;;1;;10.00;;;;"),
        (["w.html"], "<h1>Pooling sheet"),
        (["w.py", "--format", "ot2", "--mount", "right"], 'MOUNT = "right"'),
        (["w.py", "--format", "flex"], '"robotType": "Flex"'),
    ],
)
def test_each_format_is_written(folder, arguments, content):
    assert run("worklist", "design.json", "--out", *arguments).out == ""
    assert content in (folder / arguments[0]).read_text(encoding="utf-8")


def test_a_gwl_on_standard_output_keeps_its_encoding_and_line_ends():
    ps.write_design(awkward_design("Café"), "other.json")
    command = [sys.executable, "-m", "poolsieve", "worklist", "other.json", "--format", "tecan"]
    assert b"\r\nA;Caf\xe9;" in subprocess.run(command, capture_output=True, check=True).stdout


def test_a_design_without_wells_gets_them_with_a_warning():
    ran = run("worklist", "pairs.csv", "--sample-order", "columns")
    assert "Samples1,B1,Pools1,A2,10,b,P2," in ran.out
    assert "Warning: The design has no wells for its samples" in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "w.py"], "needs --format ot2 or --format flex"),
        (["-o", "w.gwl", "--format", "csv"], "needs --format tecan"),
        (["-o", "w.xlsx"], "cannot be saved as .xlsx"),
        (["-o", "w.csv", "--pipette", "p20_single_gen2"], "csv does not use --pipette"),
        (["--format", "ot2", "--pool-labware", "plate"], "needs --well-capacity"),
        (["-o", "old.csv", "--volume", 1500], "over the well capacity"),
        (["-o", "old.csv", "--sample-volume", 15], "too little of b"),
        (["-o", "pairs.csv"], "one of the input files"),
        (["-o", "absent/w.csv"], "w.csv: No such file"),
    ],
)
def test_a_refusal_changes_no_file(folder, arguments, message):
    (folder / "old.csv").write_text("old")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    ran = run("worklist", "pairs.csv", *arguments, expect=2)
    assert message in ran.err
    assert ran.out == ""
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_summary_gives_the_tips_and_the_time():
    ran = run("worklist", "design.json", "--format", "ot2", "--tip-per", "sample", "--mix", 4)
    assert "18 tips in 1 rack and roughly 10 min, with 1 pause" in ran.err
    assert "(assuming one channel on a robot, 16 s a tip" in ran.err
    assert "OT-2 app" in ran.err


def test_settings_choose_the_robot_and_give_way_where_they_do_not_apply(folder):
    lab.Settings(robot="flex", mount="right", volume=20, sample_order="columns").write("lab.toml")
    run("worklist", "design.json", "--settings", "lab.toml", "-o", "w.py")
    assert 'MOUNT = "right"' in (folder / "w.py").read_text()
    run("worklist", "design.json", "--settings", "lab.toml", "-o", "w.gwl")
    assert ";20.00;" in (folder / "w.gwl").read_text()
