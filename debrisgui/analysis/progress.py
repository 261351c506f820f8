"""Long work is a generator of progress events. Closing it cancels the work; its return value is the result."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar


@dataclass(frozen=True)
class Progress:
    """`partial` is whatever can be shown so far, such as a `Replay`."""

    fraction: float
    message: str
    partial: Any = None


Outcome = TypeVar("Outcome")
Work: TypeAlias = Generator[Progress, None, Outcome]


def finish(work: Work[Outcome], on_progress: Callable[[Progress], object] = lambda event: None) -> Outcome:
    """Run work to its end and return its result."""
    while True:
        try:
            event = next(work)
        except StopIteration as stop:
            outcome: Outcome = stop.value
            return outcome
        on_progress(event)


def as_part(work: Work[Outcome], index: int, count: int, message: str) -> Work[Outcome]:
    """Work as one of `count` equal parts of a larger job, whose partial results are not shown."""
    try:
        while True:
            try:
                event = next(work)
            except StopIteration as stop:
                outcome: Outcome = stop.value
                return outcome
            yield replace(event, fraction=(index + event.fraction) / count, message=message, partial=None)
    finally:
        work.close()
