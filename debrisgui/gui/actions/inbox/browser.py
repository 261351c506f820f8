"""Which inbox is on show, as of when, and its latest listing."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from debrisgui.app.inbox import LAST_SYNC, Inbox, Listing, NotWritableError, last_seen, list_events, mark_seen
from debrisgui.app.inbox_tasks import in_inbox, view_now
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Work
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker

_CLOCK_MS = 60_000


class _Look(NamedTuple):
    listing: Listing
    seen: int
    last_sync: str


class InboxBrowser(QObject):
    """Changes count from the user's last visit until they mark them as seen. `failure` is why there is no listing."""

    listed = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._worker = context, Worker(self)
        self.path, self.is_example = context.inbox_path, False
        self.as_of: datetime | None = None
        self.with_past = self.is_in_sight = False
        self.listing: Listing | None = None
        self.failure = self.last_sync = ""
        self._seen: dict[Path, int] = {}
        clock = QTimer(self, interval=_CLOCK_MS)
        clock.timeout.connect(self.refresh)
        clock.start()

    def show(self, path: Path, as_of: datetime | None, is_example: bool = False) -> None:
        """The listing of another inbox or time is taken away at once, so that nothing is decided on it."""
        if (path, as_of) != (self.path, self.as_of):
            self.path, self.as_of, self.is_example, self.listing, self.failure = path, as_of, is_example, None, ""
            self._worker.stop()
            self.listed.emit()
        self.refresh()

    def mark_all_seen(self) -> None:
        if self.listing:
            self._seen[self.path] = self.listing.last_message
            self.refresh()

    def change(
        self,
        title: str,
        work: Work[str],
        then: Callable[[], None] | None = None,
        on_error: Callable[[Exception], None] | None = None,
    ) -> None:
        """Queue a change to an inbox, say the words that it returns, and list the events again."""

        def done(words: str) -> None:
            self._context.say(words)
            if then:
                then()
            self.refresh()

        self._context.jobs.add(title, lambda: work, done, on_error=on_error)

    def refresh(self) -> None:
        if not self.is_in_sight:
            return
        as_of, with_past, seen = self.as_of, self.with_past, self._seen.get(self.path)

        def look(inbox: Inbox) -> Work[_Look]:
            since = last_seen(inbox) if seen is None else seen
            listing = yield from list_events((yield from view_now(inbox, as_of)), with_past, since)
            if as_of is None:
                with suppress(ResourceError, NotWritableError):
                    mark_seen(inbox, listing.last_message)
            return _Look(listing, since, inbox.note(LAST_SYNC))

        self._worker.start(in_inbox(self.path, look), self._take, on_error=self._fail, interrupt=False)

    def _take(self, look: _Look) -> None:
        self._seen.setdefault(self.path, look.seen)
        self.listing, self.last_sync, self.failure = look.listing, look.last_sync, ""
        self.listed.emit()

    def _fail(self, error: Exception) -> None:
        self.listing, self.failure = None, str(error)
        self.listed.emit()
        if not isinstance(error, InputError):
            self._context.report(error)
