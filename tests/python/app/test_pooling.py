"""The guide, the marks, and the files for the bench."""

import pytest

import poolsieve as ps
from app_driver import SAMPLES, called, export, set_up
from poolsieve import lab, runs
from poolsieve.runs import _samples
from poolsieve.runs._store._files import Upload
from racks import pool_wells, scan


def test_the_guide_shows_the_wells_of_the_design_and_checks_tubes(pooled):
    design = ps.read_design(pooled.design)
    pooled.step("guide").send("next")
    wells = ", ".join(design.layout.pool_wells[i].name for i in design.pools_of(1))
    assert "Take T1001 from R1 , position A2" in pooled.text
    assert f"Into {wells} of Pools1 , 10 \u00b5L each" in pooled.text
    # The neighbour's tube is wrong until this one has been scanned.
    for barcode, why in ("T1002", "comes later"), ("T1000", "already"), ("Z9", "not pooled"):
        pooled.send("next", barcode=barcode, expect=400)
        assert why in pooled.text
        assert "Take T1001" in pooled.text
    assert "right tube" in pooled.send("next", barcode="T1001").text
    assert "\u2713 right tube" not in pooled.send("next", barcode="T1003", expect=400).text
    assert "Take T1002" in pooled.send("next", barcode="T1002").text
    assert "Take T1001" in pooled.send("back").text
    assert "All 96 samples are done" in pooled.send("jump", sample=SAMPLES[-1]).send("next").text


def test_two_tabs_cannot_skip_a_sample(pooled, new_tab):
    other = new_tab().open(pooled.step("guide").address)
    pooled.send("next")
    assert "Take T1001" in other.send("next", expect=409).text


def test_marks_at_the_bench_reach_the_calls(pooled):
    design = ps.read_design(pooled.design)
    own = design.layout.pool_wells[design.pools_of(5)[0]].name
    pooled.step("guide").send("exclude", reason="clotted")
    assert "Do not pipette" in pooled.text
    assert "Skip T1000" in pooled.text
    assert "Take T1001" in pooled.send("next", barcode="T1001").text
    pooled.send("put_in", sample="T1005", pool=own, expect=400)
    pooled.send("left_out", sample="T1005", pool=own)
    pooled.step("results").send("replace", ("run.csv", export(pooled.design, {"N": ["T1040"]})))
    pooled.send("answer", answer="0")
    assert called(pooled.fetch("reports/1/calls.csv").data, "not tested") == ["T1000"]
    assert "clotted" in pooled.fetch("reports/1/report.html").text
    assert "T1005 was left out of" in pooled.text
    assert "not recorded as pooled" not in pooled.text
    assert pooled.fetch("sample?id=T1005").text.count('class="pool"') == 3
    assert "that T1000 went into" in pooled.send("unmark").text  # The guide skipped it.
    pooled.send("answer", answer="0")
    assert called(pooled.fetch("reports/2/calls.csv").data, "not tested") == []


def test_samples_that_the_guide_never_reached_are_not_called_without_asking(pooled):
    pooled.step("guide").send("jump", sample="T1093").send("exclude", sample="T1094", reason="dry")
    assert "marked as not tested: T1094" in pooled.step("pooling").text
    pooled.step("results").send("replace", ("run.csv", export(pooled.design, {"N": ["T1040"]})))
    assert "that T1093, T1095 went into" in pooled.text
    assert pooled.fetch("reports/1/calls.csv").status_code == 404
    pooled.send("answer", answer="1")
    assert called(pooled.fetch("reports/1/calls.csv").data, "not tested") == SAMPLES[93:]
    assert "not recorded as pooled" not in pooled.text
    assert "Were all the samples pooled?" in pooled.send("unmark").text
    assert pooled.fetch("reports/2/calls.csv").status_code == 404


def test_a_new_setup_is_taken_only_when_asked_and_leaves_the_volumes(pooled, folder):
    worklist = pooled.fetch("worklist/tecan").data
    set_up(folder, volume=20, instrument="cfx", dyes={"N": "FAM", "IC": "HEX"})
    assert "Download the plate setup" not in pooled.step("pooling").text
    assert "Download the plate setup" in pooled.send("new_settings").text
    (expected,) = lab.plate_setup(pooled.design, settings=folder / "lab.toml").files.values()
    assert pooled.fetch("plate-setup/1").data == expected
    assert pooled.fetch("worklist/tecan").data == worklist
    assert (pooled.files / "out" / "worklist-tecan.gwl").read_bytes() == worklist


@pytest.fixture
def fives(folder, new_tab, tmp_path):
    """On the final plan of a scan with three gaps, as pools of 5 by eight channels."""
    settings = {"target": ["N"], "control_target": "IC", "robot": "sheet"}
    lab.Settings(pool_size=5, channels=8, **settings).write(folder / "lab.toml")
    gaps = {("R1", "B2"): "NO TUBE", ("R1", "E7"): "NO READ", ("R1", "H12"): ""}
    tab = new_tab().open("").send("start", ("rack.csv", scan(tmp_path, changes=gaps).read_bytes()))
    assert "Next: use pools of 5" in tab.text
    tab.send("layout").send("accept").design = folder / "runs" / tab.run / "design.json"
    return tab


def test_pools_of_5_by_eight_channels_reach_the_right_calls(fives):
    assert "must be empty: R1 E7" in fives.step("guide").text
    for column in range(1, 13):
        into = (column - 1) // 5 + 1
        assert f"Take column A{column}-H{column} from R1" in fives.text
        assert f"Into A{into}-H{into} of Pools1" in fives.text
        assert ("must be empty" in fives.text) == (column in (1, 2, 7, 12))
        fives.send("next")
    assert "All 12 columns are done" in fives.text
    # As the bench gives it: B3 is positive, and its five columns went into column 1.
    wells = [f"{row}{column}" for row in "ABCDEFGH" for column in (1, 2, 3)]
    rows = [f"{well},N,{27 if well == 'B1' else 'Undetermined'}\n{well},IC,27\n" for well in wells]
    fives.step("results").send(
        "replace", ("run.csv", ("well,target,ct\n" + "".join(rows)).encode())
    )
    calls = fives.fetch("reports/1/calls.csv").data
    assert sorted(called(calls, "retest")) == ["R1-B1x", "R1-B3x", "R1-B4x", "R1-B5x"]
    assert len(called(calls, "negative")) == 89
    rows = [
        f"R1-B{at}x,N,{25 if at == 3 else 'Undetermined'}\nR1-B{at}x,IC,27\n" for at in (1, 3, 4, 5)
    ]
    runs.add_retests(
        run := runs.Workspace(fives.design.parents[2]).run(fives.run),
        Upload("alone.csv", ("sample,target,ct\n" + "".join(rows)).encode()),
    )
    calls = fives.fetch(f"reports/{run._state.reports[-1].number}/calls.csv").data
    assert (called(calls, "positive"), len(called(calls, "negative"))) == (["R1-B3x"], 92)


def test_any_tube_checks_its_column_and_a_marked_one_is_taken_out(fives):
    fives.step("guide").send("next", barcode="R1-C2x", expect=400)
    assert "right column" in fives.send("next", barcode="R1-G1x").text
    fives.send("exclude", sample="R1-D2x", reason="clotted").send("next", barcode="R1-A2x")
    assert "First take out R1-D2x from D2" in fives.text
    assert "14 of 93 samples done" in fives.send("next").step("pooling").text


def test_a_late_tube_takes_a_gap_until_pipetting_has_begun(fives, new_tab):
    fives.send("late", barcodes="R1-A1x", expect=400)
    assert "LATE1 in R1 B2" in fives.send("late", barcodes="LATE1\r\n").text
    assert "Late tubes: LATE1" in fives.step("samples").text
    other = new_tab().open(fives.step("pooling").address)
    assert "must be empty" not in fives.step("guide").send("next").text
    assert "Pipetting has begun" in other.send("late", barcodes="LATE2", expect=400).text


def test_a_late_tube_that_the_worklist_lacked_gets_no_call_without_asking(fives):
    fives.fetch("worklist/csv")
    assert "Throw the old files" in fives.send("late", barcodes="LATE1").text
    fives.step("results").send("replace", ("run.csv", export(fives.design, {"N": []})))
    assert "that LATE1 went into" in fives.text


def test_racks_in_several_files_keep_their_columns_and_unread_tubes(folder, tmp_path):
    folder.mkdir()
    lab.Settings(pool_size=5, channels=8, test_alone="rush").write(folder / "lab.toml")
    rush = {"rush": lambda _, well: "yes" * (well == "C3")}
    unread = {("R1", "E7"): "NO READ", ("R2", "A1"): "NO READ"}
    run = runs.Workspace(folder).start(
        [scan(tmp_path, (rack,), unread, extra=rush) for rack in ("R1", "R2")]
    )
    _samples.type_tube(run, "TYPED", "R1", "E7")
    runs.plan(run, use_layout=True)
    assert run.design.origin["take_out"] == [["R2", "A1"]]
    assert run.design.sample_ids[-2:] == ("R1-C3x", "R2-C3x")
    assert pool_wells(run.design)["TYPED"] == {("Pools1", "E2")}
