"""The command as a process of its own, where Windows differs from other systems."""

import subprocess
import sys

import pytest

from command_line import run
from poolsieve.cli import _windows

COMMAND = [sys.executable, "-m", "poolsieve"]


def test_only_stars_and_question_marks_are_expanded(tmp_path, monkeypatch):
    for name in ("run_2.csv", "run_1.csv", "run[1]_a.csv", "S1"):
        (tmp_path / name).touch()
    kept = ["none_*.csv", "S[1]", "$PATH", "%PATH%", "~", "2%"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["poolsieve", "run_?.csv", "run[1]*", *kept])
    monkeypatch.setattr(_windows, "_ON_WINDOWS", True)
    assert _windows.own_arguments() == ["run_1.csv", "run_2.csv", "run[1]_a.csv", *kept]
    monkeypatch.setattr(_windows, "_ON_WINDOWS", False)
    assert _windows.own_arguments() == sys.argv[1:]


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands wildcards")
def test_decode_takes_a_wildcard(tmp_path):
    run("design", "--kind", "dorfman", "--samples", 4, "--pool-size", 2, "-o", tmp_path / "d.json")
    for pool in (1, 2):
        (tmp_path / f"run_{pool}.csv").write_text(f"pool,result\nP{pool},negative\n")
    arguments = ["decode", "d.json", "run_*.csv", "--format", "csv"]
    done = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, capture_output=True, check=True)
    assert done.stdout.count(b",negative") == 4


def test_a_reader_that_leaves_early_is_no_error():
    design = ["--kind", "dorfman", "--samples", "50000", "--pool-size", "5", "--format", "csv"]
    with subprocess.Popen(
        [*COMMAND, "design", *design], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        said = process.stderr.read()
    assert process.returncode == 1
    assert b"Err" not in said
