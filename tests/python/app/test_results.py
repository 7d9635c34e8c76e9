"""Exports, questions, retests and reports."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import poolsieve as ps
from app_driver import SAMPLES, called, export, set_up, sheet
from poolsieve import runs
from poolsieve.runs._store import _files


@pytest.fixture
def decoded(pooled):
    """T1040 is positive, and every pool of T1007 failed, so that it needs a retest."""
    failed = ps.read_design(pooled.design).pools_of(7)
    pooled.export = export(pooled.design, {"N": ["T1040"]}, failed=failed)
    return pooled.step("results").send("replace", ("run.csv", pooled.export))


def opened(tab):
    return runs.Workspace(tab.files.parents[1]).run(tab.run)


def newest(tab, call):
    return called(sorted(tab.files.glob("reports/*/calls.csv"))[-1].read_bytes(), call)


def test_a_wrong_file_changes_nothing(decoded):
    events = opened(decoded).events
    other_day = "pools_aaaa-1111-bbbb.csv"
    for name, data in (
        ("notes.pdf", b"%PDF-1.4\0\0"),
        ("empty.csv", b""),
        (other_day, decoded.export),
    ):
        decoded.send("replace", (name, data), expect=400)
        assert f"Nothing was changed. {name}" in decoded.text
        assert "T1040" in decoded.text
    assert "carries the fingerprint aaaa-1111-bbbb" in decoded.text
    assert opened(decoded).events == events
    assert len(list(decoded.files.glob("uploads/*"))) == 2


def test_a_finding_is_shown_as_it_was_worded(pooled):
    data = export(pooled.design, {"N": ["T1040"]}).replace(b"target,ct", b"target,reading")
    pooled.step("results").send("replace", ("max_weight 1.csv", data))
    findings = json.loads(pooled.fetch("reports/1/calls.json").data)["findings"]
    [said] = [each["message"] for each in findings if each["code"] == "columns-guessed"]
    assert said.startswith("In max_weight 1.csv,")
    assert said in pooled.text


def test_the_export_of_another_run_is_questioned(decoded):
    decoded.open("").send("start", ("next.csv", sheet([f"N{name}" for name in SAMPLES])))
    decoded.step("plan").send("layout").send("accept").step("results")
    decoded.send("replace", ("renamed.csv", decoded.export))
    assert "already has this file" in decoded.text
    assert decoded.fetch("reports/1/calls.csv").status_code == 404
    assert "Add the results" in decoded.send("cancel").text


def test_unnamed_targets_become_a_question(pooled, folder):
    set_up(folder, target=None, control_target=None)
    pooled.step("results").send("new_settings")
    pooled.send("replace", ("run.csv", export(pooled.design, {"A": ["T1001"], "B": ["T1050"]})))
    assert "What is each target?" in pooled.text
    choices = opened(pooled)._state.question.choices
    roles = {f"role{at}": "control" if n == "IC" else "pathogen" for at, n in enumerate(choices)}
    pooled.send("answer", **roles, expect=400)
    pooled.send("answer", **roles, panel="yes")
    pathogens = json.loads(pooled.fetch("reports/1/calls.json").data)["pathogens"]
    assert {n: each["positive"] for n, each in pathogens.items()} == {
        "A": ["T1001"],
        "B": ["T1050"],
    }


def test_a_missing_control_can_be_waived_for_one_file(pooled):
    lines = export(pooled.design, {"N": ["T1040"]}).splitlines(keepends=True)
    data = b"".join(line for line in lines if b",IC," not in line)
    pooled.step("results").send("replace", ("run.csv", data))
    assert "no internal control" in pooled.text
    pooled.send("answer", answer="1")
    assert newest(pooled, "positive") == ["T1040"]
    assert "internal control?" in pooled.send("replace", ("again.csv", data)).text


def test_the_rest_of_the_pools_can_come_in_a_second_file(pooled):
    header, *rows = export(pooled.design, {"N": ["T1040"]}).splitlines(keepends=True)
    parts = [b"".join(row for row in rows if (row[:1] == b"C") == last) for last in (False, True)]
    pooled.step("results").send("replace", ("one.csv", header + parts[0]))
    assert "Some pools have no result" in pooled.text
    pooled.send("add", ("two.csv", header + parts[1]))
    assert (newest(pooled, "positive"), newest(pooled, "retest")) == (["T1040"], [])


@pytest.mark.parametrize(
    ("verdict", "ct", "call"),
    [
        ("negative", "", "negative"),
        ("positive", "", "positive"),
        ("", "31,5", "positive"),
        ("positive", "31.5", "positive"),
        ("inconclusive", "", "retest"),
    ],
)
def test_a_typed_retest_settles_its_sample_and_can_be_taken_back(decoded, verdict, ct, call):
    assert newest(decoded, "retest") == ["T1007"]
    first = decoded.fetch("reports/1/report.html").data
    decoded.step("retests").send("typed", verdict0=verdict, ct0=ct)
    assert "T1007" in newest(decoded, call)
    decoded.step("retests").send("withdraw")
    assert newest(decoded, "retest") == ["T1007"]
    assert decoded.fetch("reports/1/report.html").data == first
    assert "3 (current)" in decoded.step("report").text


def test_unclear_typed_retests_never_clear_a_sample(decoded):
    decoded.step("retests")
    for verdict, ct in ("", ""), ("negative", "30"), ("", "abc"), ("", "0"), ("", "nan"):
        decoded.send("typed", verdict0=verdict, ct0=ct, expect=400)
    decoded.send("typed", verdict0="positive", ct0="43", expect=400)  # Past the cut-off.
    assert newest(decoded, "retest") == ["T1007"]


def test_another_cutoff_holds_until_it_is_emptied(decoded):
    decoded.send("cutoff", cutoff="38")
    assert "Ct above 38" in decoded.text
    assert "Ct above 38" not in decoded.send("cutoff", cutoff="").text


def test_a_turn_holds_for_one_export(pooled, folder):
    set_up(folder, samples=192, pools=96)
    pooled.open("").send("start", ("rack.csv", sheet([f"U{j}" for j in range(192)])))
    pooled.step("plan").send("layout").send("accept").step("results")
    pooled.files = folder / "runs" / pooled.run
    for turned in (True, False):
        data = export(
            pooled.files / "design.json", {"N": ["U5", "U77"]}, turned=turned, names=False
        )
        pooled.send("replace", ("run.csv", data))
        if turned:
            pooled.send("reorient", how="rotated")
        assert ("You chose to read this plate as turned" in pooled.text) == turned
        assert newest(pooled, "positive") == ["U5", "U77"]


def test_of_changes_made_at_once_one_counts(pooled):
    views = [opened(pooled) for _ in range(6)]

    def exclude(run, name):
        try:
            runs.exclude(run, name)
        except runs.StaleError:
            return None
        return name

    with ThreadPoolExecutor(6) as threads:
        done = [name for name in threads.map(exclude, views, SAMPLES) if name]
    assert len(done) == 1
    assert [mark.sample for mark in runs.marks(opened(pooled))] == done


def test_a_change_that_stops_at_any_write_leaves_the_run_whole(decoded, monkeypatch):
    write, retest = _files.write_atomically, ("alone.csv", b"sample,ct\nT1007,30\n")
    for allowed in range(20):
        left = iter(range(allowed))

        def failing(path, data, left=left):
            if next(left, None) is None:
                raise OSError(28, "No space left on device", str(path))
            write(path, data)

        monkeypatch.setattr(_files, "write_atomically", failing)
        try:
            decoded.step("retests").send("files", retest, expect=400)
        except AssertionError:
            break
        assert "No space left" in decoded.text
        assert "1 positive 1 to retest" in decoded.step("results").text
    assert allowed > 3
    assert "2 positive 0 to retest" in decoded.step("results").text
