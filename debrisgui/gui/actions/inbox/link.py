"""Keep what is open up to date with the inbox and the clock."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from debrisgui.app.inbox import stamp_of
from debrisgui.app.opening import Opened
from debrisgui.common.errors import InputError
from debrisgui.domain.gaps import findings_of
from debrisgui.domain.workspace import InboxData
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker

_EVERY_MS, _CLOCK_MS = 500, 60_000


class InboxLink(QObject):
    """Follows the inbox and the clock, so that no verdict stays on show once it no longer holds."""

    def __init__(self, context: AppContext, opening: Opening) -> None:
        super().__init__(context)
        self._context, self._document, self._opening = context, context.document, opening
        self._worker = Worker(self)
        self._followed: object = None
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self.follow)
        self.clock = QTimer(self, interval=_CLOCK_MS)
        self.clock.timeout.connect(context.document.notice_time)
        self.clock.start()
        context.document.subscribe(self.follow, "scenario")

    def open_event(self, path: Path, as_of: datetime | None, number: int, then: Callable[[], None] | None) -> None:
        def opened() -> None:
            self._timer.start()
            self._context.page_wanted.emit("Encounter")
            if then:
                then()

        self._opening.start(lambda: self._document.read_event(path, as_of, number), then=opened)

    def _basis(self) -> object:
        document = self._document
        path = document.event.path if document.event else self._context.inbox_path
        executed = document.workspace.log(document.satellite_id)
        return (
            document.generation,
            path,
            stamp_of(path),
            document.request.targets,
            document.request.satellite_id,
            executed,
        )

    def follow(self) -> None:
        """Ask again whenever the inbox has changed, or the user has turned to other events."""
        document = self._document
        if document.event is None:
            self._timer.stop()
        has_inbox = document.event or self._context.inbox_path.exists() or document.workspace.inbox != InboxData()
        if has_inbox and (basis := self._basis()) != self._followed:
            self._followed = basis
            self._worker.start(document.read_inbox(), self._take, on_error=self._fail)

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self._context.report(error)
        elif self._document.event:  # for files, opening them has already said that the inbox cannot be read
            self._context.say(f"The open event cannot be compared with the inbox. {error}")

    def _take(self, latest: Opened) -> None:
        document, gaps = self._document, self._document.case.gaps
        if self._basis() != self._followed:
            self.follow()
        elif document.take_inbox(latest):
            self._context.say("The inbox has newer CDMs about this satellite. They are added; plan again.")
        elif document.case.gaps != gaps and not document.event:
            texts = [caution.text for caution in findings_of(document.case.gaps)]
            self._context.say("The inbox's cautions on what is open have changed.", texts)
