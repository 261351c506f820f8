"""Long work is a generator of progress events. Closing it cancels the work; its return value is the result.

Each piece of work runs from 0 to 1, and its caller gives it a span of the whole by its usual share of the time. Work
that could not be foreseen, such as another attempt, starts again from 0 with words that say why.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from inspect import GEN_CLOSED, getgeneratorstate, isgenerator
from itertools import count
from time import perf_counter
from typing import Any, TypeAlias, TypeVar

from debrisgui.common.errors import InputError


@dataclass(frozen=True)
class Progress:
    """One report from work that is under way.

    Attributes:
        fraction: How much is done, from 0 to 1.
        message: What is being done.
        partial: Whatever can be shown so far, such as a `Replay` or a `Study`.
        detail: In a live plan, the solver's latest round.
    """

    fraction: float
    message: str
    partial: Any = field(default=None, repr=False)
    detail: Any = field(default=None, repr=False)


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


def within(work: Work[Outcome], low: float, high: float) -> Work[Outcome]:
    """Give work a span of a larger job. It keeps its words and its partial results."""
    return relay(work, lambda event: replace(event, fraction=low + (high - low) * event.fraction))


def forwards(work: Work[Outcome]) -> Work[Outcome]:
    """Return the same work, with a fraction that never goes backwards."""
    furthest = 0.0

    def translate(event: Progress) -> Progress:
        nonlocal furthest
        furthest = max(furthest, event.fraction)
        return replace(event, fraction=furthest)

    return relay(work, translate)


def stage(work: Work[Outcome], low: float, high: float, message: str) -> Work[Outcome]:
    """Give work a span of a larger job, and one message. It never goes backwards, and shows no partial results."""
    return relay(within(forwards(work), low, high), lambda event: Progress(event.fraction, message))


def as_part(work: Work[Outcome], index: int, parts: int, message: str) -> Work[Outcome]:
    """Work as one of some equal parts of a larger job. Its own partial results are not shown."""
    return stage(work, index / parts, (index + 1) / parts, message)


def counted(work: Work[Outcome], halfway: int) -> Work[Outcome]:
    """Give a fraction to work that has none of its own, from the number of events that is usually half of it."""
    events = count()
    return relay(work, lambda event: replace(event, fraction=1 - halfway / (halfway + next(events))))


def because(reason: str, work: Work[Outcome]) -> Work[Outcome]:
    """Put the reason for some work, if there is one, before each of its messages."""
    return relay(work, lambda event: replace(event, message=f"{reason}. {event.message}")) if reason else work


def finish(work: Work[Outcome], on_progress: Callable[[Progress], object] = lambda event: None) -> Outcome:
    """Run work to its end and return its result."""
    if not isinstance(work, Iterator):
        raise InputError(f"finish takes work, such as plan(scenario). This {type(work).__name__} needs no finishing.")
    if isgenerator(work) and getgeneratorstate(work) == GEN_CLOSED:
        raise InputError("This work has been finished or cancelled already. Call its function again.")
    if not callable(on_progress):
        raise InputError("on_progress must be a function that takes a Progress, such as print.")
    outcomes: list[Outcome] = []

    def keeping() -> Work[None]:
        outcomes.append((yield from work))

    with closing(keeping()) as events:
        for event in events:
            on_progress(event)
    return outcomes[0]


def then(work: Work[Event], convert: Callable[[Event], Outcome]) -> Work[Outcome]:
    """The same work, with its result converted."""
    return convert((yield from work))


def as_work(function: Callable[[], Outcome]) -> Work[Outcome]:
    """A plain call as work. The call waits until the worker's thread runs it."""
    yield from ()
    return function()


class Stopwatch:
    """Adds up the time that some work spends on itself, without any that its consumer takes between events."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def timing(self, work: Work[Outcome]) -> Work[Outcome]:
        """Return the same work, timed."""
        resumed = perf_counter()

        def pause(event: Progress) -> Iterable[Progress]:
            nonlocal resumed
            self.seconds += perf_counter() - resumed
            yield event
            resumed = perf_counter()

        outcome = yield from expand(work, pause)
        self.seconds += perf_counter() - resumed
        return outcome


class Budget:
    """A number of events that several pieces of work share. Unlike a time limit, it gives the same result anywhere."""

    def __init__(self, events: int) -> None:
        self.left = events

    def limiting(self, work: Work[Outcome], cost: int = 1) -> Work[Outcome | None]:
        """Return the same work, which is cancelled, giving None, once its events have used up the budget."""
        with closing(work):
            while self.left > 0:
                try:
                    event = next(work)
                except StopIteration as stop:
                    outcome: Outcome = stop.value
                    return outcome
                self.left -= cost
                yield event
        return None
