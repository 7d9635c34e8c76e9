"""Later rounds, by the app's forms. The day in a browser is in test_rounds_browser.py."""

import pytest

import poolsieve as ps
from app_driver import export, sheet, tab_on
from poolsieve import lab, runs
from poolsieve.runs._store._files import Upload

IDS = [f"T{1000 + j}" for j in range(200)]
POSITIVES = ["T1003", "T1058", "T1177"]


def new_run(workspace, ids):
    run = workspace.start(Upload("rack.csv", sheet(ids)))
    runs.plan(run, use_layout=True)
    runs.accept_plan(run)
    return run


def results_of(run, file, positives=POSITIVES, **options):
    return Upload(f"{file}.csv", export(run.folder / f"{file}.json", {"N": positives}, **options))


def called(run, call):
    return [row.sample for row in runs.results(run._setup.run(run.id)) if row.call == call]


@pytest.fixture
def run(tmp_path):
    settings = lab.Settings(target=["N"], control_target="IC", pool_size=10, volume=10)
    settings.write(tmp_path / "lab.toml")
    run = new_run(runs.Workspace(tmp_path), IDS)
    runs.add_results(run, results_of(run, "design"))
    return run


@pytest.fixture
def tab(run, tmp_path):
    return tab_on(tmp_path).open(f"runs/{run.id}/retests")


def test_typed_results_need_no_names_and_no_box_is_negative_unasked(run, tab):
    tab.send("start", how="alone")
    assert len(called(run, "waiting")) == 30
    design = ps.read_design(run.folder / "round2.json")
    typed = {f"result{design.sample_ids.index(name)}-0": "22,1" for name in POSITIVES}
    assert "R2P1 has no result" in tab.send("round_typed", expect=400, **typed).text
    assert (
        "must be a Ct" in tab.send("round_typed", expect=400, rest="n", **{"result0-0": "x"}).text
    )
    tab.send("round_typed", rest="negative", **{"result0-0": "i"})
    assert (called(run, "positive"), called(run, "retest")) == (POSITIVES, ["T1000"])
    assert "Round 3" in tab.text


def test_a_round_can_be_cancelled_and_its_results_taken_back(run, tab):
    tab.send("start").send("cancel_round")
    assert len(called(run, "retest")) == 30
    tab.send("start").send("round_files", results_of(run, "round2"))
    assert len(called(run, "retest")) < 15
    tab.step("retests").send("withdraw")
    assert len(called(run, "waiting")) == 30


def test_a_sample_that_the_guide_did_not_reach_is_not_cleared_by_its_empty_well(run, tab):
    tab.send("start", how="alone").step("round/2/guide").send("next")
    tab.step("retests").send("round_files", results_of(run, "round2", []))
    assert "Were all the samples pooled?" in tab.text
    tab.send("answer", answer="1")
    assert len(called(run, "retest")) >= 29


def test_a_tube_that_is_lost_before_its_retest_is_not_tested(run):
    runs.start_round(run, last=True)
    runs.exclude(run, "T1004", "dropped")
    runs.add_results(run, results_of(run, "round2"), round=2)
    assert called(run, "not tested") == ["T1004"]


def test_a_slip_in_a_later_round_is_marked_and_taken_back(run):
    runs.start_round(run, last=True)
    runs.add_results(run, results_of(run, "round2"), round=2)
    runs.record_slip(run, "T1000", "r2p1", put_in=False)
    assert [row.basis for row in runs.results(run)[:2]] == ["pooled", "alone"]
    runs.unmark(run, *runs.marks(run))
    assert [row.basis for row in runs.results(run)[:2]] == ["alone", "alone"]


def test_a_question_about_a_rounds_file_is_answered_for_that_round(run, tab):
    tab.send("start")
    name, data = results_of(run, "round2")
    tab.send(
        "round_files", (name, b"".join(r for r in data.splitlines(True) if b",R2P1," not in r))
    )
    assert "Some pools have no result" in tab.text
    tab.send("answer", answer="0")
    inputs = run._setup.run(run.id)._inputs
    assert (inputs.options, inputs.rounds[0].options) == ({}, {"allow_absent": True})


def test_two_rounds_on_one_plate_take_different_wells_and_a_cancelled_one_frees_its_own(run):
    second = new_run(run._setup, [f"U{j}" for j in range(1000, 1100)])
    runs.add_results(second, results_of(second, "design", ["U1001"]))
    host = new_run(run._setup, [f"V{j}" for j in range(1000, 1300)])
    ours, theirs = (runs.start_round(each, share_plate=host) for each in (run, second))
    wells = [well for each in (host.design, ours, theirs) for well in each.layout.pool_wells]
    assert len(set(wells)) == len(wells)
    runs.cancel_round(run)
    assert len(run._setup.run(host.id)._inputs.guests) == 1
    with pytest.raises(ValueError, match="cannot share"):
        runs.start_round(run, share_plate=second)


def test_one_plate_of_several_waits_and_is_replaced_alone(run):
    big = new_run(run._setup, [f"W{j}" for j in range(1000, 2000)])
    header, *rows = results_of(big, "design", ["W1001"]).data.splitlines(True)
    one, two = (
        Upload(
            f"{n}.csv",
            b"".join([header, *(r for r in rows if (int(r.split(b",")[1][1:]) > 96) == n)]),
        )
        for n in (False, True)
    )
    runs.add_results(big, one)
    assert (len(called(big, "waiting")), len(called(big, "retest"))) == (40, 10)
    runs.add_results(
        big, Upload("failed.csv", two.data.replace(b"27.00", b"Undetermined")), add=True
    )
    assert len(called(big, "retest")) == 50
    runs.withdraw_results(big, big.result_files[1])
    runs.add_results(big, two, add=True)
    assert (len(called(big, "retest")), len(called(big, "negative"))) == (10, 990)


def test_later_rounds_follow_a_partial_release_with_no_amendment(run):
    runs.release(run)
    runs.start_round(run, last=True)
    runs.add_results(run, results_of(run, "round2"), round=2)
    assert runs.release(run).samples == 30
    assert not run._state.amendments


def test_a_scheme_that_does_not_fit_the_design_still_leaves_retests(tmp_path):
    lab.Settings(target=["N"], control_target="IC", pool_size=10).write(tmp_path / "lab.toml")
    run = new_run(runs.Workspace(tmp_path), IDS)
    runs.add_results(run, results_of(run, "design"))
    lab.Settings(target=["N"], control_target="IC", scheme=[5, 1]).write(tmp_path / "lab.toml")
    runs.take_new_settings(run._setup.run(run.id))
    tab = tab_on(tmp_path).open(f"runs/{run.id}/retests")
    assert "There is no pooled round" in tab.text
    assert "Round 2: 30 tests" in tab.send("start").text


def test_a_panel_is_typed_with_a_box_for_each_pathogen(tmp_path):
    pathogens = {"Flu": ["A", "B"], "RSV": ["R"]}
    lab.Settings(
        pathogens=pathogens, control_target="IC", pool_size=10, positive_controls=["H12"]
    ).write(tmp_path / "lab.toml")
    run = new_run(runs.Workspace(tmp_path), IDS)
    data = export(run.folder / "design.json", {"A": ["T1001"], "B": ["T1001"], "R": ["T1002"]})
    runs.add_results(run, Upload("first.csv", data + b"H12,PC,A,25\nH12,PC,B,25\nH12,PC,R,25\n"))
    tab = tab_on(tmp_path).open(f"runs/{run.id}/retests").send("start", how="alone")
    tab.send("round_typed", rest="negative", **{"result1-0": "22.2", "result2-1": "21.9"})
    now = run._setup.run(run.id)
    found = [(row.sample, row.pathogen) for row in runs.results(now) if row.call != "negative"]
    assert found == [("T1001", "Flu"), ("T1002", "RSV")]
    assert runs.review(now).findings == []


def test_the_example_day_has_a_round(tmp_path):
    run = runs.Workspace(tmp_path)._start_example()
    runs.plan(run)
    runs.accept_plan(run)
    tab = tab_on(tmp_path).open(f"runs/{run.id}/results").send("example")
    tab.step("retests").send("start").send("round_example")
    assert len(called(run, "positive")) == 5


@pytest.mark.parametrize("is_voided", [False, True])
def test_the_reviewer_is_told_when_the_other_run_gives_up_a_shared_plate(run, is_voided):
    host = new_run(run._setup, [f"V{j}" for j in range(1000, 1100)])
    runs.start_round(run, last=True, share_plate=host)
    host, own = run._setup.run(host.id), results_of(host, "design", [])
    plate = Upload("plate.csv", own.data + results_of(run, "round2").data.partition(b"\n")[2])
    runs.add_results(host, plate)
    runs.add_results(run, plate, round=2)
    assert runs.review(run).findings == []
    runs.void(host, "contaminated") if is_voided else runs.add_results(host, own)
    assert [each.code for each in runs.review(run).findings] == ["shared-plate-withdrawn"]
