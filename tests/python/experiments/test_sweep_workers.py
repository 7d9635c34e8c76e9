"""However the work is split, stopped or lost, the counts are the same."""

import csv
import functools
import io
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import dask
import pytest
from distributed import Client, LocalCluster

import poolsieve as ps
from command_line import run
from sweeping import counts

SWEEP = """
k = [2, 4]
trials = 50
decoders = ["score", "mine.py:slow_comp"]
designs = { kind = "bernoulli", samples = 300, pools = [40, 60], p = "1/8" }
"""
# Its trials take long enough for a run to be stopped halfway, without using the processor.
MINE = """
import os, time
import poolsieve as ps

def slow_comp(design, results):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return ps.decode(design, results, ps.decoders.Comp())
"""
LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": "127.0.0.1:0",
    "silence_logs": 50,
}
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def sweep_file(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "sweep.toml").write_text(SWEEP)
    return tmp_path / "sweep.toml"


def command_counts(*arguments):
    return counts(csv.DictReader(io.StringIO(run("sweep", *arguments).out)))


@pytest.fixture
def expected(sweep_file):
    return command_counts(sweep_file, "--workers", 1, "--store", sweep_file.with_name("alone"))


def python_counts(**where):
    design = {"kind": "constant-weight", "samples": 300, "pools": [30, 40, 50], "weight": 3}
    comp = functools.partial(ps.decode, decoder=ps.decoders.Comp())
    decoders = ["scomp", lambda design, results: comp(design, results)]
    return counts(ps.sweep(designs=design, decoders=decoders, k=4, trials=40, **where))


def test_two_processes(sweep_file, expected):
    assert command_counts(sweep_file, "--workers", 2) == expected


def test_a_users_executor():
    with ThreadPoolExecutor(3) as threads:
        assert python_counts(executor=threads) == python_counts(workers=1)


@posix_only
@pytest.mark.parametrize(("stop", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_run_that_is_stopped_and_resumed(sweep_file, expected, stop, code):
    store = sweep_file.with_name("sweep.trials.jsonl")
    with subprocess.Popen(
        [sys.executable, "-m", "poolsieve", "sweep", sweep_file, "--workers", "2"],
        env={**os.environ, "PAUSE": "0.1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        deadline = time.monotonic() + 120
        while not (store.exists() and store.read_bytes().count(b"\n") >= 5):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        process.send_signal(getattr(signal, stop))
        said = process.communicate(timeout=60)[1]  # Ends only when the workers have gone too.
    assert process.returncode == code
    assert (b"to resume" in said) == (stop == "SIGINT")
    assert b"Traceback" not in said
    kept = store.read_bytes()
    assert command_counts(sweep_file, "--workers", 1) == expected
    assert store.read_bytes().startswith(kept)
    assert len(store.read_bytes()) > len(kept)


@posix_only
def test_a_dask_cluster_that_loses_a_worker(sweep_file, expected):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        address = cluster.scheduler_address
        assert command_counts(sweep_file, "--scheduler", address) == expected

        pids, killed_at = list(client.run(os.getpid).values()), []

        def kill_one(done, total):
            if done > 10 and not killed_at:
                killed_at.append(done)
                os.kill(pids[0], signal.SIGKILL)

        alone = python_counts(workers=1)
        assert python_counts(scheduler=address, progress=kill_one) == alone
        assert killed_at[0] < 80
        assert pids[0] not in client.run(os.getpid, on_error="ignore").values()
        assert python_counts(executor=client) == alone


def test_a_scheduler_that_is_not_there(sweep_file):
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))  # Bound and not listening, so it refuses.
        for scheme in ("tcp", "nonsense"):
            address = f"{scheme}://127.0.0.1:{ours.getsockname()[1]}"
            assert "cannot reach" in run("sweep", sweep_file, "--scheduler", address, expect=2).err


def test_a_dask_cluster_that_stops(tmp_path):
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(ConnectionError, match="resumes from its store"),
    ):
        python_counts(
            executor=client,
            store=tmp_path / "store",
            progress=lambda done, total: done > 10 and client.close(),
        )
    assert python_counts(workers=1, store=tmp_path / "store") == python_counts(workers=1)
