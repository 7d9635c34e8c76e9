"""What a reviewer sees and decides, on the made-up day of 20 samples in 4 pools."""

import shutil

import pytest

import poolsieve as ps
from app_driver import called
from paths import ROOT
from poolsieve import lab, runs

DAY = ROOT / "tests/python/cases/day"


def case(name):
    return name, (DAY / name).read_bytes()


@pytest.fixture
def day(folder, new_tab):
    settings = lab.Settings.read(DAY / "lab.toml")
    layout = shutil.copy(DAY / "design.json", folder / "layout.json")
    lab.Settings(**vars(settings) | {"layout": layout}).write(folder / "lab.toml")
    ids = "\n".join(["barcode", *ps.read_design(layout).sample_ids])
    tab = new_tab().open("").send("start", ("rack.csv", ids.encode()))
    return tab.step("plan").send("layout").send("accept").step("results")


def newest(tab, folder, call):
    return called(max(folder.glob(f"runs/{tab.run}/reports/*/calls.csv")).read_bytes(), call)


def test_a_cutoff_for_the_pools_does_not_reach_the_retests(day, folder):
    day.send("replace", case("pools.csv")).send("cutoff", cutoff="35")
    day.step("retests").send("files", case("ret_weak_second.csv"))
    assert newest(day, folder, "positive") == ["V01", "V02"]
    assert "36.0 measured" in day.step("results").text


def test_plain_pools_are_listed_by_pool_with_their_controls(day):
    text = day.send("replace", case("pools.csv")).text
    assert "1 positive pool 5 to retest" in text
    assert text.index("Pool P1 in A1: Ct 24.0") < text.index("V01")
    assert "pools.csv H12 M 27.0" in text


@pytest.fixture
def stopped(day):
    """No retest explains the strong pool."""
    day.send("replace", case("pools.csv")).step("retests").send("files", case("ret_allneg.csv"))
    return day.step("report")


def test_a_stop_is_accepted_with_a_reason_that_the_report_shows(stopped, folder):
    assert "Release 15 samples" in stopped.text
    stopped.send("accept", reason=" ", expect=400)
    assert "Release 20 samples" in stopped.send("accept", reason="a splash was seen").text
    assert "20 of 20 samples released" in stopped.send("release").text
    assert "a splash was seen" in stopped.fetch("releases/1/report.html").text
    assert runs.find(runs.Workspace(folder), "V01")[0].results[0].words == "negative alone"


def test_a_stop_cannot_be_accepted_ahead_of_the_results_that_it_waits_for(day):
    name, data = case("pools.csv")
    day.send("replace", (name, data.replace(b"PC,M,27", b"PC,M,Undetermined"))).step("report")
    assert "would change no call" in day.send("accept", reason="in a hurry", expect=400).text
    assert day.fetch("reports/2/calls.csv").status_code == 404
    assert "in a hurry" not in day.step("history").text


def test_an_acceptance_goes_with_the_results_that_it_was_about(stopped, folder):
    stopped.send("accept", reason="a splash was seen").step("retests").send("withdraw")
    stopped.send("files", case("ret_allneg.csv"))
    assert len(newest(stopped, folder, "retest")) == 5


def test_more_results_can_follow_an_acceptance(stopped, folder):
    stopped.send("accept", reason="a splash was seen").step("retests")
    stopped.send("files", case("ret_weak_second.csv"))
    assert "V01" in newest(stopped, folder, "positive")


def test_a_column_that_could_change_a_call_is_a_question(day, folder):
    header, *rows = (DAY / "pools.csv").read_text().splitlines()
    repeats = ["25.0" if ",P2,M," in row else row.rpartition(",")[2] for row in rows]
    table = "\n".join(map(",".join, zip([header, *rows], ["Repeat", *repeats], strict=True)))
    assert (
        "Which column has the Cts or results?"
        in day.send("replace", ("x.csv", table.encode())).text
    )
    day.send("answer", answer="0")
    assert len(newest(day, folder, "retest")) == 10


def test_a_lot_is_offered_again_and_can_be_corrected(day, folder):
    day.send("replace", case("pools.csv"), lot="L7")
    assert 'name="lot" value="L7"' in day.step("retests").html
    day.step("report").send("lot", lot="L8")
    assert "Corrected the lot L7 of pools.csv, lot L8" in day.step("history").text
    charts = runs.control_charts(runs.Workspace(folder))
    assert [(c.control, c.lot, c.points[0].ct) for c in charts if c.target == "M"] == [
        ("positive", "L8", 27)
    ]
