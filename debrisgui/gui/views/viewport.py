"""The 3D views, with their controls."""

import math
import time
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QToolButton, QWidget
from pyvistaqt import QtInteractor

from debrisgui.analysis.studies.sweeps import Study
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.main_window import opengl_renderer
from debrisgui.gui.worker import right_of_way
from debrisgui.numeric import Array
from debrisgui.scene.scene_view import LAYERS, LAYOUTS, PLOTTER_OPTIONS, PRESETS, SceneView, is_software

# For the keyboard: degrees round, degrees up, and zoom.
_NUDGES = (
    ("Turn left", "Alt+Left", (-15, 0, 1)),
    ("Turn right", "Alt+Right", (15, 0, 1)),
    ("Turn up", "Alt+Up", (0, 15, 1)),
    ("Turn down", "Alt+Down", (0, -15, 1)),
    ("Zoom in", "Ctrl++", (0, 0, 1.4)),
    ("Zoom out", "Ctrl+-", (0, 0, 1 / 1.4)),
)
_GLIDE_S = 0.6
_GLIDE_PAUSE_MS = 5
_BUSY_PAUSE_MS = 25


def menu_button(menu: QMenu, tip: str) -> QToolButton:
    """A tool button that opens a menu, and is named after it."""
    widget = QToolButton()
    widget.setText(menu.title().replace("&", "") + " ")
    widget.setMenu(menu)
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    widgets.named(widget, widget.text().strip(), tip)
    return widget


class Viewport(QWidget):
    """The render window, with its camera presets and layers."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document = context.document
        software = is_software(opengl_renderer() or "")
        self.plotter = QtInteractor(self, multi_samples=0 if software else 8, auto_update=False, **PLOTTER_OPTIONS)
        self.plotter.setAcceptDrops(False)  # PyVista would read a dropped file as a mesh
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # VTK's own keys would close or garble the view
        self.plotter.setAccessibleName("3D view")
        self.plotter.setMinimumSize(320, 200)
        self.scene_view = SceneView(self.plotter, software)
        interactor = self.plotter.iren.interactor
        for event in (
            "LeftButtonPressEvent",
            "MiddleButtonPressEvent",
            "RightButtonPressEvent",
            "MouseWheelForwardEvent",
            "MouseWheelBackwardEvent",
        ):
            interactor.AddObserver(
                event,
                lambda *_: self.scene_view.hold_camera(interactor.FindPokedRenderer(*interactor.GetEventPosition())),
                1.0,
            )
        interactor.AddObserver("LeftButtonPressEvent", lambda *_: self.pick(*interactor.GetEventPosition()), 1.0)
        interactor.AddObserver("EndInteractionEvent", lambda *_: self._repaint())  # labels hide behind the Earth
        self._refit = QTimer(self, singleShot=True, interval=0)
        self._refit.timeout.connect(self._frame)
        interactor.AddObserver("ConfigureEvent", lambda *_: self._refit.start())
        self._next_frame = QTimer(self, singleShot=True)
        self._next_frame.timeout.connect(self._draw_frame)
        self._drawn_at: float | None = None  # set while the camera glides
        self._worker = context.worker

        self.layouts = QActionGroup(self)
        buttons = []
        for number, name in enumerate(LAYOUTS, 1):
            action = QAction(name.capitalize(), self.layouts, checkable=True, checked=number == 1)
            action.setShortcut(f"Ctrl+{number}")
            action.setToolTip(f"Show {'both views' if name == 'both' else f'the {name} view alone'}.")
            action.triggered.connect(partial(self._set_layout, name))
            buttons.append(QToolButton())
            buttons[-1].setDefaultAction(action)
            buttons[-1].setAccessibleName(action.text())
        self.camera_menu, self.layer_menu = QMenu("&Camera", self), QMenu("&Layers", self)
        for number, (preset, words) in enumerate(PRESETS.items(), 4):
            self.camera_menu.addAction(words, f"Ctrl+{number}", partial(self.look, preset))
        self.camera_menu.addSeparator()
        for words, key, nudge in _NUDGES:
            self.camera_menu.addAction(words, key, partial(self._nudge, *nudge))
        for layer in LAYERS:
            action = QAction(layer.capitalize(), self, checkable=True, checked=True)
            action.toggled.connect(partial(self._set_layer, layer))
            self.layer_menu.addAction(action)
        self.encounters = widgets.Choice("Encounter", "Which of the encounters to show.", characters=14)
        self.encounters.activated.connect(context.document.set_focus)
        bar = widgets.row(
            *buttons,
            self.encounters,
            None,
            menu_button(self.camera_menu, "Move the camera to a preset. Drag to turn it, and scroll to zoom."),
            menu_button(self.layer_menu, "Choose what is drawn."),
            margin=3,
        )
        bar.setStretchFactor(self.encounters, 4)
        layout = widgets.column(bar, self.plotter, grows=self.plotter)
        layout.setSpacing(0)
        self.setLayout(layout)
        context.document.subscribe(self._display, "replay")
        context.document.subscribe(self._show_sky, "sky", "found")
        self.encounters.hide()

    def _display(self) -> None:
        replay, index, shown = self._document.replay, self._document.shown_index, self.scene_view.replay
        if replay is shown and index == self.scene_view.index:
            return
        labels = [f"{number}. {each.label}" for number, each in enumerate(replay.encounters if replay else (), 1)]
        self.encounters.clear()
        self.encounters.addItems(labels)
        self.encounters.setCurrentIndex(index)
        self.encounters.setVisible(len(labels) > 1)
        self.scene_view.show(replay, index, glide=True)
        self._start_glide(at_once=bool(self._document.live) or not (replay and shown and replay.epoch == shown.epoch))

    def set_time(self, time_s: float) -> None:
        self.scene_view.time_s = time_s
        self._repaint()

    def pick(self, x_px: int, y_px: int) -> None:
        """Name the catalogue object at a pixel of the render window, counted from its bottom left."""
        earth = self.scene_view.earth
        if earth.renderer.GetDraw() and earth.renderer.IsInViewport(x_px, y_px):
            earth.pick(np.array([x_px, y_px], dtype=float) - earth.renderer.GetOrigin())
            self._repaint()

    def _show_sky(self) -> None:
        document = self._document
        self.scene_view.earth.catalogue.show(document.sky, {each.secondary.id for each in document.state.found})
        self._repaint()

    def show_samples(self, clouds_rtn_m: Array | None) -> None:
        if clouds_rtn_m is not self.scene_view.encounter.clouds_rtn_m:
            self.scene_view.encounter.clouds_rtn_m = clouds_rtn_m
            self._repaint()

    def show_comparison(self, study: Study | None) -> None:
        if study is not self.scene_view.encounter.comparison.study:
            self.scene_view.encounter.compare(study)
            self.scene_view.frame(glide=True)
            self._start_glide()

    def look(self, preset: str) -> None:
        if not self.scene_view.view_of(preset).renderer.GetDraw():
            self.layouts.actions()[0].trigger()
        self.scene_view.look(preset, glide=True)
        self._start_glide()

    def _nudge(self, round_deg: float, up_deg: float, zoom: float) -> None:
        self.scene_view.nudge(round_deg, up_deg, zoom)
        self._repaint()

    def _set_layout(self, name: str) -> None:
        self.scene_view.set_layout(name)
        self._repaint()

    def _set_layer(self, layer: str, shown: bool) -> None:
        self.scene_view.set_layer(layer, shown)
        self._repaint()

    def _repaint(self) -> None:
        """Changes in a row cost one frame, and the event loop gets a turn before it: a longer one under load."""
        if not self._next_frame.isActive():
            self._next_frame.start(_BUSY_PAUSE_MS if self._worker.busy else 0)

    def _frame(self) -> None:
        self.scene_view.frame()
        self._repaint()

    def _start_glide(self, at_once: bool = False) -> None:
        self._drawn_at = -math.inf if at_once else self._drawn_at or time.monotonic()
        self._repaint()

    def _draw_frame(self) -> None:
        now = time.monotonic()
        share = 0.0 if self._drawn_at is None else min((now - self._drawn_at) / _GLIDE_S, 1.0)
        with right_of_way():
            self._drawn_at = now if self.scene_view.advance(share) else None
            QWidget.repaint(self.plotter)
        if self._drawn_at is not None:
            self._next_frame.start(_BUSY_PAUSE_MS if self._worker.busy else _GLIDE_PAUSE_MS)

    @property
    def gliding(self) -> bool:
        return self._next_frame.isActive()

    def shut_down(self) -> None:
        self._next_frame.stop()
        self._refit.stop()
        self.plotter.close()
