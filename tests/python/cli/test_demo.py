import csv
import re
import sys
from pathlib import Path

import pytest

from command_line import run
from pages import rows_of, sections
from paths import ROOT
from poolsieve.lab import Demo

LAB_DAY = ROOT / "docs" / "lab-day.md"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The folder and the output of a plain `poolsieve demo`, with the extras out of reach."""
    start = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(start)
        for extra in ("matplotlib", "distributed", "scipy", "pandas", "openpyxl"):
            patch.setitem(sys.modules, extra, None)
        ran = run("demo")
        assert Path.cwd().samefile(start)
    return start / "poolsieve-demo", ran.out


def positives(folder):
    with (folder / "calls.csv").open(newline="") as stream:
        return [row["sample"] for row in csv.DictReader(stream) if row["call"] == "positive"]


def test_the_demo_finds_its_positives_after_a_retest_and_leaves_its_files(demo):
    folder, out = demo
    assert positives(folder) == Demo("", seed=0).positives
    assert "Found 5 of 5, with 0 false positives" in out
    assert rows_of(sections(folder / "first_report.html")["retest"])
    assert not rows_of(sections(folder / "report.html")["retest"])
    listed = re.findall(r"^  (\S+) ", out.split("The files are in")[1], re.MULTILINE)
    assert {path.name for path in folder.iterdir()} == {*listed, "poolsieve-demo.txt"}


def test_the_manual_walks_through_the_commands_that_the_demo_ran(demo):
    page = re.sub(r"\\\n\s*", "", LAB_DAY.read_text(encoding="utf-8"))
    shown = re.findall(r"^poolsieve (?!demo).*", page, re.MULTILINE)
    assert shown == re.findall(r"^\$ (.*)", demo[1], re.MULTILINE)


def test_a_second_demo_replaces_only_its_own_files(demo, tmp_path):
    for path in demo[0].iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    (tmp_path / "notes.txt").write_text("mine")
    run("demo", "--out", tmp_path, "--seed", 1)
    assert positives(tmp_path) == Demo("", seed=1).positives != Demo("", seed=0).positives
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_real_design_is_never_replaced(tmp_path):
    (tmp_path / "design.json").write_text("real")
    assert "not from an earlier demo" in run("demo", "--out", tmp_path, expect=2).err
    assert "is a file" in run("demo", "--out", tmp_path / "design.json", expect=2).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["real"]
