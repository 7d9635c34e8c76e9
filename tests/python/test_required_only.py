"""The main jobs need only the required dependencies, and no program but Python.

The extras that the tests install would hide a missing one, so these run in a Python that sees
links to the required packages and nothing else, as in a slim container.
"""

import os
import signal
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import poolsieve as ps
from paths import ROOT
from poolsieve.io._toml import tomllib

pytestmark = pytest.mark.skipif(os.name != "posix", reason="makes links and sends POSIX signals")

SWEEP = """
k = 2
trials = 10000
decoders = ["mine.py:slow"]
designs = { kind = "dorfman", samples = 20, pool_size = 5 }
"""
MINE = "import time\ndef slow(design, results):\n    time.sleep(0.1)\n    return []\n"


def folders_of(requirements):
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
            yield from map(package.locate_file, tops)
            yield from folders_of(package.requires or [])


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    home = tmp_path_factory.mktemp("slim")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home], check=True)
    [site] = home.glob("lib/*/site-packages")
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for folder in {Path(ps.__file__).parent, *map(Path, folders_of(required))}:
        (site / folder.name).symlink_to(folder)

    def start(folder, *arguments):
        return subprocess.Popen(
            [home / "bin" / "python", "-m", "poolsieve", *arguments],
            cwd=folder,
            env={"PATH": str(home / "bin")},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )

    return start


def test_a_lab_day(start, tmp_path):
    with start(tmp_path, "demo") as process:
        said = process.stderr.read()
    assert process.returncode == 0, said
    assert (tmp_path / "poolsieve-demo" / "report.html").exists()


def test_ctrl_c_ends_a_parallel_sweep(start, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "sweep.toml").write_text(SWEEP)
    store = tmp_path / "sweep.trials.jsonl"
    with start(tmp_path, "sweep", "sweep.toml", "--workers", "2") as process:
        try:
            deadline = time.monotonic() + 120
            while not (store.exists() and store.read_bytes().count(b"\n") >= 3):
                assert process.poll() is None, process.stderr.read()
                assert time.monotonic() < deadline
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=30)[1]  # Ends only when the workers have gone too.
        finally:
            process.kill()
    assert process.returncode == 130
    assert "to resume" in said
    assert "Traceback" not in said
