"""Work that the user asked for. It runs in turn, and only the user cancels it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, Signal

from debrisgui.common.progress import Outcome, Work
from debrisgui.gui.worker import Worker


@dataclass(frozen=True)
class _Job:
    title: str
    begin: Callable[[], Work[Any]]
    on_done: Callable[[Any], object]
    on_partial: Callable[[Any], object] | None
    on_error: Callable[[Exception], object]


class JobQueue(QObject):
    """First in, first out. A job begins only once the one before it has been dealt with in full."""

    changed = Signal()
    progressed = Signal(float, str)

    def __init__(self, parent: QObject, report: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self._worker, self._report = Worker(self), report
        self._worker.progressed.connect(self.progressed)
        self._running: _Job | None = None
        self._waiting: deque[_Job] = deque()

    @property
    def busy(self) -> bool:
        return self._running is not None

    @property
    def running(self) -> object:
        """Something that stands for the job under way, and for no other. It is None while there is none."""
        return self._running

    @property
    def titles(self) -> list[str]:
        """The job under way, then those that wait."""
        return [job.title for job in (self._running, *self._waiting) if job]

    def add(
        self,
        title: str,
        begin: Callable[[], Work[Outcome]],
        on_done: Callable[[Outcome], object],
        on_partial: Callable[[Any], object] | None = None,
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        """`begin` is called on the GUI thread when the job's turn comes, so it sees what earlier jobs have done."""
        self._waiting.append(_Job(title, begin, on_done, on_partial, on_error or self._report))
        if self._running is None:
            self._begin_next()
        else:
            self.changed.emit()

    def stop(self) -> str:
        """Cancel the job under way, and go on to the next. Returns its title, if there was one."""
        if self._running is None or not self._worker.busy:
            return ""
        title = self._running.title
        self._worker.stop()
        self._begin_next()
        return title

    def wait(self) -> None:
        """Return when every job is done. The window keeps painting meanwhile, but takes no input."""
        while self.busy:
            loop = QEventLoop()
            self.changed.connect(loop.quit)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _begin_next(self) -> None:
        self._running = job = self._waiting.popleft() if self._waiting else None
        if job:
            try:
                work = job.begin()
            except Exception as error:
                self._end(job.on_error, error)
                return
            self._worker.start(work, partial(self._end, job.on_done), job.on_partial, partial(self._end, job.on_error))
        self.changed.emit()

    def _end(self, deliver: Callable[[Any], object], outcome: Any) -> None:
        try:
            deliver(outcome)
        finally:
            self._begin_next()
