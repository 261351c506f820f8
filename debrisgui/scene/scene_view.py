"""Draws a `Scene` in a PyVista plotter. Use it from one thread only."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.scene.drawing.canvas import MARGIN_PX, Canvas
from debrisgui.scene.scene import NO_DATE, Scene
from debrisgui.scene.views.catalogue_view import draw_catalogue, draw_globe, globe_rig, nearest_object
from debrisgui.scene.views.drift_view import draw_drift
from debrisgui.scene.views.mission_layout import Scales, scales_of
from debrisgui.scene.views.mission_view import draw_mission
from debrisgui.scene.views.prediction_view import draw_prediction
from debrisgui.scene.views.shots import Rig
from debrisgui.scene.views.uncertainty_view import draw_uncertainty

PLOTTER_OPTIONS: dict[str, Any] = {"border": False, "lighting": "none"}
_INSET_SHARE, _LIVE_INSET_SHARE, _INSET_ASPECT = 0.235, 0.31, 1.55
_LEAST_ROOM_PX = np.array([720, 340])


class SceneView:
    """The main picture, and an inset of the pass while the camera is elsewhere.

    Attributes:
        ratio: Pixels to each logical pixel, by which lines and text are scaled.
        controls_px: The size of the controls that lie over the top right and the bottom right, which text keeps off.
    """

    def __init__(self, plotter: pv.BasePlotter) -> None:
        assert plotter.render_window is not None
        self.plotter, self.ratio, self.controls_px = plotter, 1.0, np.zeros((2, 2))
        self.canvas, self._inset = Canvas(plotter.renderer), Canvas(vtkRenderer())
        self._inset.renderer.InteractiveOff()
        self._inset.renderer.DrawOff()
        plotter.render_window.AddRenderer(self._inset.renderer)
        self._inset_of: tuple[object, ...] = None, None, None  # it seldom changes, and is then not laid out again
        self._scales: tuple[object, object, Scales] | None = None
        self._places_px: Array = np.zeros((0, 2))

    def draw(self, scene: Scene, rig: Rig | None = None) -> None:
        """Make ready the next render. A `rig` takes the place of the scene's own, as while the camera glides."""
        canvas, rig = self.canvas, rig or scene.rig
        canvas.begin(self.ratio * scene.lettering, scene.is_dark, scene.hidden)
        top_px, bottom_px = self.controls_px
        corner_px = canvas.half_px * [1, -1]
        canvas.controls_px = [
            np.concatenate([canvas.half_px - top_px, canvas.half_px]),
            np.concatenate([corner_px - bottom_px * [1, 0], corner_px + bottom_px * [0, 1]]),
        ]
        canvas.lettering.boxes += canvas.controls_px
        self._draw_inset(scene, rig)
        notes = self._draw_view(scene, rig)
        if scene.mission and scene.mission.caveat:
            canvas.badge(scene.mission.caveat, palette.VERDICTS[scene.mission.tone])
        canvas.footnotes([*notes, (scene.notice, palette.INK)], float(self.controls_px[1, 0]) / canvas.ratio)
        canvas.end()

    def _draw_view(self, scene: Scene, rig: Rig) -> list[tuple[str, str]]:
        canvas, view, mission, clock = self.canvas, scene.shown_view, scene.mission, scene.clock
        if scene.catalogue and clock and view == "catalogue":
            tracks = (
                [(mission.flown, palette.WITH_BURNS), (scene.moment.approach.track, palette.DEBRIS)] if mission else []
            )
            orbits = [(track.at(scene.time_s), colour) for track, colour in tracks]
            self._places_px, notes = draw_catalogue(
                canvas, scene.catalogue, clock, scene.time_s, rig, orbits, scene.is_rough
            )
            return notes
        if view == "mission":
            return draw_mission(canvas, scene.moment, rig, self._scales_of(scene))
        if view == "drift":
            return draw_drift(canvas, scene.moment, rig)
        if view == "uncertainty" and scene.clouds:
            return draw_uncertainty(canvas, scene.moment, rig, scene.clouds)
        draw_globe(canvas, globe_rig(NO_DATE) if view else rig, NO_DATE)
        return [("The uncertainty has not been propagated yet.", palette.INK)] if view else []

    def _scales_of(self, scene: Scene) -> Scales:
        basis = scene.encounter, scene.stretch, scene.framed_from, self.canvas.aspect, id(scene.marks.overlays)
        if self._scales is None or scene.mission is not self._scales[0] or basis != self._scales[1]:
            self._scales = scene.mission, basis, scales_of(scene.moment, self.canvas.aspect)
        return self._scales[2]

    def _draw_inset(self, scene: Scene, rig: Rig) -> None:
        canvas, size_px = self.canvas, 2 * self.canvas.half_px
        is_shown = scene.shown_view == "mission" and canvas.shows("prediction for TCA")
        is_shown = is_shown and rig.closeness * rig.at_pass < 0.3 and (size_px > self.ratio * _LEAST_ROOM_PX).all()
        self._inset.renderer.SetDraw(bool(is_shown))
        if not is_shown:
            return
        width_px = (_LIVE_INSET_SHARE if scene.is_live else _INSET_SHARE) * min(size_px[0], 1.75 * size_px[1])
        corner_px = np.array([size_px[0] - self.ratio * MARGIN_PX, max(self.controls_px[1, 1] + 4, 32 * self.ratio)])
        box_px = np.round(
            np.concatenate([corner_px - [width_px, 0], corner_px + np.array([0, width_px / _INSET_ASPECT])])
        )
        self._inset.renderer.SetViewport(*box_px / np.tile(size_px, 2))
        canvas.lettering.boxes.append(box_px - np.tile(canvas.half_px, 2))
        moment = scene.moment
        look = scene.encounter, moment.number, moment.changed, self.ratio, scene.is_dark, scene.hidden, *box_px
        if scene.mission is not self._inset_of[0] or scene.marks is not self._inset_of[1] or look != self._inset_of[2]:
            self._inset_of = scene.mission, scene.marks, look
            self._inset.begin(self.ratio, scene.is_dark, scene.hidden)
            draw_prediction(self._inset, moment)
            self._inset.end()

    def object_at(self, scene: Scene, place_px: Array) -> int | None:
        """Return the catalogue's object that was last drawn at a place, in pixels from the middle with y up."""
        if (
            scene.catalogue is None
            or scene.shown_view != "catalogue"
            or len(self._places_px) != len(scene.catalogue.ids)
        ):
            return None
        return nearest_object(self._places_px, place_px, scene.catalogue, self.ratio)

    @property
    def words(self) -> list[str]:
        """All the text of the last frame."""
        canvases = [self.canvas, self._inset][: 1 + bool(self._inset.renderer.GetDraw())]
        return [text for canvas in canvases for text, _ in canvas.lettering.written]
