import csv
import io
import json

import pytest

import poolsieve as ps
from command_line import run
from sweeping import counts

SWEEP = """\
format_version = 1
k = 3
trials = 10
decoders = ["score", { kind = "comp", k = "known", name = "told" }]

[assay]
lod = [1, 1000]

[[designs]]
kind = "bernoulli"
samples = 200
pools = [20, 50]
p = "1/8"
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "sweep.toml").write_text(SWEEP)
    return tmp_path / "sweep.toml"


def records(*arguments):
    return json.loads(run("sweep", *arguments, "--format", "json").out)["records"]


def test_the_file_says_what_the_function_does(file):
    expected = ps.sweep(
        designs={"kind": "bernoulli", "samples": 200, "pools": [20, 50], "p": 0.125},
        decoders=["score", {"kind": "comp", "k": "known", "name": "told"}],
        assay={"lod": [1, 1000]},
        k=3,
        trials=10,
    )
    assert counts(records(file)) == counts(expected)
    run("sweep", file, "--out", file.with_name("out.csv"))
    assert file.with_name("out.trials.jsonl").exists()
    rows = list(csv.DictReader(io.StringIO(file.with_name("out.csv").read_text())))
    assert counts(rows) == counts(expected)
    table = run("sweep", file, "--format", "table").out.splitlines()
    assert table[0].split()[:3] == ["design", "pools", "decoder"]
    assert f"{100 * expected[-1]['recall']:.1f} (" in table[-1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(file, encoding):
    file.write_text(SWEEP.replace("told", "naïve"), encoding=encoding, newline="\r\n")
    ran = run("sweep", file, "--trials", 1)
    assert ",naïve," in ran.out
    assert ("not UTF-8" in ran.err) == (encoding == "cp1252")


def test_a_changed_file_needs_a_restart(file):
    run("sweep", file)
    assert "Resuming" in run("sweep", file, "--trials", 12).err
    file.write_text(SWEEP.replace("k = 3", "k = 2"))
    assert "--restart" in run("sweep", file, expect=2).err
    assert records(file, "--restart")[0]["k"] == 2


def test_no_other_file_is_replaced(file):
    other = file.with_name("notes.txt")
    other.write_text("keep me")
    assert "not a sweep's store" in run("sweep", file, "--store", other, "--restart", expect=2).err
    assert other.read_text() == "keep me"
    run("sweep", file, "--out", file, expect=2)
    assert "folder" in run("sweep", file, "--out", file.parent / "no" / "out.csv", expect=2).err
    assert file.read_text() == SWEEP


def test_replayed_trials_add_up_to_the_sweep(file):
    swept = records(file, "--trials", 3)
    replays = [records(file, "--replay", trial) for trial in range(3)]
    for column, count in (("missed", "false_negatives"), ("false", "false_positives")):
        totals = [
            sum(len(row[column].split()) for row in rows) for rows in zip(*replays, strict=True)
        ]
        assert totals == [row[count] for row in swept]
        assert any(totals)


def test_files_beside_the_sweep_file(file):
    ps.write_design(ps.designs.dorfman(samples=20, pool_size=1), file.with_name("plate.json"))
    file.with_name("past.csv").write_text("load\n" + "50\n5e6\n" * 20)
    file.with_name("mine.py").write_text("def half(n, seed):\n    return [[1] * n]\n")
    file.write_text(
        'k = 1\nloads = "past.csv"\ndecoders = "poolsieve.decoders:Comp"\ntrials = 5\n'
        'designs = [{ file = "plate.json" }, { kind = "mine.py:half", n = 4 }]'
    )
    found = [(row["design"], row["samples"], row["ceiling"]) for row in records(file)]
    assert found == [("plate", 20, 0.5), ("half", 4, 0.5)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "upgrade"),
        ("trials = 10", "trails = 10", "no setting 'trails'"),
        ("trials = 10", "trials = ", "line 3"),
        ("trials = 10", 'trials = "10"', "trials must"),
        ("samples = 200", "samples = 200\ntrials = 5", "above all headings"),
        ("samples = 200", "sample = 200", "'sample'"),
        ("samples = 200", 'samples = "many"', "samples must"),
        ('"1/8"', '"1/0"', "p must"),
        ('"score"', '"absent.py:f"', "no file"),
        ('"score"', '"poolsieve:absent"', "nothing called"),
        ('"score"', '"not_a_package_here:f"', "install it"),
        ("lod = [1, 1000]", "lod = -1", "lod must"),
        (SWEEP[SWEEP.index("[[designs]]") :], "", "no designs"),
    ],
)
def test_a_bad_file_gets_one_message(file, old, new, message):
    file.write_text(SWEEP.replace(old, new))
    said = run("sweep", file, expect=2).err
    assert message in said
    assert "sweep.toml" in said
    assert not file.with_name("sweep.trials.jsonl").exists()
