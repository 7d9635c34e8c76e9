"""Where a sweep's trials run: this machine's cores, a user's executor, or a Dask cluster."""

from __future__ import annotations

import functools
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from poolsieve._checks import whole_number
from poolsieve._extras import require
from poolsieve._parallel import Workers


@contextmanager
def open_workers(
    workers: int | None = None, executor: Any = None, scheduler: str | None = None
) -> Iterator[Workers]:
    """`Workers` for these arguments of `sweep`."""
    if workers is not None:
        workers = whole_number("workers", workers, minimum=1)
    if scheduler is not None:
        if executor is not None:
            raise ValueError("give an executor or a scheduler, not both")
        with _connect(scheduler) as client, _on_cluster(client, workers) as opened:
            yield opened
    elif hasattr(executor, "get_executor"):  # A Dask Client, whose own futures are of another kind.
        with _on_cluster(executor, workers) as opened:
            yield opened
    else:
        with Workers(workers, executor) as opened:
            yield opened


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise ValueError(f"scheduler must be an address such as tcp://host:8786, got {address!r}")
    distributed = require("distributed", extra="cluster")
    try:
        distributed.comm.get_address_host_port(address)  # A Client fails noisily on a bad one.
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"cannot reach a Dask scheduler at {address} ({error}); check the address, and that "
            "`dask scheduler` runs there"
        ) from None


@contextmanager
def _on_cluster(client: Any, workers: int | None) -> Iterator[Workers]:
    """Dask itself runs a lost worker's batches again; they give the same counts anywhere."""

    @functools.lru_cache(maxsize=1)
    def threads(second: int) -> int:
        return sum(client.nthreads().values())

    def width() -> int:
        return workers or threads(int(time.monotonic()))

    if width() == 0:
        warnings.warn("the Dask cluster has no workers yet; waiting", RuntimeWarning, stacklevel=1)
    try:
        with Workers(width, client.get_executor(pure=False)) as opened:
            yield opened
    except Exception as error:
        from_dask = type(error).__module__.startswith("distributed")
        if not (from_dask or isinstance(error, CancelledError) or client.status != "running"):
            raise
        raise ConnectionError(
            f"the Dask cluster stopped before the sweep ended ({type(error).__name__}: {error}); "
            "restore it and run the sweep again, which resumes from its store"
        ) from error
