"""Whatever happens to one file, the app shows the true calls or names the damage."""

import contextlib
import re
import shutil
import sqlite3

import pytest
from jinja2 import FileSystemBytecodeCache

from app_driver import export, tab_on
from command_line import run as command
from lab_runs import calls, decoded, new_lab, pooled, release, retest
from poolsieve import lab, runs

LABS_OWN = ("lab.toml", "layout.json")  # A lab may edit these. A run has its own copies.


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A finished run, and the folder as it was before the retest."""
    root = tmp_path_factory.mktemp("damage")
    run = decoded(new_lab(root / "lab"))
    runs.exclude(run, "T1093", "clotted")
    runs.worklist_file(run)
    shutil.copytree(root / "lab", root / "older")
    retest(run, T1007=31)
    release(run)
    runs.lims_file(run)
    return root, run.id


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original[0] / "lab", tmp_path / "lab")


@pytest.fixture(scope="module")
def with_rounds(tmp_path_factory):
    """Three rounds of plain pools, the second of them on another run's plate."""
    root = tmp_path_factory.mktemp("rounds")
    workspace = runs.Workspace(root / "lab")
    settings = lab.Settings(
        target=["N"], control_target="IC", pool_size=10, max_rounds=3, confirm=True
    )
    workspace.add_procedure("Tens", settings)
    run, host = pooled(workspace), pooled(workspace, [f"H{j}" for j in range(20)])

    def results(name):
        data = export(run.folder / f"{name}.json", {"N": ["T1007", "T1040"]})
        return runs.Upload(f"{name}.csv", data)

    runs.add_results(run, results("design"))
    runs.start_round(run, share_plate=host)
    runs.worklist_file(run, round=2)
    runs.add_results(run, results("round2"), round=2)
    shutil.copytree(root / "lab", root / "older")
    runs.start_round(run, last=True)
    runs.add_results(run, results("round3"), round=3)
    release(run)
    assert calls(run, "positive") == ["T1007", "T1040"]
    return root, run.id


def versions(root, file):
    """What the file might become. A file that never changed has another's older version."""
    data, older = (root / "lab" / file).read_bytes(), root / "older" / file
    yield from (None, b"", data[: len(data) // 2])
    if not older.exists():
        earlier = re.sub(r"reports/00\d", "reports/001", file).replace("round3.json", "round2.json")
        older = root / "older" / earlier.replace("004_round3", "003_round2")
    if older.exists() and older.read_bytes() != data:
        yield older.read_bytes()


def test_any_file_lost_emptied_halved_or_older(original, tmp_path):
    pages = ["results", "report", "sample?id=T1007", "reports/3/calls.csv", "reports/1/report.html"]
    pages += ["releases/1/report.html", "samples", "plan"]
    assert damage_each(*original, tmp_path, pages, ".") > 22


def test_any_file_of_a_later_round(with_rounds, tmp_path):
    pages = ["retests", "report", "round/2/pooling", "round/3/guide", "releases/1/report.html"]
    assert damage_each(*with_rounds, tmp_path, pages, "round|guest|reports/005|_002/design") > 10


def damage_each(root, run_id, tmp_path, pages, pattern):
    """Gives the number of files that matched the pattern."""
    folder = shutil.copytree(root / "lab", tmp_path / "lab")
    tab = tab_on(folder, FileSystemBytecodeCache(str(tmp_path)))
    tab.run, workspace = run_id, runs.Workspace(folder)
    assert {tab.fetch(page).status_code for page in pages} == {200}
    true = {page: tab.fetch(page).data for page in pages}
    files = [p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()]
    files = [file for file in sorted(files) if re.search(pattern, file) and file not in LABS_OWN]
    for file in files:
        for data in versions(root, file):
            (folder / file).unlink() if data is None else (folder / file).write_bytes(data)
            name = file.rpartition("/")[2]
            assert any(name in str(each) for each in runs.verify(workspace)), (file, data)
            for page in pages:
                shown = tab.fetch(page)
                is_named = shown.status_code == 409 and name in shown.text
                assert is_named or shown.data == true[page], (file, page)
            found = tab.open("find?id=T1007")
            assert name in found.text or "positive by its own result" in found.text
            shutil.copy(root / "lab" / file, folder / file)
    assert runs.verify(workspace) == []
    return len(files)


def test_the_good_file_repairs_a_run_on_any_of_its_pages(folder):
    tab = tab_on(folder)
    [path] = folder.glob("runs/*/uploads/*alone.csv")
    tab.open(f"runs/{path.parents[1].name}/retests")
    good = path.read_bytes()
    path.write_bytes(good[: good.index(b"T1007")])
    assert "alone.csv" in tab.send("withdraw", expect=409).text
    assert "not a good copy" in tab.send("repair", ("alone.csv", good + b"\n"), expect=400).text
    assert "2 positive" in tab.send("repair", ("any name.csv", good)).text
    tab.step("retests")
    path.unlink()
    assert "2 positive" in tab.send("files", ("alone.csv", good)).text
    command("verify", folder)


def test_a_report_with_no_copy_can_be_made_again(original, folder):
    run = runs.Workspace(folder).run(original[1])
    (run.folder / "reports/003/shown.json").unlink()
    tab = tab_on(folder).open(f"runs/{run.id}/results")
    assert "2 positive" in tab.send("decode").text


def test_a_run_whose_export_is_lost_can_only_be_voided(original, folder):
    run = runs.Workspace(folder).run(original[1])
    next(run.folder.glob("uploads/*run.csv")).unlink()
    for change in (runs.reread, runs.lims_file, runs.results):
        with pytest.raises(runs.DamageError, match=r"run\.csv"):
            change(run)
    runs.void(run, "its export is lost")
    assert run.summary.voided


@pytest.mark.parametrize("file", ["history.sqlite", "history.jsonl"])
def test_either_copy_of_the_history_repairs_the_other(original, folder, file):
    root, run_id = original
    events = runs.Workspace(folder).run(run_id).events
    for data in versions(root, file):
        (folder / file).unlink() if data is None else (folder / file).write_bytes(data)
        assert file in command("verify", folder, expect=1).out
        command("verify", folder, "--repair")
        assert runs.Workspace(folder).run(run_id).events == events
        assert "positive" in command("find", "T1007", folder).out


def test_two_damaged_copies_are_left_as_they_are(original, folder):
    (folder / "history.sqlite").write_bytes(b"not a database" * 100)
    text = (folder / "history.jsonl").read_text()
    (folder / "history.jsonl").write_text(text.replace("clotted", "dropped"))
    with pytest.raises(runs.DamageError, match="backup"):
        runs.repair_history(runs.Workspace(folder))
    assert not (folder / "damaged").exists()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET who = 'another' WHERE kind = 'release'",
        "UPDATE events SET data = '{' WHERE kind = 'retests'",
        "DELETE FROM events WHERE kind = 'marked'",
        "DELETE FROM events WHERE kind = 'lims'",
        "DELETE FROM runs",
    ],
)
def test_a_changed_event_stops_its_run(original, folder, statement):
    with contextlib.closing(sqlite3.connect(folder / "history.sqlite")) as database, database:
        if "events" in statement:
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                database.execute(statement)
        database.executescript(f"DROP TRIGGER no_update; DROP TRIGGER no_delete; {statement}")
    tab = tab_on(folder).open(f"runs/{original[1]}/results")
    assert (tab.status, bool(runs.verify(runs.Workspace(folder)))) == (409, True)
    assert "is whole" in tab.send("repair").text


def test_a_lost_search_entry_is_found(folder):
    with contextlib.closing(sqlite3.connect(folder / "history.sqlite")) as database, database:
        database.execute("DELETE FROM keys WHERE key = 't1007'")
    command("verify", folder, expect=1)
    command("verify", folder, "--repair")
    command("find", "T1007", folder)


def test_a_run_whose_whole_history_is_lost_does_not_vanish(original, folder):
    for path in folder.glob("history.*"):
        path.unlink()
    assert f"Cannot be opened: {original[1]}" in tab_on(folder).open("").text
    assert original[1] in command("verify", folder, expect=1).out


def test_a_lost_run_keeps_its_id_and_a_copy_of_the_folder_is_a_backup(original, folder):
    workspace = runs.Workspace(folder)
    assert calls(workspace.run(original[1]), "positive") == ["T1007", "T1040"]
    shutil.rmtree(folder / "runs" / original[1])
    assert {each.run for each in runs.verify(workspace)} == {original[1]}
    assert workspace.start(runs.Upload("rack.csv", b"barcode\nN1\n")).id != original[1]


def test_a_folder_that_is_no_lab_is_refused(tmp_path):
    command("verify", tmp_path / "typo", expect=2)
    command("find", "T1", tmp_path, expect=2)
    assert not list(tmp_path.iterdir())


def test_a_procedure_whose_file_is_lost_does_not_start_afresh_unsaid(folder):
    runs.Workspace(folder).procedure().save(ct_cutoff=37)
    (folder / "lab.toml").unlink()
    assert "lab.toml" in command("verify", folder, expect=1).out
    tab = tab_on(folder).open("")
    assert "lab.toml" in tab.send("start", ("rack.csv", b"barcode\nN1\n"), expect=400).text
