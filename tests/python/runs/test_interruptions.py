"""A kill, a full disk and a second process lose at most the change in hand."""

import contextlib
import errno
import itertools
import os
import shutil
import sqlite3
import subprocess
import sys

import pytest

from app_driver import SAMPLES, sheet
from lab_runs import calls, decoded, new_lab, pooled, release, retest
from paths import ROOT
from poolsieve import runs

RELEASED = ROOT / "tests/python/released/0.2.0/app"
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills a forked process")


@contextlib.contextmanager
def interrupted(at, stop):
    """Calls `stop` at that one of all the writes: to a file, a folder or the database."""
    steps, connect = itertools.count(), sqlite3.connect

    def stepping(function):
        def step(*arguments, **options):
            if next(steps) >= at:
                stop()
            return function(*arguments, **options)

        return step

    class Connection(sqlite3.Connection):
        def execute(self, statement, *more):
            execute = super().execute
            writes = statement.startswith(("INSERT", "REPLACE", "CREATE"))
            saves = statement == "COMMIT" and self.total_changes
            return (stepping(execute) if writes or saves else execute)(statement, *more)

    with pytest.MonkeyPatch.context() as patch:
        for name in ("fsync", "replace", "mkdir", "utime"):
            patch.setattr(os, name, stepping(getattr(os, name)))
        patch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, **k, factory=Connection))
        yield


def killed(at, work):
    """Whether the process died before the work was done."""
    if not (child := os.fork()):
        try:
            with interrupted(at, lambda: os._exit(9)):
                work()
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, 9)
    return code == 9


def disk_full(at, work):
    stopped = []

    def stop():
        stopped.append(True)
        raise OSError(errno.ENOSPC, "No space left on device")

    with contextlib.suppress(OSError), interrupted(at, stop):
        work()
    return bool(stopped)


def state(folder):
    workspace = runs.Workspace(folder)
    assert runs.verify(workspace) == []
    opened = [workspace.run(each.id) for each in workspace.runs()]
    return [(run.summary._replace(created=""), runs.results(run)) for run in opened]


def newest(folder):
    workspace = runs.Workspace(folder)
    return workspace.run(workspace.runs()[0].id)


def planned(folder):
    runs.plan(new_lab(folder).start(runs.Upload("rack.csv", sheet())), use_layout=True)


CHANGES = {
    "start": (new_lab, lambda at: runs.Workspace(at).start(runs.Upload("rack.csv", sheet()))),
    "plan again": (planned, lambda at: runs.plan(newest(at), use_layout=True)),
    "retest": (lambda at: decoded(new_lab(at)), lambda at: retest(newest(at), T1007=30)),
    "release": (lambda at: decoded(new_lab(at)), lambda at: release(newest(at))),
}


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    ("name", "stops"),
    [*(pytest.param(name, killed, marks=forks) for name in CHANGES), ("retest", disk_full)],
)
def test_a_change_is_saved_whole_or_not_at_all(tmp_path, name, stops):
    prepare, change = CHANGES[name]
    prepare(tmp_path / "before")
    change(shutil.copytree(tmp_path / "before", tmp_path / "after"))
    before, after = state(tmp_path / "before"), state(tmp_path / "after")
    for at in itertools.count():
        folder = shutil.copytree(tmp_path / "before", tmp_path / str(at))
        was_stopped = stops(at, lambda folder=folder: change(folder))
        found = state(folder)
        assert found in (before, after)
        if not was_stopped:
            break
        if found == before and at % 6 == 5:
            change(folder)
            assert [results for _, results in state(folder)] == [results for _, results in after]
    assert (at > 6, found) == (True, after)


@forks
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_migration_survives_a_kill(tmp_path):
    for at in itertools.count():
        folder = shutil.copytree(RELEASED, tmp_path / str(at))
        was_killed = killed(at, lambda folder=folder: runs.Workspace(folder))
        assert runs.verify(runs.Workspace(folder)) == []
        assert calls(newest(folder), "positive") == ["T1007", "T1040"]
        if not was_killed:
            break
    assert at > 8


def test_a_database_that_cannot_grow_is_told_as_a_full_disk(tmp_path, monkeypatch):
    workspace, connect = new_lab(tmp_path), sqlite3.connect

    def limited(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 1")
        return database

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", limited)
        with pytest.raises(OSError, match="full"):
            pooled(workspace, [f"{'long' * 20}{j}" for j in range(96)])
    assert state(tmp_path) == []


WORKER = """
import sys
from poolsieve import runs
workspace = runs.Workspace(sys.argv[1], who=sys.argv[3])
print(flush=True), input()
for sample in sys.argv[3:]:
    while True:
        try:
            runs.exclude(workspace.run(sys.argv[2]), sample)
            break
        except runs.StaleError:
            pass
    workspace.start(runs.Upload("rack.csv", f"barcode\\nN{sample}\\n".encode()))
"""


def test_two_processes_share_a_folder(tmp_path):
    run = pooled(new_lab(tmp_path))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = [
        subprocess.Popen([sys.executable, "-c", WORKER, tmp_path, run.id, *own], **pipes)
        for own in (SAMPLES[:8], SAMPLES[8:16])
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        print(file=worker.stdin, flush=True)
    for worker in workers:
        worker.communicate(timeout=120)
        assert worker.returncode == 0
    marks = runs.marks(runs.Workspace(tmp_path).run(run.id))
    assert sorted(mark.sample for mark in marks) == SAMPLES[:16]
    assert len(state(tmp_path)) == 17
