"""The 3D views, with their controls."""

import math
import time
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QLayout, QMenu, QWidget
from pyvistaqt import QtInteractor

from debrisgui.app.studies import Study
from debrisgui.common.numeric import Array
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.main_window import opengl_renderer
from debrisgui.gui.widgets.icons import set_icon
from debrisgui.report.catalogue_summary import changes
from debrisgui.scene.scene_view import LAYERS, PLOTTER_OPTIONS, PRESETS, VIEWS, SceneView, is_software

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


_ICONS = {"uncertainty": "blur", "encounter": "target", "drift": "sine-wave", "earth": "earth"}


class Viewport(QWidget):
    """The render window, with its views, camera presets and layers."""

    true_scale_changed = Signal(bool)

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
            interactor.AddObserver(event, lambda *_: self.scene_view.hold_camera(), 1.0)
        interactor.AddObserver("LeftButtonPressEvent", lambda *_: self.pick(*interactor.GetEventPosition()), 1.0)
        interactor.AddObserver("EndInteractionEvent", lambda *_: self._repaint())  # labels hide behind the Earth
        self._refit = QTimer(self, singleShot=True, interval=0)
        self._refit.timeout.connect(self._frame)
        interactor.AddObserver("ConfigureEvent", lambda *_: self._refit.start())
        self._drawn_at: float | None = None  # set while the camera glides
        self._turns = context.renders
        layout = widgets.column(self._make_controls(), self.plotter, grows=self.plotter)
        layout.setSpacing(0)
        self.setLayout(layout)
        document = context.document
        document.subscribe(self._display, "replay")
        document.subscribe(self._show_view, "view")
        document.subscribe(self._show_growth, "growth", "scenario", "opened")
        self._check: CatalogueCheck | None = None
        document.subscribe(self._show_catalogue, "positions", "assessments")
        document.subscribe(self._show_changes, "result", "replay")
        self._show_view()

    def _make_actions(self) -> None:
        self.views = QActionGroup(self)
        for number, (name, tip) in enumerate(VIEWS.items(), 1):
            action = QAction(name.capitalize(), self.views, checkable=True, toolTip=tip)
            action.setShortcut(f"Ctrl+{number}")
            action.triggered.connect(partial(self._choose_view, name))
            set_icon(action, _ICONS[name])
        tip = (
            "Give every axis the same scale. A real covariance is long and thin, so its thin axes are usually "
            "stretched."
        )
        self.true_scale = QAction("True scale", self, checkable=True, toolTip=tip)
        self.true_scale.setShortcut("Ctrl+0")
        self.true_scale.toggled.connect(self._set_true_scale)
        self.overlay_all = QAction("All propagators", self, checkable=True, toolTip="Overlay every propagator.")
        self.overlay_all.toggled.connect(self._set_overlay)
        set_icon(self.true_scale, "ruler")
        set_icon(self.overlay_all, "set-all")
        self.camera_menu, self.layer_menu = QMenu("&Camera", self), QMenu("&Layers", self)
        self.camera_menu.addAction("Fit the view", "Ctrl+9", self._free_camera)
        for number, (preset, (_, words)) in enumerate(PRESETS.items(), len(VIEWS) + 1):
            self.camera_menu.addAction(words, f"Ctrl+{number}", partial(self.look, preset))
        self.camera_menu.addSeparator()
        for words, key, nudge in _NUDGES:
            self.camera_menu.addAction(words, key, partial(self._nudge, *nudge))
        for layer in LAYERS:
            action = QAction(layer.capitalize(), self, checkable=True, checked=True)
            action.toggled.connect(partial(self._set_layer, layer))
            self.layer_menu.addAction(action)

    def _make_controls(self) -> QLayout:
        self._make_actions()
        self.encounters = widgets.Choice("Encounter", "Which of the encounters to show.", characters=6)
        self.encounters.activated.connect(self._document.set_focus)
        self.encounters.hide()
        self._overlay_button = widgets.action_button(self.overlay_all, with_text=True)
        bar = widgets.row(
            *(widgets.action_button(action, with_text=True) for action in self.views.actions()),
            self.encounters,
            None,
            self._overlay_button,
            widgets.action_button(self.true_scale, with_text=True),
            widgets.menu_button(
                self.camera_menu, "camera-outline", "Camera presets. Drag to turn, and scroll to zoom."
            ),
            widgets.menu_button(self.layer_menu, "layers-outline", "Choose what is drawn."),
            margin=2,
        )
        bar.setSpacing(2)
        bar.setStretchFactor(self.encounters, 4)
        return bar

    def _display(self) -> None:
        document, shown = self._document, self.scene_view.replay
        replay, index = document.replay, document.shown_index
        if replay is shown and index == self.scene_view.index and document.frame:
            return
        labels = [
            f"{number}. {encounter.label}" for number, encounter in enumerate(replay.encounters if replay else (), 1)
        ]
        if labels != [self.encounters.itemText(item) for item in range(self.encounters.count())]:
            self.encounters.clear()
            self.encounters.addItems(labels)
        self.encounters.setCurrentIndex(index)
        self.encounters.setVisible(len(labels) > 1)
        # The camera holds still while the solver works, or the search could not be followed.
        is_steady = document.frame is not None and shown is not None and document.view == "encounter"
        self.scene_view.show(replay, index, glide=True, reframe=not is_steady)
        if shown is None or replay is None:
            self._show_growth()
        self._start_glide(at_once=bool(document.live) or not (replay and shown and replay.epoch == shown.epoch))

    def _choose_view(self, name: str) -> None:
        self._document.set_view(name)

    def _show_view(self) -> None:
        name = self._document.view
        self.views.actions()[list(VIEWS).index(name)].setChecked(True)
        self._overlay_button.setVisible(name == "uncertainty")
        self.true_scale.setEnabled(name != "earth")
        if name != self.scene_view.name:
            self._display()
            self.scene_view.set_view(name)
            self._repaint()

    def _show_growth(self) -> None:
        document, view = self._document, self.scene_view.uncertainty
        chosen = document.scenario.uncertainty.propagator
        if document.growth is None or (document.growth, chosen) != (view.growth, view.chosen):
            view.show_growth(document.growth, chosen, document.growth_obstacle)
            if self.scene_view.view is view:
                self._frame()

    def _set_true_scale(self, is_true_scale: bool) -> None:
        self.scene_view.true_scale = is_true_scale
        self.true_scale_changed.emit(is_true_scale)
        self._start_glide()

    def _set_overlay(self, is_overlaid: bool) -> None:
        self.scene_view.uncertainty.overlay_all = is_overlaid
        self._document.set_view("uncertainty")
        self._repaint()

    def _free_camera(self) -> None:
        self.scene_view.free_camera()
        self._start_glide()

    def show_probe(self, miss_rtn_m: Array | None) -> None:
        if miss_rtn_m is not self.scene_view.encounter.probe_rtn_m:
            self.scene_view.encounter.probe_rtn_m = miss_rtn_m
            self._repaint()

    def set_time(self, time_s: float) -> None:
        self.scene_view.time_s = time_s
        self._repaint()

    def pick(self, x_px: int, y_px: int) -> None:
        """Name the catalogue object at a pixel of the render window, counted from its bottom left."""
        earth = self.scene_view.earth
        if self.scene_view.view is earth:
            earth.pick(np.array([x_px, y_px], dtype=float))
            self._repaint()

    def _show_catalogue(self) -> None:
        document = self._document
        self.scene_view.earth.catalogue.show(
            document.positions, document.events.debris_ids if document.positions else ()
        )
        self._repaint()

    def _show_changes(self) -> None:
        result = None if self._document.live else self._document.current_result
        check = result.catalogue if result else None
        if check is not self._check:
            self._check = check
            self.scene_view.earth.changes.show(*changes(check)[:2] if check else ((), ()))
            self._repaint()

    def show_samples(self, clouds_rtn_m: Array | None) -> None:
        if clouds_rtn_m is not self.scene_view.encounter.clouds_rtn_m:
            self.scene_view.encounter.clouds_rtn_m = clouds_rtn_m
            self._repaint()

    def show_comparison(self, study: Study | None) -> None:
        if study is not self.scene_view.encounter.comparison.study:
            self.scene_view.encounter.compare(study)
            if study:
                self._document.set_view("encounter")
            self.scene_view.frame(glide=True)
            self._start_glide()

    def look(self, preset: str) -> None:
        self._document.set_view(PRESETS[preset][0])
        self.scene_view.look(preset, glide=True)
        self._start_glide()

    def _nudge(self, round_deg: float, up_deg: float, zoom: float) -> None:
        self.scene_view.nudge(round_deg, up_deg, zoom)
        self._repaint()

    def _set_layer(self, layer: str, shown: bool) -> None:
        self.scene_view.set_layer(layer, shown)
        self._repaint()

    def _repaint(self) -> None:
        self._turns.ask(self._draw_frame)

    def _frame(self) -> None:
        self.scene_view.frame()
        self._repaint()

    def _start_glide(self, at_once: bool = False) -> None:
        self._drawn_at = -math.inf if at_once else self._drawn_at or time.monotonic()
        self._repaint()

    def _draw_frame(self) -> None:
        now = time.monotonic()
        share = 0.0 if self._drawn_at is None else min((now - self._drawn_at) / _GLIDE_S, 1.0)
        self.scene_view.encounter.search = self._document.round_at(self.scene_view.time_s)
        self._drawn_at = now if self.scene_view.advance(share) else None
        QWidget.repaint(self.plotter)
        if self._drawn_at is not None:
            self._repaint()

    def shut_down(self) -> None:
        self._refit.stop()
        self.plotter.close()
