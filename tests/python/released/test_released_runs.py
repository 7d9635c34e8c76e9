"""Promise 2, for the folder of the app: a released run shows as it was, and can go on."""

import shutil

import pytest

from app_driver import called, tab_on
from command_line import run as run_command
from paths import ROOT
from poolsieve import runs


@pytest.mark.parametrize("recorded", sorted(ROOT.glob("tests/python/released/*/app")))
def test_a_run_opens_whole_and_decodes_again(recorded, tmp_path):
    tab = tab_on(shutil.copytree(recorded, tmp_path / "app"))
    [run] = (recorded / "runs").iterdir()
    assert "T1040" in tab.open(f"runs/{run.name}/results").text
    for step in ("samples", "plan", "pooling", "guide", "retests", "report"):
        assert tab.step(step).status == 200, step
    for name in ("report.html", "calls.csv", "calls.json"):
        assert tab.fetch(f"reports/2/{name}").data == (run / "reports/002" / name).read_bytes()

    calls = tab.step("retests").send("withdraw").fetch("reports/3/calls.csv").data
    listed = [called(calls, call) for call in ("positive", "retest", "not tested")]
    assert listed == [["T1040"], ["T1007"], ["T1093"]]


@pytest.mark.parametrize("recorded", sorted(ROOT.glob("tests/python/released/*/lab-folder")))
def test_a_history_is_whole_and_gives_what_was_released(recorded, tmp_path):
    folder = shutil.copytree(recorded, tmp_path / "lab")
    assert run_command("verify", folder).code == 0
    [own] = (recorded / "runs").iterdir()
    run = runs.Workspace(folder).run(own.name)
    assert runs.lims_file(run) == (recorded.parent / "lims.csv").read_bytes()
    assert "A-1" in run_command("find", "T1040", folder).out
    tab = tab_on(folder).open(f"runs/{own.name}/results")
    for step in ("samples", "plan", "pooling", "guide", "retests", "report", "history"):
        assert tab.step(step).status == 200, step
