"""Play, pause, scrub, speed, and jump to TCA."""

import time

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QWidget

from debrisgui.common.times import after, format_utc
from debrisgui.domain.maneuvers import burn_arrays
from debrisgui.domain.replay import Replay
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.timeline import Timeline
from debrisgui.gui.widgets.icons import set_icon
from debrisgui.scene.clock import PLAY_S, Clock, countdown, even_clock, nearest_encounter, pass_time_s, run_clock

# Seconds of flight to each second on the wall. With none, the timeline takes a fixed time.
SPEEDS = {"Auto": None, "0.1×": 0.1, "1×": 1.0, "10×": 10.0, "60×": 60.0, "600×": 600.0, "3,600×": 3600.0}
_GROWTH_PLAY_S = 6.0
_RATE_EVERY_S = 0.25


class PlaybackBar(QWidget):
    """The controls that set the time which the views show.

    In the uncertainty view the timeline runs from the debris's last estimate, which may be long before the run.
    """

    time_changed = Signal(float)

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        self._replay: Replay | None = None
        self._clock: Clock | None = None
        self._growth_start_s: float | None = None
        self._focus, self._is_play_wanted, self._was_running = 0, False, False
        self.time_s = self._ticked_at = self._rated_at = 0.0
        self._timer = QTimer(self, interval=10, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self.rewind, self.play, self.to_tca = QAction("Start", self), QAction("Play", self), QAction("TCA", self)
        self.play.setCheckable(True)
        for action, icon, shortcut, tip in (
            (self.rewind, "skip-backward", "Ctrl+Shift+Space", "Go back to the start."),
            (self.play, "play", "Ctrl+Space", "Play the maneuver back, or pause it."),
            (self.to_tca, "skip-forward", "Ctrl+T", "Jump to the closest approach, or on to the next one."),
        ):
            action.setShortcut(shortcut)
            action.setToolTip(tip)
            set_icon(action, icon)
        self.rewind.triggered.connect(lambda: self._clock and self.seek(self._clock.time_s(0.0)))
        self.play.toggled.connect(self._set_playing)
        self.to_tca.triggered.connect(self._jump)
        self.timeline = Timeline()
        self.timeline.moved.connect(lambda position: self._clock and self.seek(self._clock.time_s(position)))
        tip = (
            "Simulated seconds per real second. Auto slows down for the burns and the close approach, and shows its "
            "rate."
        )
        self.speed = widgets.Choice("Speed", tip, SPEEDS)
        self.speed.setFixedWidth(self.fontMetrics().horizontalAdvance("Auto 88,888×") + 34)
        self.readout = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.readout.setFixedWidth(self.fontMetrics().horizontalAdvance("T−888:88:88") + 4)
        buttons = [widgets.action_button(action) for action in (self.rewind, self.play, self.to_tca)]
        self.setLayout(widgets.row(*buttons, self.timeline, self.readout, self.speed, margin=2, grows=self.timeline))
        context.document.subscribe(self._display, "replay", "frame", "view", "growth")
        self._display()

    def play_from_start(self) -> None:
        """At once, or as soon as there is something to play."""
        self._is_play_wanted = True
        self._display()

    def _set_clock(self, replay: Replay, growth_start_s: float | None) -> None:
        tca_s = replay.encounters[self._document.shown_index].tca_s
        self._clock = clock = run_clock(replay) if growth_start_s is None else even_clock(growth_start_s, tca_s)
        burns = burn_arrays(replay.burns, replay.epoch)
        self.timeline.set_marks(
            [
                (clock.position(start_s), clock.position(end_s))
                for start_s, end_s in zip(burns.start_s, burns.end_s, strict=True)
            ],
            [clock.position(pass_time_s(replay, index)) for index in range(len(replay.encounters))],
        )

    def _display(self) -> None:
        document, before, earlier_start_s = self._document, self._replay, self._growth_start_s
        self._replay = replay = document.replay
        for control in (self, self.rewind, self.play, self.to_tca):
            control.setEnabled(replay is not None and not document.live)
        if replay is None or document.live:
            self.play.setChecked(False)
        if replay is None:
            self._clock = None
            self.timeline.set_marks([], [])
            self.readout.clear()
            return
        is_growing = document.view == "uncertainty"
        self._growth_start_s = document.growth_start_s(replay) if is_growing else None
        if replay is not before or self._growth_start_s != earlier_start_s:
            self._set_clock(replay, self._growth_start_s)
        tca_s = pass_time_s(replay, document.shown_index)
        if document.frame:
            self._show_time(document.frame.time_s)
        elif (
            self._was_running
            or document.shown_index != self._focus
            or (replay is not before and not self.play.isChecked())
        ):
            self._show_time(tca_s if replay.burns or is_growing else replay.start_s)
        elif self._growth_start_s != earlier_start_s:
            self._show_time(tca_s if self.time_s <= replay.start_s and is_growing else self.time_s)
        self._focus, self._was_running = document.shown_index, document.frame is not None
        if self._is_play_wanted and not document.live and is_growing == (self._growth_start_s is not None):
            self._is_play_wanted = False
            self.rewind.trigger()
            self.play.setChecked(True)

    def _show_time(self, time_s: float) -> None:
        assert self._replay and self._clock
        self.time_s = min(max(time_s, self._clock.time_s(0.0)), self._clock.time_s(1.0))
        self.timeline.show_position(self._clock.position(self.time_s))
        self.readout.setText(countdown(self._replay, self._document.shown_index, self.time_s))
        self.readout.setToolTip(f"{format_utc(after(self._replay.epoch, self.time_s))}. T is the TCA with no burn.")
        self.time_changed.emit(self.time_s)

    def seek(self, time_s: float) -> None:
        """Go to a time, and to the encounter that it belongs to."""
        if not (self._replay and self._clock) or self._document.live:
            return
        if self._growth_start_s is None and len(self._replay.encounters) > 1:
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
        set_icon(self.play, "pause" if playing else "play")
        self.speed.setItemText(0, "Auto")
        self._timer.stop()
        if playing and self._replay and self._clock:
            last_s = pass_time_s(self._replay, len(self._replay.encounters) - 1)
            if self.time_s >= min(last_s, self._clock.time_s(1.0)):
                self.seek(self._clock.time_s(0.0))
            self._ticked_at = time.monotonic()
            self._timer.start()

    def _tick(self) -> None:
        assert self._clock
        now, speed = time.monotonic(), list(SPEEDS.values())[self.speed.currentIndex()]
        elapsed_s, self._ticked_at = max(now - self._ticked_at, 1e-6), now
        if speed is None:
            play_s = PLAY_S if self._growth_start_s is None else _GROWTH_PLAY_S
            speed = (
                self._clock.time_s(self._clock.position(self.time_s) + elapsed_s / play_s) - self.time_s
            ) / elapsed_s
            if now - self._rated_at > _RATE_EVERY_S:
                self._rated_at = now
                self.speed.setItemText(0, f"Auto {float(f'{speed:.2g}'):,g}×")
        self.seek(self.time_s + speed * elapsed_s)
        if self._clock.position(self.time_s) >= 1 - 1e-9:
            self.play.setChecked(False)
