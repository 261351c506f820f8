"""Play, pause, scrub, and jump to TCA."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QPalette
from PySide6.QtWidgets import QMenu, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.views.player import SPEEDS, Player
from debrisgui.gui.views.timeline import Timeline
from debrisgui.gui.widgets.icons import set_icon


class PlaybackBar(QWidget):
    """The player's controls. `time_changed` gives seconds from the epoch of the run."""

    time_changed = Signal(float)

    def __init__(self, player: Player) -> None:
        super().__init__()
        self._player, self._told_s = player, 0.0
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.rewind, self.play, self.to_tca = QAction("Start", self), QAction("Play", self), QAction("TCA", self)
        self.play.setCheckable(True)
        for action, icon, keys, tip in (
            (self.rewind, "skip-backward", ["Ctrl+Shift+Space"], "Go back to the start."),
            (self.play, "play", ["Space", "Ctrl+Space"], "Play the maneuver back, or pause it (Space)."),
            (self.to_tca, "skip-forward", ["Ctrl+T"], "Jump to the closest approach, or on to the next one."),
        ):
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setToolTip(tip)
            set_icon(action, icon)
        self.rewind.triggered.connect(lambda: player.seek(0.0))
        self.play.toggled.connect(self._set_playing)
        self.to_tca.triggered.connect(self._jump)
        self.speed_menu, speeds = QMenu("Playback &speed", self), QActionGroup(self)
        for words, speed in SPEEDS.items():
            action = QAction(words, speeds, checkable=True, checked=speed is None)
            action.triggered.connect(partial(self._set_speed, speed))
            self.speed_menu.addAction(action)
        self.timeline = Timeline(player)
        self.timeline.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.timeline.customContextMenuRequested.connect(
            lambda at: self.speed_menu.popup(self.timeline.mapToGlobal(at))
        )
        buttons = widgets.row(*(widgets.action_button(action) for action in (self.rewind, self.play, self.to_tca)))
        buttons.setSpacing(0)
        row = widgets.row(buttons, self.timeline, grows=self.timeline)
        row.setContentsMargins(widgets.MARGIN, 2, 0, 0)
        self.setLayout(row)
        player.changed.connect(self._display)
        player.playing_changed.connect(self._show_playing)
        self._display()

    @property
    def time_s(self) -> float:
        """The time on show."""
        return self._player.scene.time_s

    def seek(self, time_s: float) -> None:
        """Go to a time, and to the close approach that it belongs to."""
        self._player.seek(self._player.scene.at_time(time_s).position)

    def _set_speed(self, speed: float | None) -> None:
        self._player.speed = speed

    def _set_playing(self, is_playing: bool) -> None:
        if is_playing != self._player.is_playing:
            (self._player.play if is_playing else self._player.pause)()

    def _show_playing(self, is_playing: bool) -> None:
        self.play.setChecked(is_playing)
        self.play.setText("Pause" if is_playing else "Play")
        set_icon(self.play, "pause" if is_playing else "play")

    def _jump(self) -> None:
        self._player.pause()
        if (scene := self._player.scene).mission:
            is_there = abs(scene.at_pass(scene.encounter).position - scene.position) < 1e-9
            self._player.show(scene.at_pass((scene.encounter + is_there) % len(scene.mission.approaches)))

    def _display(self) -> None:
        scene = self._player.scene
        can_move = scene.clock is not None and not scene.is_live
        for control in (self.timeline, self.rewind, self.play):
            control.setEnabled(can_move)
        self.to_tca.setEnabled(can_move and scene.mission is not None)
        self.timeline.display()
        if scene.mission and (time_s := scene.time_s) != self._told_s:
            self._told_s = time_s
            self.time_changed.emit(time_s)
