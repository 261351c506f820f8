"""The scene on show, and its playback."""

import time
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from debrisgui.scene.scene import Scene

SPEEDS = {"Automatic": None, "0.1×": 0.1, "1×": 1.0, "10×": 10.0, "60×": 60.0, "600×": 600.0, "3,600×": 3600.0}
"""Seconds of the run to each second on the wall. The automatic one is slow at burns and passes."""
_TICK_MS = 16
_LONGEST_TICK_S = 0.25  # after a stall the playback carries on, and does not skip
_REST_S = 2.5  # at the end of a playback that repeats


class Player(QObject):
    """Every change of the scene goes through `show`, so the picture, the timeline and the plots stay in step."""

    changed = Signal()
    frame_due = Signal()  # the view then calls `tick` as it draws, so that no tick goes undrawn
    playing_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.scene = Scene()
        self.speed: float | None = None
        self._until, self._repeats, self._ticked_at, self._rested_s = 1.0, False, 0.0, 0.0
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.frame_due)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def show(self, scene: Scene) -> None:
        if self.is_playing and (scene.clock is None or scene.is_live):
            self._timer.stop()
            self.playing_changed.emit(False)
        self.scene = scene._replace(is_moving=self.is_playing, is_rough=self.is_playing)
        self.changed.emit()

    def change(self, **fields: Any) -> None:
        """Change some of the scene, and keep the time where it is, whatever becomes of the clock."""
        before, scene = self.scene, self.scene._replace(**fields)
        was, now = before.clock, scene.clock
        if was and now and (was.times_s is not now.times_s) and "position" not in fields:
            scene = scene.at_time(before.time_s + (was.epoch - now.epoch).total_seconds())
        self.show(scene)

    def seek(self, position: float) -> None:
        """Go to a position, and to the close approach that it belongs to."""
        if self.scene.clock and not self.scene.is_live:
            self.show(self.scene.told(min(max(position, 0.0), 1.0)))

    def play(self, until: float = 1.0, repeats: bool = False) -> None:
        """Play up to a position. From the last pass or the end, start again."""
        scene = self.scene
        if (clock := scene.clock) is None or scene.is_live:
            return
        last_s = max(approach.pass_s for approach in scene.mission.approaches) if scene.mission else clock.times_s[-1]
        at_last_pass = abs(scene.position - clock.position(last_s)) < 1e-9
        self._until, self._repeats, self._ticked_at, self._rested_s = until, repeats, time.monotonic(), 0.0
        self._timer.start()
        self.seek(0.0 if at_last_pass or scene.position >= until else scene.position)
        self.playing_changed.emit(True)

    def pause(self) -> None:
        if self.is_playing:
            self._timer.stop()
            self.show(self.scene)
            self.playing_changed.emit(False)

    def tick(self) -> None:
        """Move on by the time that has passed, if it is playing."""
        if not self.is_playing:
            return
        scene, now = self.scene, time.monotonic()
        elapsed_s, self._ticked_at = now - self._ticked_at, now
        clock = scene.clock
        assert clock
        if self.speed is None:
            position = scene.position + min(elapsed_s, _LONGEST_TICK_S) / clock.length_s
        else:
            position = clock.position(scene.time_s + self.speed * elapsed_s)
        if scene.position < self._until:
            self.seek(min(position, self._until))
        elif not self._repeats:
            self.pause()
        elif (rested_s := self._rested_s + elapsed_s) < _REST_S:
            self._rested_s = rested_s
        else:
            self._rested_s = 0.0
            self.seek(0.0)
