"""Spreads numbered trials over cores, or over any `concurrent.futures` executor.

A job is a function of the trial number that takes all its randomness from that number and a
seed, so its results cannot depend on how the trials were batched or where they ran::

    with Workers() as workers:
        first, second = workers.map([partial(trial, one), partial(trial, other)], range(300))

Jobs travel by cloudpickle to loky processes, which never import `__main__`. Lambdas, notebooks
and scripts without a main guard therefore work.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle
import loky
import numpy as np

T = TypeVar("T")

_BATCH_SECONDS = 0.4  # Long enough to hide the cost of sending; short enough to lose little.
_START_AFTER_SECONDS = 0.4  # Work that ends sooner is not worth starting processes for.


def design_seed(seed: int, trial: int) -> int:
    """The seed of a trial's design, independent of the plate's stream `(seed, trial)`.

    It has 32 bits, so that any generator in a user's design function takes it.
    """
    return int(np.random.SeedSequence((seed, trial), spawn_key=(1,)).generate_state(1)[0])


@dataclass(frozen=True)
class Batch(Generic[T]):
    """Finished trials of the job at position `job`, with one result each."""

    job: int
    trials: list[int]
    results: list[T]


class _Queue:
    """The trials of one job that have not been sent yet."""

    def __init__(self, index: int, job: Callable[[int], Any], trials: Iterable[int]) -> None:
        self.index, self.job, self.trials = index, job, deque(trials)
        self.packed: bytes | None = None
        self.size = 1

    def take(self, share: int = 1) -> list[int]:
        count = max(1, min(self.size, len(self.trials) // share))
        return [self.trials.popleft() for _ in range(count)]

    def finish(self, trials: list[int], done: _Done) -> Batch[Any]:
        fits = int(_BATCH_SECONDS * len(trials) / max(done.seconds, 1e-6))
        self.size = max(1, min(fits, 8 * len(trials)))
        return Batch(self.index, trials, done.results)


class _Done(NamedTuple):
    results: list[Any]
    seconds: float


def _run_batch(job: Callable[[int], Any] | bytes, trials: list[int]) -> _Done:
    function = pickle.loads(job) if isinstance(job, bytes) else job
    start = time.perf_counter()
    return _Done([function(trial) for trial in trials], time.perf_counter() - start)


def _prepare_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if os.name == "nt" and (process := multiprocessing.parent_process()):
            process.join()  # On Windows an orphan keeps its parent's number.
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """A context in which trials run. Its processes start on first need and serve every call.

    `workers` is the number of processes: 1 runs everything in the caller, and None uses all cores
    once the work has proved long enough. With an `executor`, which stays the caller's to shut
    down, it is how many batches that can run at once; a function is asked again as work proceeds.
    """

    def __init__(
        self, workers: int | Callable[[], int] | None = None, executor: Executor | None = None
    ) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise ValueError(
                f"executor must be a concurrent.futures.Executor, got {executor!r}; "
                "to choose the number of processes, pass workers="
            )
        self._automatic = workers is None and executor is None
        if workers is None:
            workers = getattr(executor, "_max_workers", None) or int(loky.cpu_count())
        self._width = workers if callable(workers) else lambda: workers
        self._executor = executor
        self._own: Any = None
        self._seconds_here = 0.0

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if self._own is not None:
            self._own.shutdown(wait=True, kill_workers=error_type is not None)
            self._own = None

    def map(self, jobs: Sequence[Callable[[int], T]], trials: Sequence[int]) -> list[list[T]]:
        """Run every job on the same trials. Each job's results are in the order of `trials`."""
        found: list[dict[int, T]] = [{} for _ in jobs]
        for batch in self.run([(job, trials) for job in jobs]):
            found[batch.job].update(zip(batch.trials, batch.results, strict=True))
        return [[results[trial] for trial in trials] for results in found]

    def run(
        self, work: Sequence[tuple[Callable[[int], T], Iterable[int]]]
    ) -> Generator[Batch[T], None, None]:
        """Run each job on its own trials, and yield batches in the order in which they finish."""
        queues = (_Queue(index, job, trials) for index, (job, trials) in enumerate(work))
        waiting = deque(queue for queue in queues if queue.trials)
        running: dict[Future[_Done], tuple[_Queue, list[int]]] = {}
        try:
            while waiting or running:
                while waiting and len(running) < 2 * max(1, self._width()):
                    queue = waiting[0]
                    job = self._sendable(queue)
                    trials = queue.take(max(1, self._width()) if len(waiting) == 1 else 1)
                    if not queue.trials:
                        waiting.popleft()
                    if job is None:
                        done = _run_batch(queue.job, trials)
                        self._seconds_here += done.seconds
                        yield queue.finish(trials, done)
                    else:
                        running[self._pool().submit(_run_batch, job, trials)] = queue, trials
                # The timeout lets Ctrl-C through on Windows, and notices a cluster that has grown.
                finished = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
                for future in sorted(finished, key=lambda future: future.exception() is not None):
                    queue, trials = running.pop(future)
                    yield queue.finish(trials, future.result())
        finally:
            if self._own is None:  # Ours are stopped on leaving the context.
                for future in running:
                    future.cancel()

    def _sendable(self, queue: _Queue) -> Callable[[int], Any] | bytes | None:
        """The job as the executor takes it, or None if its next batch is to run in the caller."""
        if isinstance(self._executor, ThreadPoolExecutor):
            return queue.job
        if self._executor is None and (
            self._width() == 1
            or multiprocessing.current_process().daemon
            or (self._automatic and self._seconds_here < _START_AFTER_SECONDS)
        ):
            return None
        if queue.packed is None:
            try:
                queue.packed = cloudpickle.dumps(queue.job)
            except Exception as error:
                problem = f"the work cannot be sent to other processes ({error})"
                if not self._automatic:
                    raise ValueError(
                        f"{problem}; pass workers=1 or a ThreadPoolExecutor"
                    ) from error
                warnings.warn(f"{problem}, so it runs on one core", RuntimeWarning, stacklevel=2)
                self._width = lambda: 1
        return queue.packed

    def _pool(self) -> Executor:
        if self._executor is None and self._own is None:
            self._own = loky.ProcessPoolExecutor(
                self._width(),
                initializer=_prepare_worker,
                initargs=(os.getpid(),),
                env={
                    name: os.environ.get(name, "1")
                    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
                },
            )
        return self._own if self._executor is None else self._executor
