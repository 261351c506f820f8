"""Long work is a generator of progress events. Closing it cancels the work; its return value is the result."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar


@dataclass(frozen=True)
class Progress:
    """`partial` is whatever can be shown so far, such as a `Replay`. A live plan's `detail` is its solver's round."""

    fraction: float
    message: str
    partial: Any = None
    detail: Any = None


Event = TypeVar("Event")
Outcome = TypeVar("Outcome")
Work: TypeAlias = Generator[Progress, None, Outcome]


def expand(work: Generator[Event, None, Outcome], stand_ins: Callable[[Event], Iterable[Progress]]) -> Work[Outcome]:
    """The same work, with any number of events in place of each of its own."""
    with closing(work):
        while True:
            try:
                event = next(work)
            except StopIteration as stop:
                outcome: Outcome = stop.value
                return outcome
            yield from stand_ins(event)


def relay(work: Generator[Event, None, Outcome], translate: Callable[[Event], Progress]) -> Work[Outcome]:
    """The same work, with each of its events replaced."""
    return expand(work, lambda event: [translate(event)])


def saying(message: str, work: Work[Outcome]) -> Work[Outcome]:
    """Return the same work, with one message in place of its own progress."""
    return relay(work, lambda _: Progress(0.96, message))


def as_part(work: Work[Outcome], index: int, count: int, message: str) -> Work[Outcome]:
    """Work as one of `count` equal parts of a larger job. Its own partial results are not shown."""
    return relay(work, lambda event: Progress((index + event.fraction) / count, message))


def finish(work: Work[Outcome], on_progress: Callable[[Progress], object] = lambda event: None) -> Outcome:
    """Run work to its end and return its result."""
    outcomes: list[Outcome] = []

    def keeping() -> Work[None]:
        outcomes.append((yield from work))

    with closing(keeping()) as events:
        for event in events:
            on_progress(event)
    return outcomes[0]


def as_work(function: Callable[[], Outcome]) -> Work[Outcome]:
    """A plain call as work. The call waits until the worker's thread runs it."""
    yield from ()
    return function()
