"""The 3D view, with the few controls that lie over it."""

import math
import sys
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QLayout, QLineEdit, QMenu, QWidget

from debrisgui.gui import theme, widgets
from debrisgui.gui.render_scheduler import RenderScheduler
from debrisgui.gui.views.player import Player
from debrisgui.gui.views.scene_window import SceneWindow
from debrisgui.scene.scene import AUTOMATIC, CAMERAS, LAYERS, VIEWS

_STEP_RAD = math.radians(15)
_TURNS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
_EDGE_PX = 8


class Viewport(QWidget):
    """It changes the player's scene, and shows it. Its actions are in the menus too."""

    true_scale_changed = Signal(bool)

    def __init__(self, player: Player, renders: RenderScheduler) -> None:
        super().__init__()
        self._player = player
        self.window_3d = SceneWindow(self, player, renders)
        self.picture, self.scene_view = self.window_3d.screen, self.window_3d.scene_view
        self.setLayout(widgets.column(self.picture))
        self._shown: object = None
        self._make_views()
        self._make_camera_menu()
        self._make_controls()
        player.changed.connect(self._display)
        player.change(is_dark=theme.is_dark())

    def _make_views(self) -> None:
        self.views = QActionGroup(self)
        for number, (name, tip) in enumerate(VIEWS.items(), 1):
            action = QAction(name.capitalize(), self.views, checkable=True, toolTip=tip)
            action.setShortcut(f"Ctrl+{number}")
            action.triggered.connect(partial(self.set_view, name))
        tip = "Enlarge nothing, and give every axis the same scale."
        self.true_scale = QAction("True scale", self, checkable=True, toolTip=tip)
        self.true_scale.setShortcut("Ctrl+0")
        self.true_scale.toggled.connect(self._set_true_scale)
        self.overlay_all = QAction("All propagators", self, checkable=True, toolTip="Overlay every propagator.")
        self.layer_menu = QMenu("&Layers", self)
        for layer in LAYERS:
            action = QAction(
                layer[0].upper() + layer[1:], self, checkable=True, checked=layer not in self._player.scene.hidden
            )
            action.toggled.connect(partial(self._set_layer, layer))
            self.layer_menu.addAction(action)

    def _make_camera_menu(self) -> None:
        self.camera_menu, self._cameras = QMenu("&Camera", self), QActionGroup(self)
        self._cameras.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
        for key, (name, words) in zip("95678", CAMERAS.items(), strict=True):
            action = QAction(words, self._cameras, checkable=True)
            action.setShortcut(f"Ctrl+{key}")
            action.triggered.connect(partial(self.look, name))
            self.camera_menu.addAction(action)
        moves = self.camera_menu.addMenu("Move")
        for way, steps in _TURNS.items():
            moves.addAction(
                f"Turn {way}", f"Alt+{way.capitalize()}", partial(self.window_3d.turn, *np.multiply(steps, _STEP_RAD))
            )
        moves.addAction("Zoom in", "Ctrl++", partial(self.window_3d.zoom, 1.5))
        moves.addAction("Zoom out", "Ctrl+-", partial(self.window_3d.zoom, 1 / 1.5))

    def _make_controls(self) -> None:
        self.encounters = widgets.Choice("Encounter", "Which of the close approaches to show.", characters=18)
        self.encounters.activated.connect(lambda index: self._player.show(self._player.scene.at_pass(index)))
        self.search = QLineEdit(placeholderText="Search by name or number", clearButtonEnabled=True)
        widgets.named(
            self.search, "Search the catalogue", "Light up the objects that match. Enter chooses a single one."
        )
        self.search.setFixedWidth(widgets.ems(self, 17))
        self.search.textChanged.connect(self.light_matches)
        self.search.returnPressed.connect(self._choose_found)
        self._view_buttons = [widgets.text_button(action, "page") for action in self.views.actions()]
        switch = widgets.row(None, *self._view_buttons)
        switch.setSpacing(0)
        self._top = self._floating(widgets.column(switch, self.encounters, widgets.row(None, self.search)))

        self.options = QMenu("View", self, toolTipsVisible=True)
        self.options.addActions(self.camera_menu.actions())
        self.options.addSeparator()
        self.options.addActions([self.true_scale, self.overlay_all])
        self.options.addMenu(self.layer_menu)
        self.camera_button = widgets.text_button(QAction("Camera", self), "tab")
        self.camera_button.setToolTip("The camera, the scale and the layers. Drag to turn, and scroll to zoom.")
        self.camera_button.setMenu(self.options)
        self.camera_button.setPopupMode(self.camera_button.ToolButtonPopupMode.InstantPopup)
        self.camera_button.setProperty("has_menu", True)
        self.free_button = widgets.button(
            "Automatic camera", "Give the camera back (Ctrl+9).", partial(self.look, AUTOMATIC)
        )
        self.free_button.setProperty("look", "link")
        self._commands = widgets.row(self.free_button, self.camera_button)
        self._bottom = self._floating(self._commands)
        self._bottom.setFont(widgets.scaled(self.font(), widgets.SMALL))

    def _floating(self, layout: QLayout) -> QWidget:
        holder = widgets.holder(layout)
        holder.setParent(self)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        holder.installEventFilter(self)
        return holder

    def offer(self, *actions: QAction) -> None:
        """Add buttons for some of the window's commands."""
        for action in actions:
            button = widgets.action_button(action)
            button.setProperty("look", "tab")
            self._commands.addWidget(button)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place_controls()
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_controls()

    def _place_controls(self) -> None:
        self._top.move(self.width() - self._top.width() - _EDGE_PX, _EDGE_PX)
        self._bottom.move(self.width() - self._bottom.width() - _EDGE_PX, self.height() - self._bottom.height() - 3)
        sizes = [(holder.width() + _EDGE_PX, holder.height() + _EDGE_PX) for holder in (self._top, self._bottom)]
        self.window_3d.controls_px = np.array(sizes, dtype=float)
        self.window_3d.repaint()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and theme.is_dark() != self._player.scene.is_dark:
            self._player.change(is_dark=theme.is_dark())

    def set_view(self, name: str) -> None:
        """Turn to one of `VIEWS`, with the camera free."""
        self._player.change(view=name, camera=AUTOMATIC)

    def look(self, camera: str) -> None:
        """Use one of `CAMERAS`. All but the automatic one are of the Mission view."""
        scene = self._player.scene
        since = scene.moment.number if scene.mission and camera in ("pass", "velocity") else sys.maxsize
        self._player.change(camera=camera, framed_from=since, view=scene.view if camera == AUTOMATIC else "mission")
        self._shown = None
        self._display()

    def light_matches(self) -> None:
        """Light up what the search box matches."""
        if catalogue := self._player.scene.catalogue:
            self._player.change(catalogue=catalogue._replace(found=catalogue.matching(self.search.text())))

    def _choose_found(self) -> None:
        catalogue = self._player.scene.catalogue
        if catalogue and catalogue.found is not None and len(catalogue.found) == 1:
            self.window_3d.object_clicked.emit(
                int(catalogue.found[0]), self.search.mapToGlobal(self.search.rect().bottomLeft())
            )

    def _set_true_scale(self, is_true_scale: bool) -> None:
        self._player.change(stretch=float(not is_true_scale))
        self.true_scale_changed.emit(is_true_scale)

    def _set_layer(self, layer: str, is_shown: bool) -> None:
        hidden = self._player.scene.hidden
        self._player.change(hidden=hidden - {layer} if is_shown else hidden | {layer})

    def _display(self) -> None:
        scene = self._player.scene
        view, camera = scene.shown_view, scene.camera if isinstance(scene.camera, str) else ""
        labels = [
            f"{number}. {row.label}" for number, row in enumerate(scene.mission.approaches if scene.mission else (), 1)
        ]
        if (shown := (view, camera, labels, scene.encounter, scene.catalogue is None)) == self._shown:
            return
        self._shown = shown
        for name, action, button in zip(VIEWS, self.views.actions(), self._view_buttons, strict=True):
            action.setEnabled(bool(scene.catalogue if name == "catalogue" else scene.mission))
            action.setChecked(name == view)
            button.setVisible(action.isEnabled())
        for name, action in zip(CAMERAS, self._cameras.actions(), strict=True):
            action.setChecked(name == camera)
            action.setEnabled(name == AUTOMATIC or scene.mission is not None)
        if labels != [self.encounters.itemText(item) for item in range(self.encounters.count())]:
            self.encounters.clear()
            self.encounters.addItems(labels)
        self.encounters.setCurrentIndex(scene.encounter)
        self.encounters.setVisible(len(labels) > 1 and view != "catalogue")
        self.search.setVisible(view == "catalogue")
        self.free_button.setVisible(camera != AUTOMATIC)

    def shut_down(self) -> None:
        self._player.pause()
        self.picture.shut_down()
