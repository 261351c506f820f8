"""Where independent tasks run: here, on this machine's cores, or on a Dask cluster."""

import logging
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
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
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from debrisgui.errors import InputError, ResourceError

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_MOST_QUEUED = 256
_CONNECT_S = 10
_NO_WORKERS_S = 30.0  # a cluster restarts a worker in seconds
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
        with _dask_executor(scheduler) as executor:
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


@contextmanager
def _dask_executor(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In a clone of debrisgui, run: pip install ".[dask]"') from None
    with ExitStack() as stack:
        # Dask logs a traceback for each attempt to reconnect; our own error says the same in a line.
        for log in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        try:
            connect: Any = Client
            client = stack.enter_context(connect(scheduler, timeout=_CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"The Dask scheduler at {scheduler} cannot be reached: {error}") from None
        ended = threading.Event()
        stack.callback(ended.set)
        threading.Thread(target=_close_when_deserted, args=(client, ended), daemon=True).start()
        yield client.get_executor(pure=False)


def _close_when_deserted(client: Any, ended: threading.Event) -> None:
    """Dask would wait for ever for the workers of a cluster that has lost them all. One that has had none may grow."""
    last_seen_s = math.inf
    with suppress(Exception):  # the scheduler has gone, which the tasks report
        while not ended.is_set():
            if client.nthreads():
                last_seen_s = time.monotonic()
            elif time.monotonic() - last_seen_s > _NO_WORKERS_S:
                client.close()
            ended.wait(_NO_WORKERS_S / 30)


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
