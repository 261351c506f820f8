"""The middle of the window: the 3D view over its timeline. It needs no kernel, so it can play before the rest loads."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from debrisgui.gui import widgets
from debrisgui.gui.panels.welcome import Welcome
from debrisgui.gui.render_scheduler import RenderScheduler
from debrisgui.gui.views.playback_bar import PlaybackBar
from debrisgui.gui.views.player import Player
from debrisgui.gui.views.viewport import Viewport
from debrisgui.scene.recorded import recorded_mission


class Stage(QWidget):
    """Holds the player, its two views, and the welcome."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.renders, self.player = RenderScheduler(self), Player(self)
        self.viewport, self.playback = Viewport(self.player, self.renders), PlaybackBar(self.player)
        self.viewport.options.addMenu(self.playback.speed_menu)
        self.welcome, self.has_greeted = Welcome(), False
        layout = widgets.column(self.welcome, self.viewport, self.playback, grows=self.viewport)
        layout.setSpacing(0)
        self.setLayout(layout)

    def greet(self) -> None:
        """Play the recorded run, over and over, and offer the ways to begin."""
        self.has_greeted = True
        self.welcome.show()
        self.player.change(mission=recorded_mission(), notice="A recorded run of the opening example.")
        self.player.play(repeats=True)

    def end_greeting(self) -> None:
        """The user has begun."""
        self.has_greeted = False
        self.welcome.hide()
        self.player.pause()
