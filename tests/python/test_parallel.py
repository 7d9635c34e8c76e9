import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from poolsieve import _parallel
from poolsieve._parallel import Workers, design_seed


def test_lambdas_run_in_other_processes_and_come_back_in_order():
    with Workers(2) as workers:
        squares, pids = workers.map([lambda t: t * t, lambda t: os.getpid()], range(200))
        assert workers.map([lambda t: -t], [5, 3]) == [[-5, -3]]
    assert squares == [t * t for t in range(200)]
    assert os.getpid() not in pids


def test_short_work_starts_no_process():
    with Workers() as workers:
        assert workers.map([lambda t: os.getpid()], range(3)) == [[os.getpid()] * 3]


def test_an_executor_stays_open_and_threads_need_no_pickling():
    lock = threading.Lock()
    with ThreadPoolExecutor(2) as executor:
        with Workers(executor=executor) as workers:
            assert workers.map([lambda t: lock.locked() + t], range(9)) == [list(range(9))]
        assert executor.submit(abs, -1).result() == 1


def test_work_that_cannot_be_pickled(monkeypatch):
    lock = threading.Lock()
    with pytest.raises(ValueError, match="workers=1"), Workers(2) as workers:
        workers.map([lambda t: lock.locked()], range(3))
    monkeypatch.setattr(_parallel, "_START_AFTER_SECONDS", 0)
    monkeypatch.setattr(_parallel.loky, "cpu_count", lambda: 2)
    with pytest.warns(RuntimeWarning, match="one core"), Workers() as workers:
        assert workers.map([lambda t: lock.locked()], range(3)) == [[False] * 3]


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(ZeroDivisionError), Workers(2) as workers:
        workers.map([lambda t: 1 / (t - 20)], range(50))


def test_design_seeds_differ_by_seed_and_trial():
    assert len({design_seed(seed, trial) for seed in range(20) for trial in range(20)}) == 400


def test_workers_do_not_outlive_a_parent_that_is_killed():
    program = """
import os, time
from poolsieve._parallel import Workers

with Workers(2) as workers:
    print(*set(workers.map([lambda t: os.getpid()], range(4))[0]), os.getpid(), flush=True)
    time.sleep(120)
"""
    with subprocess.Popen(
        [sys.executable, "-W", "ignore", "-c", program], stdout=subprocess.PIPE
    ) as started:
        # On Windows, the process that we started may only be a launcher.
        *workers, parent = (psutil.Process(int(pid)) for pid in started.stdout.readline().split())
        parent.kill()
    deadline = time.monotonic() + 30
    while (left := list(filter(is_alive, workers))) and time.monotonic() < deadline:
        time.sleep(0.05)
    for worker in left:
        worker.kill()
    assert workers
    assert not left


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
