"""From the rack scans to a final design."""

import threading

import pytest

import poolsieve as ps
from app_driver import SAMPLES, set_up, sheet
from poolsieve import lab, runs


def test_a_file_for_each_rack_makes_one_run(tab, folder):
    racks = [(f"rack {n}.csv", f"well,barcode\nA1,X{n}1\nB2,X{n}2\n".encode()) for n in (1, 2, 3)]
    tab.send("start", *racks[:2]).send("add", racks[2])
    assert "6 samples in 3 racks" in tab.text
    tab.send("add", ("again.csv", racks[0][1]), expect=400)
    assert "'X11' is in both 'rack 1.csv' and 'again.csv'" in tab.text
    tab.step("plan").send("layout")
    design = ps.read_design(folder / "runs" / tab.run / "design.json")
    assert design.sample_ids == ("X11", "X12", "X21", "X22", "X31", "X32")
    assert str(design.layout.sample_wells[-1]) == "rack 3 B2"


def test_a_tube_that_was_not_read_can_be_typed_in(tab, folder):
    set_up(folder, sample_id_column="Code")
    tab.send("start", ("scan.csv", b"well,Code\nA1,X1\nA2,NO READ\nA3,X3\nA4,NO READ\n"))
    assert "X1" in tab.send("tube", barcode="X1", well="A2", expect=400).text
    assert "A3" in tab.send("tube", barcode="X2", well="A3", expect=400).text
    tab.send("tube", barcode="X2", well="a02").send("tube", barcode="X4", well="A4")
    assert "4 samples in 1 rack" in tab.text
    tab.step("plan").send("layout")
    design = ps.read_design(folder / "runs" / tab.run / "design.json")
    places = dict(zip(design.sample_ids, map(str, design.layout.sample_wells), strict=True))
    assert places == {f"X{n}": f"scan A{n}" for n in (1, 2, 3, 4)}


def test_a_file_that_is_no_sheet_starts_no_run(tab, folder):
    tab.send("start", ("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1"), expect=400)
    assert " photo.png" in tab.text
    assert "uploads" not in tab.text
    assert str(folder / "runs") not in tab.text
    assert not list(folder.glob("runs/*"))


def test_an_unclear_sheet_becomes_a_question(tab, folder):
    tab.send(
        "start",
        ("s.csv", b"barcode,well,box no\nK1,A1,left\nK2,A1,right\n".replace(b"box no", b"shelf")),
    )
    assert "Which column has the racks?" in tab.text
    tab.send("answer", answer="2")
    assert "2 samples in 2 racks" in tab.text
    tab.step("plan").send("layout")
    design = ps.read_design(folder / "runs" / tab.run / "design.json")
    assert [well.plate for well in design.layout.sample_wells] == ["left", "right"]


@pytest.mark.parametrize("name", ["../../up.csv", "C:\\x\\<b>NUL.csv", "\u6837\u672c", "a" * 400])
def test_names_and_ids_stay_text(tab, folder, name):
    data = sheet(["<b>bold</b>", "../../x", '"a""b"', *SAMPLES[3:]])
    tab.send("start", (name, data), name="<b>today</b>")
    assert "<b>bold</b>" in tab.text
    assert "<b>bold" not in tab.html
    assert "<b>today" not in tab.html
    assert "<b>NUL" not in tab.html
    (kept,) = [p for p in folder.parent.rglob("*") if p.is_file() and p.read_bytes() == data]
    assert kept.parent == folder / "runs" / tab.run / "uploads"
    assert kept.name.startswith("001_")


def test_no_worklist_comes_before_the_plan_is_final_and_no_plan_after(tab, new_tab, folder):
    tab.send("start", ("rack.csv", sheet())).step("plan").send("layout")
    assert tab.fetch("worklist/csv").status_code == 400
    old_plan, old_samples = new_tab().open(tab.address), new_tab().open(f"runs/{tab.run}/samples")
    tab.send("accept")
    path = folder / "runs" / tab.run / "design.json"
    design = path.read_bytes()
    revision = runs.Workspace(folder).run(tab.run)._state.revision
    assert "final" in old_plan.send("layout", revision=revision, expect=400).text
    other = ("other.csv", sheet(SAMPLES[::-1]))
    assert "final" in old_samples.send("replace", other, revision=revision, expect=400).text
    assert path.read_bytes() == design
    assert tab.fetch("worklist/csv").data == lab.worklist(path, volume=10).data


def test_an_old_tab_cannot_accept_a_plan_that_it_did_not_show(tab, new_tab):
    tab.send("start", ("rack.csv", sheet())).step("plan").send("layout")
    other = new_tab().open(f"runs/{tab.run}/samples")
    other.send("replace", ("few.csv", sheet(SAMPLES[:50]))).step("plan").send("layout")
    tab.send("accept", expect=409)
    assert "another tab" in tab.text
    assert "50 samples in" in tab.text


def test_volumes_that_cannot_work_are_told_by_their_labels(tab, folder):
    set_up(folder, volume=0.2)
    tab.send("start", ("rack.csv", sheet())).step("plan").send("layout")
    assert "raise \u201cVolume of a transfer\u201d" in tab.text
    assert "Accept the plan" not in tab.text


def test_a_plan_shows_its_progress_and_can_be_cancelled(tab, folder, monkeypatch):
    def endless(progress, **_):
        while not threading.Event().wait(0.01):
            progress(3, 10)

    monkeypatch.setattr(lab, "plan", endless)
    tab.send("start", ("rack.csv", sheet())).step("plan").send("plan")
    assert tab.fetch("progress").json == {"running": True, "percent": 30}
    assert "cancelled" in tab.send("cancel").text
    assert not (folder / "runs" / tab.run / "design.json").exists()


def test_another_design_in_the_folder_is_refused(pooled, folder):
    pooled.design.write_bytes((folder / "layout.json").read_bytes())
    response = pooled.fetch("worklist/csv")
    assert response.status_code == 409
    assert "design.json has changed" in response.text
