"""A record on disk of the requests made of a service, so that its limits hold across runs and processes."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from debrisgui.formats.atomic import write_atomic, write_error

_KEPT_S = 24 * 3600.0


class Limit(NamedTuple):
    """No more than `most` of the requests of one `kind` in any `span_s`."""

    kind: str
    most: int
    span_s: float


class RequestLog:
    """The times of each kind of request. One is written down before it is sent, or else it is not sent."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @contextmanager
    def _times(self) -> Iterator[dict[str, list[float]]]:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._path.with_suffix(".lock")):
                times: dict[str, list[float]] = {}
                with suppress(FileNotFoundError, ValueError, TypeError, AttributeError):
                    saved = json.loads(self._path.read_bytes())
                    times = {kind: [float(time_s) for time_s in own] for kind, own in saved.items()}
                now_s = time.time()
                # A clock that was set back must not put a request in the future, which would prolong the wait.
                recent = {
                    kind: [min(time_s, now_s) for time_s in own if time_s > now_s - _KEPT_S]
                    for kind, own in times.items()
                }
                yield recent
                if recent != times:
                    write_atomic(self._path, json.dumps({kind: own for kind, own in recent.items() if own}))
        except OSError as error:
            raise write_error(f"{self._path}: the record of requests cannot be kept", error) from None

    @staticmethod
    def _wait_s(times: dict[str, list[float]], limits: Sequence[Limit]) -> float:
        full = (limit for limit in limits if len(times.get(limit.kind, ())) >= limit.most)
        return max([0.0, *(times[limit.kind][-limit.most] + limit.span_s - time.time() for limit in full)])

    def wait_s(self, limits: Sequence[Limit]) -> float:
        """How long until these limits allow a request."""
        with self._times() as times:
            return self._wait_s(times, limits)

    def claim(self, limits: Sequence[Limit]) -> float:
        """Count a request against the limits and return 0, or else return how long to wait."""
        with self._times() as times:
            if not (wait_s := self._wait_s(times, limits)):
                for kind in {limit.kind for limit in limits}:
                    times.setdefault(kind, []).append(time.time())
            return wait_s
