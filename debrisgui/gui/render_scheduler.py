"""Lets the views draw one at a time, so that input is never kept waiting for all of them."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

from debrisgui.common import right_of_way

_GAP_MS, _BUSY_GAP_MS = 1, 12  # under load, the workers get a share of the time
_LATE_S, _MOST_PUT_OFF = 0.008, 3  # a new result is followed by a layout, and that by a repaint


class RenderScheduler(QObject):
    """Each drawing that is asked for gets a turn of the event loop to itself. Asking twice costs one turn."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._had_to_wait = False
        self._waiting: dict[Callable[[], None], None] = {}
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._take_turn)
        self._is_drawing = False
        self._has_claimed, self._times_put_off = False, 0
        self._due_at = 0.0

    @property
    def idle(self) -> bool:
        return not self._waiting

    def ask(self, draw: Callable[[], None]) -> None:
        self._waiting[draw] = None
        self._wait()

    def shut_down(self) -> None:
        self._waiting.clear()
        self._timer.stop()
        self._timer.blockSignals(True)
        right_of_way.release()

    def _wait(self) -> None:
        if self._waiting and not self._is_drawing and not self._timer.isActive():
            self._start(_BUSY_GAP_MS if self._had_to_wait else _GAP_MS)

    def _start(self, milliseconds: int) -> None:
        self._due_at = time.monotonic() + milliseconds / 1e3
        self._timer.start(milliseconds)

    def _take_turn(self) -> None:
        if not self._has_claimed:
            right_of_way.claim()
            self._has_claimed, self._had_to_wait = True, not right_of_way.is_clear()
        # If the timer is late, this turn of the event loop has been spent on something else already.
        gives_way = time.monotonic() - self._due_at > _LATE_S and self._times_put_off < _MOST_PUT_OFF
        self._times_put_off += gives_way
        if gives_way or not right_of_way.is_clear():
            self._start(_GAP_MS)
            return
        draw, self._is_drawing = next(iter(self._waiting)), True
        del self._waiting[draw]
        try:
            draw()
        finally:
            self._is_drawing = self._has_claimed = False
            self._times_put_off = 0
            right_of_way.release()
            self._wait()
