"""Where independent tasks run: here, on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from debrisgui.common.errors import ResourceError

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_MOST_QUEUED = 256
_MOST_WINDOWS_WORKERS = 61  # a limit of ProcessPoolExecutor there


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


class _LocalPool(ProcessPoolExecutor):
    """Processes of this machine. None starts until it is given a task."""

    def __init__(self, workers: int, start_method: str) -> None:
        super().__init__(workers, multiprocessing.get_context(start_method), _serve_parent)
        self.workers = workers


@contextmanager
def for_kernels(executor: Executor | None) -> Iterator[Executor]:
    """Where compiled tasks run. On this machine that is threads, which share their arrays: one for each worker."""
    if executor is not None and not isinstance(executor, _LocalPool):
        yield executor
        return
    threads = ThreadPoolExecutor(executor.workers if executor else cores(), "debrisgui-kernel")
    try:
        yield threads
        threads.shutdown()
    finally:
        threads.shutdown(
            wait=False, cancel_futures=True
        )  # a kernel cannot be interrupted, least of all while compiling


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None where one core is all there is to use."""
    if scheduler:
        from debrisgui.common.cluster import open_cluster  # asyncio is slow to import

        with open_cluster(scheduler) as executor:
            yield executor
        return
    workers = workers or cores()
    if sys.platform == "win32":
        workers = min(workers, _MOST_WINDOWS_WORKERS)
    if workers < 2:
        yield None
        return
    # Forking starts at once, but is safe only in a plain program with no other threads.
    plain = sys.platform == "linux" and threading.active_count() == 1 and "PySide6" not in sys.modules
    pool = _LocalPool(workers, "fork" if plain else "spawn")
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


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
    except Exception as error:
        if not (cause := _lost(error)):
            raise
        raise ResourceError(f"{cause}, so the work is incomplete.") from None
    finally:
        for future in running:
            future.cancel()


def _lost(error: Exception) -> str:
    """What an error says of the executor; nothing if it is a task's own. Dask's are known by name: it is optional."""
    name = type(error).__name__
    if isinstance(error, BrokenExecutor) or name == "KilledWorker":
        return "A worker process was killed, perhaps for lack of memory"
    if isinstance(error, CancelledError) or name in ("ClosedClientError", "CommClosedError"):
        return "The Dask scheduler, or every worker of it, was lost"
    return ""
