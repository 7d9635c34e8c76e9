"""Plans that are being made, which a page can watch and cancel."""

from __future__ import annotations

import contextvars
import logging
import threading
from collections.abc import Callable

from poolsieve._progress import Progress


class _CancelledError(Exception):
    pass


class Job:
    """`percent` never falls, though the estimate of the work may grow."""

    def __init__(self, work: Callable[[Progress], None]) -> None:
        self.percent, self.cancelled = 0, False
        self.error: Exception | None = None
        context = contextvars.copy_context()  # It holds the app's names for options.
        self._thread = threading.Thread(target=context.run, args=[self._run, work], daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[[Progress], None]) -> None:
        try:
            work(self._report)
        except _CancelledError:
            pass
        except Exception as error:
            if not isinstance(error, ValueError | OSError):
                logging.getLogger("poolsieve.app").exception("A plan failed")
            self.error = error

    def _report(self, done: int, total: int) -> None:
        if self.cancelled:
            raise _CancelledError
        self.percent = max(self.percent, min(100 * done // max(total, 1), 99))


class Jobs:
    """At most one for each run."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, run_id: str, work: Callable[[Progress], None]) -> Job:
        with self._lock:
            if self.running(run_id):
                raise ValueError("A plan is already being made for this run.")
            job = self._jobs[run_id] = Job(work)
        return job

    def running(self, run_id: str) -> Job | None:
        job = self._jobs.get(run_id)
        return job if job and job.running else None

    def ended(self, run_id: str) -> Job | None:
        """Gives a job that has ended only once, so that its error is shown once."""
        with self._lock:
            return None if self.running(run_id) else self._jobs.pop(run_id, None)
