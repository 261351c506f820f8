"""The two 3D views in one render window."""

from typing import Any

import pyvista as pv

from debrisgui.analysis.result import Replay
from debrisgui.scene.drawing.actors import rgb
from debrisgui.scene.drawing.camera import Pose, between, pose_of, set_pose
from debrisgui.scene.views.earth_view import EarthView
from debrisgui.scene.views.encounter_view import EncounterView

# One light and no multisampling keep software rendering at playback speed.
PLOTTER_OPTIONS: dict[str, Any] = {"shape": (1, 2), "border": False, "lighting": "none"}
LAYOUTS = ("both", "encounter", "earth")
LAYERS = (
    "safe set",
    "covariance",
    "keep-out",
    "paths",
    "thrust",
    "samples",
    "earth",
    "catalogue",
    "labels",
    "legend",
    "axes",
)
PRESETS = {
    "encounter": "Encounter",
    "velocity": "Down the relative velocity",
    "orbit": "Whole orbit",
    "follow": "Follow the satellite",
}
_SPLIT = 0.63
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "gdi generic", "basic render")
View = EncounterView | EarthView


def is_software(renderer_name: str) -> bool:
    """Whether an OpenGL renderer of this name draws without a graphics card."""
    return any(name in renderer_name.lower() for name in _SOFTWARE_RENDERERS)


class SceneView:
    """A view keeps to its camera preset until the user moves that camera."""

    def __init__(self, plotter: pv.BasePlotter, software: bool = True) -> None:
        self.plotter = plotter
        left, right = plotter.renderers[0], plotter.renderers[1]
        for renderer, colour in ((left, "#11161e"), (right, "#080b10")):
            renderer.SetBackground(*rgb(colour))
            renderer.SetUseOIT(not software)
        self.encounter, self.earth = EncounterView(left), EarthView(right)
        self.views: tuple[View, View] = (self.encounter, self.earth)
        self.replay: Replay | None = None
        self.index, self.time_s = 0, 0.0
        self._presets: dict[View, str] = {self.encounter: "encounter", self.earth: "orbit"}
        self._held: set[View] = set()
        self._moves: dict[View, tuple[Pose, float]] = {}
        self.set_layout("both")
        self.show(None)

    def show(self, replay: Replay | None, index: int = 0, glide: bool = False) -> None:
        if index != self.index or not (replay and self.replay and replay.epoch == self.replay.epoch):
            self._held.clear()
        self.replay, self.index = replay, index
        for view in self.views:
            view.show(replay, index)
        self.frame(glide)

    def set_time(self, time_s: float) -> None:
        self.time_s = time_s
        for view in self.views:
            if view.renderer.GetDraw():
                view.set_time(time_s)
                view.renderer.ResetCameraClippingRange()
        if self._presets[self.earth] == "follow" and self.earth not in self._held | set(self._moves):
            set_pose(self.earth.renderer, self.earth.pose("follow"))

    def set_layout(self, layout: str) -> None:
        self.layout = layout
        split = {"both": _SPLIT, "encounter": 1.0, "earth": 0.0}[layout]
        for view, (left, right) in zip(self.views, ((0.0, split), (split, 1.0)), strict=True):
            view.renderer.SetViewport(left, 0, right, 1) if right > left else view.renderer.SetViewport(0, 0, 1, 1)
            view.renderer.SetDraw(right > left)
            view.renderer.SetInteractive(right > left)
        self.frame()

    def set_layer(self, layer: str, shown: bool) -> None:
        for view in self.views:
            (view.overlay.hidden.discard if shown else view.overlay.hidden.add)(layer)
            for prop in view.props:
                if prop.layer == layer:
                    prop.allow(shown)

    def view_of(self, preset: str) -> View:
        return self.encounter if preset in ("encounter", "velocity") else self.earth

    def look(self, preset: str, glide: bool = False) -> None:
        view = self.view_of(preset)
        self._presets[view] = preset
        self._held.discard(view)
        self.frame(glide)

    def hold_camera(self, renderer: object) -> None:
        for view in self.views:
            if view.renderer is renderer:
                self._held.add(view)
                self._moves.pop(view, None)

    def nudge(self, round_deg: float, up_deg: float, zoom: float) -> None:
        """Turn and zoom the encounter's camera, or the Earth's if that is shown alone."""
        renderer = (self.earth if self.layout == "earth" else self.encounter).renderer
        self.hold_camera(renderer)
        camera = renderer.GetActiveCamera()
        camera.Azimuth(round_deg)
        camera.Elevation(up_deg)
        camera.OrthogonalizeViewUp()
        (camera.Zoom if camera.GetParallelProjection() else camera.Dolly)(zoom)

    def frame(self, glide: bool = False) -> None:
        """Put each free camera on its preset, at once or through later calls of `advance`."""
        for view in set(self.views) - self._held:
            self._moves[view] = pose_of(view.renderer), 0.0
        if not glide:
            self.advance(1.0)

    def advance(self, share: float) -> bool:
        """Carry the camera moves on by a share of their length; returns whether any is still under way."""
        for view, (start, done) in list(self._moves.items()):
            target = view.pose(self._presets[view])
            self._moves[view] = start, done + share
            if target is not None:
                set_pose(view.renderer, between(start, target, done + share) if done + share < 1 else target)
            if target is None or done + share >= 1:
                del self._moves[view]
        self.set_time(self.time_s)
        return bool(self._moves)
