"""Folders of release 0.2.0, whole and damaged."""

import json
import shutil

import pytest

from app_driver import tab_on
from lab_runs import calls, release
from paths import ROOT
from poolsieve import runs

RELEASED, RUN = ROOT / "tests/python/released/0.2.0/app", "2026-12-24_001"
TRUE = ["T1007", "T1040"]


@pytest.fixture
def files(tmp_path):
    """The run's own folder."""
    return shutil.copytree(RELEASED, tmp_path / "lab") / "runs" / RUN


def opened(files):
    return runs.Workspace(files.parents[1]).run(RUN)


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_nothing_is_changed_or_removed_and_the_run_can_be_released(files):
    run = opened(files)
    [story] = runs.find(runs.Workspace(files.parents[1]), "T1007")
    assert [(row.call, row.basis, row.measured_ct) for row in story.results] == [
        ("positive", "alone", 31)
    ]
    assert release(run).samples == 96
    assert b"T1007,N,positive,alone,31.00" in runs.lims_file(run)
    assert "Released</b> by" in next(files.glob("releases/*")).read_text(encoding="utf-8")
    for path in filter(lambda path: path.is_file(), RELEASED.rglob("*")):
        assert (files.parents[1] / path.relative_to(RELEASED)).read_bytes() == path.read_bytes()
    assert opened(files).events == run.events


def test_any_damaged_file_gives_the_true_calls_or_is_named(tmp_path):
    source = RELEASED / "runs" / RUN
    for at, path in enumerate(sorted(p for p in source.rglob("*") if p.is_file())):
        data = path.read_bytes()
        for kind, damaged in enumerate([None, b"", data[: len(data) // 2]]):
            folder = shutil.copytree(RELEASED, tmp_path / f"{at}-{kind}")
            own = folder / path.relative_to(RELEASED)
            own.unlink() if damaged is None else own.write_bytes(damaged)
            try:
                run = opened(folder / "runs" / RUN)
                assert (calls(run, "positive"), calls(run, "not tested")) == (TRUE, ["T1093"])
            except runs.DamageError:
                assert runs.verify(runs.Workspace(folder)), path


def test_a_retest_file_that_was_cut_before_is_found_and_repaired(files):
    path = files / "uploads/003_typed-retests.csv"
    good = path.read_bytes()
    path.write_bytes(good.splitlines(keepends=True)[0])
    with pytest.raises(runs.DamageError, match="typed-retests"):
        runs.exclude(opened(files), "T1000")
    runs.repair(run := opened(files), runs.Upload("again.csv", good))
    runs.exclude(run, "T1000")
    assert calls(run, "positive") == TRUE


def test_an_older_record_hides_no_positive_and_no_report_is_overwritten(files):
    edit(files / "run.json", lambda old: (old["reports"].pop(), old["inputs"]["retests"].pop()))
    second = (files / "reports/002/calls.csv").read_bytes()
    run = opened(files)
    assert calls(run, "positive") == TRUE
    runs.exclude(run, "T1000")
    assert calls(run, "positive") == TRUE
    assert (files / "reports/002/calls.csv").read_bytes() == second


def test_a_row_that_is_missing_from_the_page_s_file_is_not_negative(files):
    edit(files / "reports/002/shown.json", lambda shown: shown["rows"].pop(0))
    with pytest.raises(runs.DamageError):
        runs.results(run := opened(files))
    runs.reread(run)
    assert calls(run, "positive") == TRUE


def test_a_field_that_is_not_known_is_passed_over(files):
    edit(files / "run.json", lambda old: (old.update(more=1), old["inputs"].update(more=1)))
    assert calls(opened(files), "positive") == TRUE


def test_a_run_that_cannot_be_opened_is_listed_until_it_is_restored(files):
    record = json.loads((files / "run.json").read_text())
    del record["inputs"]["excluded"]
    for name, text in ("a", "{"), ("b", '{"format_version": 2}'), ("c", json.dumps(record)):
        (shutil.copytree(files, files.with_name(name)) / "run.json").write_text(text)
    (shutil.copytree(files, files.with_name("d")) / "run.json").unlink()
    tab = tab_on(files.parents[1]).open("")
    assert tab.text.count("Cannot be opened") == 4
    assert "upgrade poolsieve" in tab.text
    assert "Waits for release" in tab.text
    assert tab.open("runs/d/results").status == 409
    shutil.copy(files / "run.json", files.with_name("d"))
    assert "2 positive" in tab.open("runs/d/results").text
    assert tab.open("").text.count("Cannot be opened") == 3


def test_a_run_that_was_being_pooled_goes_on_where_it_was(files):
    shutil.rmtree(files / "reports")
    edit(
        files / "run.json",
        lambda old: (old["reports"].clear(), old["inputs"].update(exports=[], retests=[])),
    )
    edit(files / "guide.json", lambda guide: guide.update(step=90))
    assert "Take T1090" in tab_on(files.parents[1]).open(f"runs/{RUN}/guide").text
    with pytest.raises(runs.QuestionError, match="T1090, T1091, T1092, T1094, T1095 went"):
        runs.add_results(opened(files), files / "uploads/002_run.csv")
