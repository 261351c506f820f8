"""Work on an inbox. A connection belongs to one thread, so each task opens its own on the thread that runs it."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from debrisgui.common.progress import Outcome, Work, as_work
from debrisgui.common.times import system_clock
from debrisgui.domain import units
from debrisgui.domain.result import Result
from debrisgui.inbox.deciding import decide, dropped_plan
from debrisgui.inbox.entries import Entry
from debrisgui.inbox.store.database import Inbox, open_inbox
from debrisgui.inbox.store.decisions import Kind, burn_in_force
from debrisgui.inbox.view import Shown, View, view_of
from debrisgui.inbox.words import alerts


def in_inbox(path: Path, task: Callable[[Inbox], Work[Outcome]], create: bool = False) -> Work[Outcome]:
    """Run work that has the inbox open."""
    with open_inbox(path, create) as inbox:
        return (yield from task(inbox))


def view_now(inbox: Inbox, as_of: datetime | None = None, clock: datetime | None = None) -> Work[View]:
    """Return an open inbox as it is now, or as it stood at a time. `clock` stands in for the system's."""
    return view_of(inbox, as_of, clock or system_clock())


def in_view(
    path: Path,
    as_of: datetime | None,
    task: Callable[[View], Work[Outcome]],
    create: bool = False,
    clock: datetime | None = None,
) -> Work[Outcome]:
    """Run work on the inbox as `view_now` gives it."""
    with open_inbox(path, create) as inbox:
        return (yield from task((yield from view_now(inbox, as_of, clock))))


def in_one_step(
    path: Path,
    as_of: datetime | None,
    task: Callable[[View], Outcome],
    create: bool = False,
    clock: datetime | None = None,
) -> Work[Outcome]:
    """Make a plain call on the inbox as `view_now` gives it."""
    return in_view(path, as_of, lambda view: as_work(partial(task, view)), create, clock)


class Choice(NamedTuple):
    """A decision that the user has taken.

    Attributes:
        events: Finds the events that it is about.
        kind: What was decided.
        note: Why.
        plan: The plan that goes with it, if any.
        was_not_executed: Whether the user says that a planned burn which is past due was not executed.
        flown: The events whose planned burns, the user says, were executed.
    """

    events: Callable[[View], Sequence[Shown]]
    kind: Kind
    note: str = ""
    plan: Result | None = None
    was_not_executed: bool = False
    flown: tuple[Shown, ...] = ()


def record_decision(view: View, choice: Choice) -> tuple[list[Shown], list[int] | None]:
    """Record a decision, whole or not at all.

    Returns:
        The events that it is about and, if it dropped a planned burn, the events that still keep that burn.
    """
    with view.inbox.changing():
        for shown in choice.flown:
            decide(view, shown, "burn_flown")
        asked = choice.events(view)
        decided = []
        for shown in asked:  # the answer is about an overdue burn, and says nothing of a plan that was executed
            burn = burn_in_force(view.decisions_on(shown))
            is_answered = choice.kind.startswith("burn") or not (burn and burn.kind == "burn_flown")
            decided += decide(
                view, shown, choice.kind, choice.note, choice.plan, choice.was_not_executed and is_answered
            )
    return decided, dropped_plan(view, decided[0]) if len(asked) == 1 else None


def reasons_not_to_dismiss(entry: Entry) -> list[str]:
    """Say why an event must not be dismissed by someone who may not have seen its latest CDM."""
    summary, is_executed = entry.summary, entry.burn and entry.burn.kind == "burn_flown"
    if summary.level == "act":
        return [f"It is at act, with a Pc of {units.probability(summary.pc)}."]
    return alerts(entry) if entry.pc_with_burns or (is_executed and (entry.plan_fails or entry.reopened)) else []
