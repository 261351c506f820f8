"""Work on an inbox. A connection belongs to one thread, so each task opens its own on the thread that runs it."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from debrisgui.common.progress import Outcome, Work
from debrisgui.inbox.store.database import Inbox, open_inbox
from debrisgui.inbox.view import View, view_of


def in_inbox(path: Path, task: Callable[[Inbox], Work[Outcome]], create: bool = False) -> Work[Outcome]:
    """Work that has the inbox open while it runs."""
    with open_inbox(path, create) as inbox:
        return (yield from task(inbox))


def in_view(path: Path, as_of: datetime | None, task: Callable[[View], Work[Outcome]]) -> Work[Outcome]:
    """The same, on the inbox as it stood at a time."""
    with open_inbox(path, create=False) as inbox:
        return (yield from task((yield from view_of(inbox, as_of))))


def in_one_step(
    path: Path, as_of: datetime | None, task: Callable[[View], Outcome], create: bool = False
) -> Work[Outcome]:
    """The same, for a plain call."""
    with open_inbox(path, create) as inbox:
        return task((yield from view_of(inbox, as_of)))
