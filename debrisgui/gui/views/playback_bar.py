"""Play, pause, scrub, speed, and jump to TCA."""

import time

from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QLabel, QSlider, QToolButton, QWidget

from debrisgui import palette
from debrisgui.analysis.result import Replay, burn_arrays
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.scene.clock import PLAY_S, Clock, countdown, nearest_encounter, pass_time_s

_TICKS = 10_000
_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_INSET_PX = 8


class Timeline(QSlider):
    """A slider that marks the burns and each TCA, and goes straight to where it is clicked."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        widgets.named(
            self,
            "Timeline",
            "Drag to scrub. Green marks are burns and diamonds are TCAs; time slows near them.",
        )
        self.setRange(0, _TICKS)
        self.setSingleStep(_TICKS // 200)
        self.setPageStep(_TICKS // 10)
        self.setMinimumHeight(30)
        self.burns: list[tuple[float, float]] = []
        self.passes: list[float] = []

    def _x(self, position: float) -> float:
        return _INSET_PX + position * (self.width() - 2 * _INSET_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(palette.THRUST))
            for begin, end in self.burns:
                painter.drawRect(round(self._x(begin)), 1, max(round(self._x(end) - self._x(begin)) - 1, 3), 6)
            painter.setBrush(QColor(palette.SAFE_SET))
            for x in map(self._x, self.passes):
                painter.drawPolygon(QPolygonF([QPointF(x - 5, 5), QPointF(x, 0), QPointF(x + 5, 5), QPointF(x, 10)]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setValue(round((event.position().x() - _INSET_PX) / (self.width() - 2 * _INSET_PX) * _TICKS))
        super().mousePressEvent(event)


class PlaybackBar(QWidget):
    """The controls that set the time which the views show."""

    time_changed = Signal(float)

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self._replay: Replay | None = None
        self._clock: Clock | None = None
        self._focus = 0
        self.time_s = 0.0
        self._ticked_at = 0.0
        self._timer = QTimer(self, interval=16)
        self._timer.timeout.connect(self._tick)
        self.rewind, self.play, self.to_tca = (
            QAction("Start", self),
            QAction("Play", self, checkable=True),
            QAction("TCA", self),
        )
        buttons = []
        for action, shortcut, tip in (
            (self.rewind, "Ctrl+Shift+Space", "Go back to the start of the run."),
            (self.play, "Ctrl+Space", "Play the maneuver back, or pause it."),
            (self.to_tca, "Ctrl+T", "Jump to the closest approach, or on to the next one."),
        ):
            action.setShortcut(shortcut)
            buttons.append(QToolButton())
            buttons[-1].setDefaultAction(action)
            buttons[-1].setMinimumWidth(self.fontMetrics().horizontalAdvance("Pause") + 16)
            action.setToolTip(tip)
            buttons[-1].setAccessibleName(action.text())
        self.rewind.triggered.connect(lambda: self._replay and self.seek(self._replay.start_s))
        self.play.toggled.connect(self._set_playing)
        self.to_tca.triggered.connect(self._jump)
        self.timeline = Timeline()
        self.timeline.valueChanged.connect(lambda value: self._clock and self.seek(self._clock.time_s(value / _TICKS)))
        self.speed = widgets.Choice("Speed", "How fast the playback runs.", (f"{speed:g}×" for speed in _SPEEDS))
        self.speed.setCurrentIndex(_SPEEDS.index(1.0))
        self.readout = QLabel()
        self.readout.setMinimumWidth(self.fontMetrics().horizontalAdvance("T−000:00:00"))
        self.setLayout(widgets.row(*buttons, self.timeline, self.readout, self.speed, margin=3, grows=self.timeline))
        context.document.subscribe(self._display, "replay")
        self._display()

    def _display(self) -> None:
        document, before = self._document, self._replay
        self._replay = replay = document.replay
        for control in (self, self.rewind, self.play, self.to_tca):
            control.setEnabled(replay is not None and not document.live)
        if replay is None or document.live:
            self.play.setChecked(False)
        if replay is None:
            self.timeline.burns, self.timeline.passes = [], []
            self.timeline.update()
            self.readout.clear()
            return
        if replay is not before:
            self._clock = clock = Clock(replay)
            burns = burn_arrays(replay.burns, replay.epoch)
            self.timeline.burns = [
                (clock.position(a), clock.position(b)) for a, b in zip(burns.start_s, burns.end_s, strict=True)
            ]
            self.timeline.passes = [
                clock.position(pass_time_s(replay, index)) for index in range(len(replay.encounters))
            ]
            self.timeline.update()
        if document.live:
            self._show_time(min(replay.steps[-1].until_s, pass_time_s(replay, len(replay.encounters) - 1)))
        elif replay is not before and not self.play.isChecked():
            self._show_time(pass_time_s(replay, document.shown_index) if replay.burns else replay.start_s)
        elif document.shown_index != self._focus:
            self._show_time(pass_time_s(replay, document.shown_index))
        self._focus = document.shown_index

    def _show_time(self, time_s: float) -> None:
        assert self._replay and self._clock
        self.time_s = min(max(time_s, self._replay.start_s), self._replay.end_s)
        self.timeline.blockSignals(True)
        self.timeline.setValue(round(self._clock.position(self.time_s) * _TICKS))
        self.timeline.blockSignals(False)
        self.readout.setText(countdown(self._replay, self._document.shown_index, self.time_s))
        self.time_changed.emit(self.time_s)

    def seek(self, time_s: float) -> None:
        """Go to a time, and to the encounter that it belongs to."""
        if self._replay and self._clock and not self._document.live:
            self._focus = nearest_encounter(self._replay, self._clock, time_s)
            if self._focus != self._document.shown_index:
                self._document.set_focus(self._focus)
            self._show_time(time_s)

    def _jump(self) -> None:
        if self._replay:
            self.play.setChecked(False)
            index = self._document.shown_index
            there = self.time_s == pass_time_s(self._replay, index)
            self.seek(pass_time_s(self._replay, (index + there) % len(self._replay.encounters)))

    def _set_playing(self, playing: bool) -> None:
        self.play.setText("Pause" if playing else "Play")
        self._timer.stop()
        if playing and self._replay:
            if self.time_s >= pass_time_s(self._replay, len(self._replay.encounters) - 1):
                self.seek(self._replay.start_s)
            self._ticked_at = time.monotonic()
            self._timer.start()

    def _tick(self) -> None:
        assert self._clock
        now = time.monotonic()
        position = (
            self._clock.position(self.time_s) + (now - self._ticked_at) * _SPEEDS[self.speed.currentIndex()] / PLAY_S
        )
        self._ticked_at = now
        self.seek(self._clock.time_s(position))
        if position >= 1:
            self.play.setChecked(False)
