"""Runs a generator of progress events on a QThread, and hands what it yields to the GUI thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal

from debrisgui.common import right_of_way
from debrisgui.common.progress import Outcome, Progress, Work

_SHOW_EVERY_MS = 15


@dataclass(frozen=True)
class _Job:
    work: Work[Any]
    on_done: Callable[[Any], object]
    on_partial: Callable[[Any], object] | None
    on_error: Callable[[Exception], object] | None


class _JobThread(QThread):
    """Only the newest event waits to be shown, so a slow view never builds a backlog."""

    progressed = Signal()

    def __init__(self, job: _Job, parent: QObject) -> None:
        super().__init__(parent)
        self.job = job
        self.cancelled = False
        self.outcome: Any = None
        self.error: Exception | None = None
        self._lock = threading.Lock()
        self._latest: Progress | None = None

    def run(self) -> None:
        try:
            while not self.cancelled:
                with right_of_way.computing():
                    event = next(self.job.work)
                with self._lock:
                    waiting = self._latest
                    self._latest = (
                        replace(event, partial=waiting.partial) if waiting and event.partial is None else event
                    )
                if waiting is None:
                    self.progressed.emit()
        except StopIteration as stop:
            self.outcome = stop.value
        except Exception as error:
            self.error = error
        finally:
            self.job.work.close()

    def take(self) -> Progress | None:
        with self._lock:
            event, self._latest = self._latest, None
        return event


class Worker(QObject):
    """For work of which only the latest matters: a new job replaces any other. What the user asks for is queued."""

    progressed = Signal(float, str)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: _JobThread | None = None
        self._waiting: _Job | None = None
        self._closed = False
        self._showing = QTimer(self, singleShot=True, interval=_SHOW_EVERY_MS)
        self._showing.timeout.connect(self._show_progress)

    @property
    def busy(self) -> bool:
        return self._waiting is not None or (self._thread is not None and not self._thread.cancelled)

    @property
    def idle(self) -> bool:
        return self._thread is None

    def start(
        self,
        work: Work[Outcome],
        on_done: Callable[[Outcome], object],
        on_partial: Callable[[Any], object] | None = None,
        on_error: Callable[[Exception], object] | None = None,
        interrupt: bool = True,
    ) -> None:
        """Without `interrupt`, a job under way finishes and is shown first, as a dragged slider needs."""
        if self._closed:
            return
        self._waiting = _Job(work, on_done, on_partial, on_error)
        if self._thread is not None and interrupt:
            self._thread.cancelled = True
        self._start_waiting()

    def stop(self) -> None:
        """Cancel at once as far as the window is concerned; the thread ends at its next event."""
        self._waiting = None
        if self._thread is not None:
            self._thread.cancelled = True

    def shut_down(self) -> None:
        self._closed = True
        self.stop()
        if self._thread is not None:
            self._thread.wait()

    def _start_waiting(self) -> None:
        if self._thread is None and self._waiting is not None:
            self._thread, self._waiting = _JobThread(self._waiting, self), None
            self._thread.setStackSize(16 * 2**20)  # compiling a kernel recurses deeply
            self._thread.progressed.connect(self._showing.start, Qt.ConnectionType.QueuedConnection)
            self._thread.finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
            self._thread.start()

    def _show_progress(self) -> None:
        thread = self._thread
        event = thread.take() if thread and not thread.cancelled else None
        if thread and event:
            self.progressed.emit(event.fraction, event.message)
            if event.partial is not None and thread.job.on_partial:
                thread.job.on_partial(event.partial)

    def _deliver(self) -> None:
        thread, self._thread = self._thread, None
        assert thread is not None
        thread.wait()
        job, outcome, error, cancelled = thread.job, thread.outcome, thread.error, thread.cancelled
        thread.outcome = None
        thread.deleteLater()
        self._start_waiting()
        if cancelled:
            return
        if error is None:
            job.on_done(outcome)
        else:
            (job.on_error or self.failed.emit)(error)
