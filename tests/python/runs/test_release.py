"""Release, amendments and voiding, and what the search and the LIMS file then say."""

import csv
import io

import pytest

from app_driver import SAMPLES, export, sheet
from command_line import run as command
from lab_runs import calls, decoded, finished, new_lab, pooled, release, retest
from pages import text_of
from poolsieve import lab, runs


@pytest.fixture
def workspace(tmp_path):
    return new_lab(tmp_path / "lab")


def lims(run, release=None):
    rows = csv.DictReader(io.StringIO(runs.lims_file(run, release).decode()))
    return {row["sample"]: row for row in rows}


def plain(workspace, **cts):
    """20 samples in 4 pools of 5, with these Cts."""
    path = workspace.folder / "plain.csv"
    path.write_text("pool,sample\n" + "".join(f"P{j // 5 + 1},S{j}\n" for j in range(20)))
    workspace.procedure().save(layout=path, target=None, control_target=None)
    run = pooled(workspace, SAMPLES[:20])
    rows = "".join(f"P{n},{cts.get(f'P{n}', 'Undetermined')}\n" for n in range(1, 5))
    runs.add_results(run, runs.Upload("pools.csv", f"pool,ct\n{rows}".encode()))
    return run


def test_each_open_finding_needs_a_reason_once(workspace):
    run = decoded(workspace)
    codes = [finding.code for finding in runs.review(run).findings]
    assert "internal-control-failed" in codes
    with pytest.raises(ValueError, match="internal-control-failed"):
        runs.release(run, reasons=dict.fromkeys(codes, " "))
    with pytest.raises(ValueError, match="no released result"):
        runs.lims_file(run)
    release(run)
    assert runs.review(run).findings == []
    assert {e.why for e in run.events if e.kind == "acknowledged"} == {"looked at the curves"}


def test_settled_samples_go_first_and_the_rest_needs_no_amendment(workspace):
    run = decoded(workspace)
    assert runs.review(run).pending == ["T1007"]
    first = release(run)
    assert "T1007" not in lims(run)
    assert (lims(run)["T1040"]["result"], run.summary.waits_for) == ("positive", "retests")
    retest(run, T1007=31)
    assert "T1007" not in lims(run)
    second = release(run)
    assert (first.samples + second.samples, run.summary.waits_for) == (96, "")
    assert lims(run, 2)["T1007"]["measured_ct"] == "31.00"
    assert "T1040" not in lims(run, 2)


def test_a_negative_waits_while_its_pool_has_a_pending_test(workspace):
    run = plain(workspace, P1=24)
    retest(run, T1000=None, T1001=None, T1002=None)
    assert runs.review(run)[1:] == (SAMPLES[5:20], SAMPLES[3:5], SAMPLES[:3])
    retest(run, T1003=21.7, T1004=None)
    assert runs.review(run).ready == SAMPLES[:20]


def test_a_released_result_changes_only_by_an_amendment(workspace):
    run = finished(workspace)
    with pytest.raises(runs.QuestionError, match=r"T1007 from positive alone, Ct 31\.0 to retest"):
        runs.withdraw_results(run, "uploads/003_alone.csv")
    assert calls(run, "positive") == ["T1007", "T1040"]
    with pytest.raises(ValueError, match="reason"):
        runs.answer(run, reason=" ")
    runs.answer(run, reason="the wrong tube was picked")
    assert "T1007" not in lims(run)
    assert runs.find(workspace, "T1007")[0].status == "withdrawn by an amendment"
    retest(run, T1007=None)
    release(run)
    assert {n: row["result"] for n, row in lims(run).items() if row["status"] == "amended"} == {
        "T1007": "negative"
    }
    said = command("find", "t1007", workspace.folder).out
    for fact in ("R1 A8", "L1", "the wrong tube was picked", "negative alone (released after"):
        assert fact in said


@pytest.mark.parametrize(
    "change",
    [
        lambda run: runs.exclude(run, "T1040"),
        lambda run: runs.unmark(run, runs.marks(run)[0]),
        lambda run: runs.reread(run, ct_cutoff=39),
        lambda run: retest(run, T1040=22),
        lambda run: runs.add_results(
            run, runs.Upload("x.csv", export(run.folder / "design.json", {"N": []}))
        ),
    ],
)
def test_no_change_gets_past_the_lock(workspace, change):
    run = finished(workspace)
    before = runs.results(run), lims(run)
    with pytest.raises(runs.QuestionError) as asked:
        change(run)
    assert asked.value.option == "reason"
    runs.drop_question(run)
    assert (runs.results(run), lims(run)) == before


def test_a_voided_run_gives_nothing_and_frees_its_barcodes(workspace):
    run = finished(workspace)
    with pytest.raises(runs.QuestionError, match="96 of these barcodes") as asked:
        workspace.start(runs.Upload("rack.csv", sheet()))
    runs.void(asked.value.run, "started twice")
    runs.void(run, "the kit had expired")
    for change in (runs.lims_file, runs.release, lambda run: runs.exclude(run, "T1000")):
        with pytest.raises(ValueError, match="voided"):
            change(run)
    again = pooled(workspace)
    stories = runs.find(workspace, "T1040")
    assert [(s.run.id, s.status) for s in stories] == [
        (again.id, "not released"),
        (run.id, "voided"),
    ]
    assert runs.weekly_figures(workspace) == []
    command("find", "T9999", workspace.folder, expect=1)


def test_a_repeated_barcode_is_taken_once_it_is_confirmed(workspace):
    pooled(workspace)
    with pytest.raises(runs.QuestionError, match="t1005") as asked:
        workspace.start(runs.Upload("rack.csv", sheet(["N1", "t1005"])))
    runs.answer(asked.value.run, repeated=True)
    assert len(runs.find(workspace, "T1005")) == 2


def test_the_history_says_who_did_what(workspace):
    run = decoded(workspace.as_user("first"))
    runs.exclude(run, "T1001", "clotted")
    run = workspace.as_user("second").run(run.id)
    runs.unmark(run, runs.marks(run)[0], "it was another tube")
    told = [(e.who, e.kind, e.why) for e in runs.find(workspace, "T1001")[0].events[-2:]]
    assert told == [("first", "marked", "clotted"), ("second", "unmarked", "it was another tube")]
    assert "marked" not in [event.kind for event in runs.find(workspace, "T1002")[0].events]


def test_the_lims_file_has_the_lab_s_own_format(workspace):
    run = decoded(workspace, name="=1+1")
    retest(run, T1007=None, T1040=22.25)
    release(run)
    own = runs.LimsFormat(
        columns={
            "result": "Code",
            "sample": "Id",
            "measured_ct": "Cq",
            "lot": "Lot",
            "run_name": "Run",
        },
        words={"positive": "POS", "negative": "NEG", "pooled negative": "NEG-P"},
        separator=";",
        decimal_comma=True,
    )
    workspace.lims_format = own
    assert runs.Workspace(workspace.folder).lims_format == own
    lines = runs.lims_file(run).decode().splitlines()
    assert [lines[at] for at in (0, 1, 8, 41)] == [
        "Code;Id;Cq;Lot;Run",
        "NEG-P;T1000;;L1;'=1+1",
        "NEG;T1007;;L1;'=1+1",
        "POS;T1040;22,25;L1;'=1+1",
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        {"columns": {"sample": "Id"}},
        {"columns": {"sample": "Id", "result": "R", "probability": "P"}},
        {"words": {"positive": "X", "pooled negative": "x"}},
        {"separator": " "},
    ],
)
def test_a_format_that_could_mislead_is_refused(wrong):
    with pytest.raises(ValueError, match=r"needs?|cannot have"):
        runs.LimsFormat(**wrong)


def test_procedures_stand_side_by_side(workspace):
    first = workspace.procedure().settings
    flu = workspace.add_procedure("Flu", lab.Settings(**vars(first) | {"target": ["FluA"]}))
    with pytest.raises(ValueError, match="no other procedure"):
        workspace.add_procedure("flu")
    with pytest.raises(ValueError, match="Choose the procedure"):
        pooled(workspace)
    finished_one = decoded(workspace, procedure="Standard")
    run = pooled(workspace, [f"F{j}" for j in range(96)], procedure="Flu")
    data = export(run.folder / "design.json", {"FluA": ["F3", "F50"]})
    runs.add_results(run, runs.Upload("flu.csv", data))
    flu.save(name="Influenza")
    assert (runs.find(workspace, "F3")[0].procedure, calls(run, "positive")) == (
        "Influenza",
        ["F3", "F50"],
    )
    assert lab.Settings.read(workspace.folder / "lab.toml") == finished_one.settings == first
    [week], [other] = (runs.weekly_figures(workspace, name) for name in ("Influenza", "Standard"))
    assert (week.positivity, week.tests, week.tests_saved) == (2 / 96, 36, 60)
    assert (other.samples, other.open) == (95, 1)


def test_a_panel_is_released_by_sample_and_amended_by_pathogen(tmp_path):
    workspace = new_lab(tmp_path, target=None, panel=True)
    run = pooled(workspace)
    data = export(run.folder / "design.json", {"Flu": ["T1003"], "RSV": ["T1050"]})
    runs.add_results(run, runs.Upload("run.csv", data))
    release(run)
    assert runs.lims_file(run).count(b"\r\n") == 1 + 2 * 96
    data = export(run.folder / "design.json", {"Flu": ["T1003"], "RSV": ["T1051"]})
    with pytest.raises(runs.QuestionError):
        runs.add_results(run, runs.Upload("right.csv", data))
    runs.answer(run, reason="the wrong export was given")
    changes = [runs.find(workspace, name)[0].changes for name in ("T1003", "T1050", "T1051")]
    assert [[each[:3] for each in own] for own in changes] == [
        [],
        [("RSV", "positive", "negative")],
        [("RSV", "negative", "positive")],
    ]
    workspace.lims_format = runs.LimsFormat(columns={"sample": "S", "result": "R"})
    with pytest.raises(ValueError, match="target"):
        runs.lims_file(run)


def test_a_sample_whose_pooling_is_in_doubt_is_not_called_or_released(workspace):
    run = pooled(workspace)
    runs.exclude(run, "T1002", "a typing slip")
    runs.unmark(run, runs.marks(run)[0])
    data = export(run.folder / "design.json", {"N": []})
    with pytest.raises(runs.QuestionError, match="T1002") as asked:
        runs.add_results(run, runs.Upload("run.csv", data))
    runs.answer(run, **{asked.value.option: "not pooled"})
    release(run)
    assert lims(run)["T1002"]["result"] == "not tested"


def codes(run):
    return [finding.code for finding in runs.review(run).findings]


def pools(name="again.csv", **cts):
    rows = "".join(f"P{n},{cts.get(f'P{n}', 'Undetermined')}\n" for n in range(1, 5))
    return runs.Upload(name, f"pool,ct\n{rows}".encode())


@pytest.mark.parametrize(
    "correct",
    [lambda run: runs.reread(run, ct_cutoff=30), lambda run: runs.add_results(run, pools())],
)
def test_the_reviewer_is_told_of_a_positive_pool_that_a_correction_removed(workspace, correct):
    run = plain(workspace, P1=33)
    correct(run)
    assert (len(calls(run, "negative")), codes(run)) == (20, ["calls-corrected"])
    with pytest.raises(ValueError, match="calls-corrected"):
        runs.release(run)
    release(run)
    assert "T1000 (was retest)" in text_of(runs.released_report(run).decode())


def test_a_positive_that_was_taken_back_is_not_released_as_negative_unsaid(workspace):
    run = plain(workspace, P1=25)
    rest = dict.fromkeys(SAMPLES[2:5])
    retest(run, T1000=23, T1001=24, **rest)
    assert codes(run) == []
    runs.withdraw_results(run, run.result_files[-1])
    assert runs.release(run).samples == 15
    retest(run, T1000=None, T1001=24, **rest)
    [finding] = runs.review(run).findings
    assert "T1000 (was positive)" in finding.message
    assert "T1001" not in finding.message


def test_a_correction_that_was_undone_and_a_cancelled_round_need_no_reason(workspace):
    run = plain(workspace, P1=33)
    runs.start_round(run)
    runs.cancel_round(run)
    retest(run, T1000=31, **dict.fromkeys(SAMPLES[1:5]))
    assert codes(run) == []
    other = plain(new_lab(workspace.folder.with_name("other")), P1=33)
    runs.reread(other, ct_cutoff=30)
    runs.reread(other, ct_cutoff=None)
    assert codes(other) == []


@pytest.mark.parametrize(
    "change",
    [
        runs.start_round,
        runs.release,
        lambda run: runs.exclude(run, "T1019"),
        lambda run: runs.record_lot(run, "L2"),
        lambda run: retest(run, T1000=23),
    ],
)
def test_no_other_change_drops_an_export_that_waits_for_an_answer(workspace, change):
    run = plain(workspace, P1=25)
    with pytest.raises(runs.QuestionError):
        runs.add_results(run, runs.Upload("short.csv", b"pool,ct\nP1,25\nP2,25\nP3,30\n"))
    with pytest.raises(ValueError, match="waits for an answer"):
        change(run)
    assert workspace.run(run.id).question.option == "allow_absent"
    runs.add_results(run, pools(P1=25))
    assert [event.kind for event in run.events[-3:]] == ["question", "cancelled", "results"]


def test_a_cancelled_amendment_is_in_the_story_of_the_sample_that_it_would_change(workspace):
    run = plain(workspace)
    release(run)
    with pytest.raises(runs.QuestionError):
        retest(run, T1003=22)
    runs.drop_question(run)
    [own], [other] = runs.find(workspace, "T1003"), runs.find(workspace, "T1004")
    assert [event.kind for event in own.events[-2:]] == ["question", "cancelled"]
    assert other.events[-1].kind == "release"


def test_a_released_report_says_what_was_withdrawn_since(workspace):
    run = plain(workspace)
    release(run)
    assert b"Do not use" not in runs.released_report(run)
    with pytest.raises(runs.QuestionError):
        runs.exclude(run, "T1003")
    runs.answer(run, reason="clotted")
    release(run)
    assert b'results of:</b> <span class="id">T1003<' in runs.released_report(run, 1)
    assert b"Do not use" not in runs.released_report(run, 2)
    runs.void(run, "<wrong rack>")
    assert b"results.</b> Reason: <bdi>&lt;wrong rack" in runs.released_report(run)


def test_signs_reach_the_lims_as_the_lab_set_them(workspace):
    run = finished(workspace)
    words = {"positive": "+", "negative": "-", "not tested": "=1+1"}
    workspace.lims_format = runs.LimsFormat(words=words)
    assert {row["result"] for row in lims(run).values()} == {"+", "-", "'=1+1"}


def test_the_history_says_how_a_question_was_answered_and_what_a_new_setup_changed(workspace):
    run = plain(workspace)
    with pytest.raises(runs.QuestionError):
        runs.add_results(run, runs.Upload("short.csv", b"pool,ct\nP1,25\nP2,25\nP3,30\n"))
    runs.answer(run, allow_absent=True)
    assert "allow_absent: True" in run.events[-1].why
    workspace.procedure().save(ct_cutoff=37)
    runs.take_new_settings(run)
    assert "ct_cutoff from not set to 37" in run.events[-1].what
