"""The guide, the marks, and the files for the bench."""

import poolsieve as ps
from app_driver import SAMPLES, called, export, set_up
from poolsieve import lab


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
