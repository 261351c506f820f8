"""Where independent tasks run: here, on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from debrisgui.errors import InputError

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_MOST_QUEUED = 256
_CONNECT_S = 10


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve_parent() -> None:
    """A worker leaves Ctrl+C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None where one core is all there is to use."""
    if scheduler:
        with _dask_client(scheduler) as client:
            yield client.get_executor(pure=False)
        return
    workers = workers or cores()
    if workers < 2:
        yield None
        return
    # Forking starts at once, but is safe only in a plain program with no other threads.
    plain = sys.platform == "linux" and threading.active_count() == 1 and "PySide6" not in sys.modules
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork" if plain else "spawn"), _serve_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _dask_client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In a clone of debrisgui, run: pip install ".[dask]"') from None
    try:
        client: Any = Client
        return client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler at {scheduler} cannot be reached: {error}") from None


def as_finished(
    function: Callable[[_Task], _Answer], tasks: Sequence[_Task], executor: Executor | None
) -> Iterator[tuple[int, _Answer] | None]:
    """Each task's number and answer as it finishes, and None now and then while waiting. Closing it cancels."""
    if executor is None:
        yield from enumerate(map(function, tasks))
        return
    queue = enumerate(tasks)
    running: dict[Future[_Answer], int] = {}
    try:
        while True:
            running |= {
                executor.submit(function, task): number for number, task in islice(queue, _MOST_QUEUED - len(running))
            }
            if not running:
                return
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            yield None
    except BrokenExecutor:
        raise InputError(
            "A worker process was killed, perhaps for lack of memory, so the work is incomplete."
        ) from None
    finally:
        for future in running:
            future.cancel()
