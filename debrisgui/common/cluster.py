"""A Dask cluster as an executor whose every task ends: with its answer, with its error, or cancelled."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from debrisgui.common.errors import InputError

_CONNECT_S = 10
_NO_WORKERS_S = 30.0  # a cluster restarts a worker in seconds


async def _pass_on(task: Any, answer: Future[Any]) -> None:
    with suppress(futures.InvalidStateError):  # the answer was cancelled meanwhile
        try:
            value = await task
        except Exception as error:
            answer.set_exception(error)
        else:
            answer.set_result(value)


class _Cluster(Executor):
    """Dask's own executor never ends a task that is cancelled while its answer is fetched, so its caller would hang."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._loop: asyncio.AbstractEventLoop = client.loop.asyncio_loop
        self._awaited: set[Future[Any]] = set()
        self._watch = asyncio.run_coroutine_threadsafe(self._give_up_when_deserted(), self._loop)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        task = self._client.submit(function, *args, **{"pure": False, **kwargs})
        answer: Future[Any] = Future()
        self._awaited.add(answer)
        answer.add_done_callback(partial(self._end, task))
        asyncio.run_coroutine_threadsafe(_pass_on(task, answer), self._loop)
        return answer

    def _end(self, task: Any, answer: Future[Any]) -> None:
        self._awaited.discard(answer)
        task.release()  # which also withdraws one that has not run
        if answer.cancelled():
            answer.set_running_or_notify_cancel()  # only this wakes `wait`

    def _cancel_all(self) -> None:
        for answer in self._awaited.copy():
            answer.cancel()

    async def _give_up_when_deserted(self) -> None:
        """Dask would wait for ever for the workers of a cluster that has lost them all. One with none yet may grow."""
        last_seen_s = math.inf
        while True:
            with suppress(Exception):  # a scheduler that does not answer has no workers to give
                if await self._client.nthreads():
                    last_seen_s = time.monotonic()
            if time.monotonic() - last_seen_s > _NO_WORKERS_S:
                self._cancel_all()
            await asyncio.sleep(_NO_WORKERS_S / 30)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        if cancel_futures or not wait:
            self._cancel_all()
        else:
            futures.wait(self._awaited.copy())
        self._watch.cancel()


@contextmanager
def open_cluster(scheduler: str) -> Iterator[Executor]:
    """The cluster whose scheduler is at this address."""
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
        cluster = _Cluster(client)
        stack.callback(cluster.shutdown, cancel_futures=True)
        yield cluster
