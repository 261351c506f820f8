"""Python's threads share one lock, so a frame that is drawn while a worker computes takes several times as long.

Workers therefore stand still, between two of their events or after they propagate an orbit, while the GUI thread draws.
With no window, nothing ever waits.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_WAIT_S = 0.25  # so that nothing on the GUI thread can starve the work
_LONG_STRETCH_S = 0.15
_road_is_free = threading.Event()
_road_is_free.set()
_computing: dict[int, float] = {}  # by thread, since when


def claim() -> None:
    """Have the workers stop as soon as they can."""
    _road_is_free.clear()


def release() -> None:
    """Let the workers go on."""
    _road_is_free.set()


def is_clear() -> bool:
    """Whether no worker is computing, but for those in a stretch too long to wait for."""
    return all(time.monotonic() - begun > _LONG_STRETCH_S for begun in list(_computing.values()))


@contextmanager
def computing() -> Iterator[None]:
    """A worker's stretch from one event to the next. It begins once the GUI thread has drawn."""
    _road_is_free.wait(_MOST_WAIT_S)
    _computing[threading.get_ident()] = time.monotonic()
    try:
        yield
    finally:
        _computing.pop(threading.get_ident(), None)


def give_way() -> None:
    """Stand still in mid-stretch, if this is a worker's thread and a frame is due."""
    if not _road_is_free.is_set() and _computing.pop(threading.get_ident(), None) is not None:
        _road_is_free.wait(_MOST_WAIT_S)
        _computing[threading.get_ident()] = time.monotonic()


def rest(seconds: float) -> None:
    """Sleep without keeping the GUI thread waiting. The worker must yield next."""
    _computing.pop(threading.get_ident(), None)
    time.sleep(seconds)
