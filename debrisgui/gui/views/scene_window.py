"""The render window, which draws the player's scene and lets the mouse move its camera."""

import math
import time

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from debrisgui.gui.render_scheduler import RenderScheduler
from debrisgui.gui.views.player import Player
from debrisgui.gui.views.screens import ImageScreen, OpenGLScreen, draws_in_software
from debrisgui.scene.drawing.camera import eased
from debrisgui.scene.scene import AUTOMATIC, Scene
from debrisgui.scene.scene_view import SceneView
from debrisgui.scene.views.shots import Rig

_GLIDE_S = 0.9
_TURN_RAD = math.pi  # for a drag across the height of the view
_CLICK_PX = 4
_MOUSE = (
    QEvent.Type.MouseButtonPress,
    QEvent.Type.MouseButtonDblClick,
    QEvent.Type.MouseMove,
    QEvent.Type.MouseButtonRelease,
)


def _is_cut(before: Scene, now: Scene) -> bool:
    """Whether the camera would jump between two frames of one view of one close approach."""
    if before.shown_view != now.shown_view or isinstance(now.camera, Rig) or not (clock := now.clock):
        return False
    if not (before.mission and now.mission and before.mission.epoch == now.mission.epoch):
        return False
    has_jumped = abs(now.position - before.position) * clock.length_s > 1.5 or before.is_live != now.is_live
    return has_jumped or isinstance(before.camera, Rig) or before.camera != now.camera


class SceneWindow(QObject):
    """Drag to turn, drag with the right button or Shift to pan, and scroll to zoom. A double click frees the camera."""

    frame_drawn = Signal()
    object_clicked = Signal(int, QPoint)

    def __init__(self, parent: QWidget, player: Player, renders: RenderScheduler) -> None:
        super().__init__(parent)
        self._player, self._renders = player, renders
        self._holder = parent
        self.controls_px = np.zeros((2, 2))  # the sizes of what lies over its top right and bottom right
        self.screen = (ImageScreen if draws_in_software() else OpenGLScreen)(parent, self._lay_out)
        self.screen.setAccessibleName("3D view")
        self.screen.setMinimumSize(320, 200)
        self.screen.installEventFilter(self)
        self.scene_view = SceneView(self.screen.plotter)
        self._drawn, self._rig = player.scene, player.scene.rig
        self._glide: tuple[Rig, float] | None = None
        self._stretch, self._drawn_at = 1.0, 0.0
        self._pressed: QPointF | None = None
        self._pointer, self._is_dragging = QPointF(), False
        self._is_ticking = False
        player.changed.connect(self.repaint)
        player.frame_due.connect(self.repaint)

    def repaint(self) -> None:
        if not self._is_ticking:
            self._renders.ask(self._draw_frame)

    def _lay_out(self) -> None:
        # On a large screen lines and text grow with the picture, though not as fast.
        roominess = min(self.screen.width() / 1100, self.screen.height() / 650)
        self.scene_view.ratio = self.screen.density * max(roominess, 1.0) ** 0.7
        self.scene_view.controls_px = self.screen.density * self.controls_px
        self.scene_view.draw(self._drawn._replace(stretch=eased(self._stretch)), self._rig)

    def _draw_frame(self) -> None:
        self._is_ticking = True
        try:
            self._player.tick()
        finally:
            self._is_ticking = False
        scene, now = self._player.scene, time.monotonic()
        if _is_cut(self._drawn, scene):
            self._glide = self._rig, now
        elif scene.shown_view != self._drawn.shown_view or isinstance(scene.camera, Rig):
            self._glide = None
        self._drawn, self._rig = scene, scene.rig
        if self._glide and (share := (now - self._glide[1]) / _GLIDE_S) < 1:
            self._rig = self._glide[0].towards(self._rig, eased(share))
        else:
            self._glide = None
        step = min(now - self._drawn_at, 0.1) / _GLIDE_S
        self._stretch += min(max(scene.stretch - self._stretch, -step), step)
        self._stretch, self._drawn_at = round(self._stretch, 9), now
        if self.screen.isVisible():
            self.screen.present(scene.is_moving or scene.is_live or self._is_dragging or self._glide is not None)
            QApplication.sendPostedEvents(self.screen.window(), QEvent.Type.UpdateRequest)  # with the timeline
            self.frame_drawn.emit()
        if self._glide or self._stretch != scene.stretch:
            self.repaint()

    def _held(self) -> Scene:
        """The scene with the camera as it is now on screen, even in mid-glide."""
        scene = self._player.scene
        return scene.holding(self._rig) if self._glide else scene

    def turn(self, round_rad: float, up_rad: float) -> None:
        scene = self._held()
        self._player.show(scene.holding(scene.rig.turned(round_rad, up_rad)))

    def zoom(self, factor: float) -> None:
        self._player.show(self._held().zoomed(factor))

    def _object_at(self, place: QPointF) -> int | None:
        offset = np.array([place.x() - self.screen.width() / 2, self.screen.height() / 2 - place.y()])
        return self.scene_view.object_at(self._player.scene, self.screen.density * offset)

    def _hover(self, place: QPointF | None) -> None:
        catalogue, hovered = self._player.scene.catalogue, self._object_at(place) if place else None
        if catalogue and hovered != catalogue.hovered:
            self.screen.setCursor(Qt.CursorShape.ArrowCursor if hovered is None else Qt.CursorShape.PointingHandCursor)
            self._player.change(catalogue=catalogue._replace(hovered=hovered))

    def _drag(self, event: QMouseEvent) -> None:
        moved, self._pointer = (event.position() - self._pointer) / self.screen.height(), event.position()
        if event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.turn(-_TURN_RAD * moved.x(), _TURN_RAD * moved.y())
        else:
            scene = self._held()
            x, y = scene.rig.pan
            self._player.show(scene.holding(scene.rig._replace(pan=(x + 2 * moved.x(), y - 2 * moved.y()))))

    def _use_mouse(self, event: QMouseEvent) -> None:
        place = event.position()
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self._player.change(camera=AUTOMATIC)
        elif event.type() == QEvent.Type.MouseButtonPress:
            self._pressed, self._pointer, self._is_dragging = place, place, False
            self._holder.setFocus()  # so that a field gives up the keys
        elif event.type() == QEvent.Type.MouseButtonRelease:
            if self._pressed and not self._is_dragging and (clicked := self._object_at(place)) is not None:
                self.object_clicked.emit(clicked, event.globalPosition().toPoint())
            self._pressed, self._is_dragging = None, False
            self.repaint()
        elif self._pressed is None:
            self._hover(place)
        elif self._is_dragging or (place - self._pressed).manhattanLength() > _CLICK_PX:
            self._is_dragging = True
            self._drag(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self.zoom(2 ** (event.angleDelta().y() / 240))
            return True
        if event.type() in _MOUSE and isinstance(event, QMouseEvent):
            self._use_mouse(event)
            return True
        if event.type() == QEvent.Type.Leave:
            self._hover(None)
        elif event.type() in (QEvent.Type.Show, QEvent.Type.DevicePixelRatioChange):
            self.repaint()
        return False
