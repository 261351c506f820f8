"""Python's threads share one lock, so a frame that is drawn while a worker computes takes several times as long.

Workers therefore stand still, between two of their events, while the GUI thread draws.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_WAIT_S = 0.1  # so that a view which never rests cannot starve the work
_road_is_free = threading.Event()
_road_is_free.set()
_computing: set[int] = set()


def claim() -> None:
    """Have the workers stop at their next event."""
    _road_is_free.clear()


def release() -> None:
    """Let the workers go on."""
    _road_is_free.set()


def is_clear() -> bool:
    """Whether no worker is computing."""
    return not _computing


@contextmanager
def computing() -> Iterator[None]:
    """A worker's stretch from one event to the next. It begins once the GUI thread has drawn."""
    _road_is_free.wait(_MOST_WAIT_S)
    _computing.add(threading.get_ident())
    try:
        yield
    finally:
        _computing.discard(threading.get_ident())


def rest(seconds: float) -> None:
    """Sleep without keeping the GUI thread waiting. The worker must yield next."""
    _computing.discard(threading.get_ident())
    time.sleep(seconds)
