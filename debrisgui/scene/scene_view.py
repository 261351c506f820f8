"""The 3D views in one render window. One fills it, and the Earth stays in a corner."""

from typing import Any

import pyvista as pv

from debrisgui.domain.figures import Geometry
from debrisgui.domain.replay import Replay
from debrisgui.scene.drawing.actors import pixel_ratio, rgb
from debrisgui.scene.drawing.camera import Pose, between, eased, pose_of, set_pose
from debrisgui.scene.views.drift_view import DriftView
from debrisgui.scene.views.earth_view import EarthView
from debrisgui.scene.views.encounter_view import EncounterView
from debrisgui.scene.views.uncertainty_view import UncertaintyView

# One light and no multisampling keep software rendering at playback speed.
PLOTTER_OPTIONS: dict[str, Any] = {"shape": (1, 4), "border": False, "lighting": "none"}
VIEWS = {
    "uncertainty": "The other object's position uncertainty, propagated to TCA.",
    "encounter": "The close approach, the keep-out zone (the safe set) and the solver's search.",
    "drift": "The satellite leaving its unburned orbit.",
    "earth": "Both orbits, and the catalogue.",
}
LAYERS = (
    "keep-out zone",
    "covariance",
    "hard-body radius",
    "paths",
    "thrust",
    "solver",
    "samples",
    "earth",
    "globe in the corner",
    "catalogue",
    "labels",
    "legend",
    "axes",
)
# Each preset's view, and its words.
PRESETS = {
    "encounter": ("encounter", "Across the approach"),
    "velocity": ("encounter", "Down the relative velocity"),
    "orbit": ("earth", "Whole orbit"),
    "follow": ("earth", "Follow the satellite"),
}
_BACKGROUND = "#11161e"
_INSET_SHARE, _MOST_INSET_PX = 0.27, 170
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "gdi generic", "basic render")
View = UncertaintyView | EncounterView | DriftView | EarthView


def is_software(renderer_name: str) -> bool:
    """Whether an OpenGL renderer of this name draws without a graphics card."""
    return any(name in renderer_name.lower() for name in _SOFTWARE_RENDERERS)


class SceneView:
    """A view keeps to its camera preset until the user moves that camera."""

    def __init__(self, plotter: pv.BasePlotter, software: bool = True) -> None:
        self.plotter = plotter
        for renderer in plotter.renderers:
            renderer.SetBackground(*rgb(_BACKGROUND))
            renderer.SetUseOIT(not software)
        first, second, third, fourth = plotter.renderers
        self.uncertainty, self.encounter = UncertaintyView(first), EncounterView(second)
        self.drift, self.earth = DriftView(third), EarthView(fourth)
        in_order: tuple[View, ...] = self.uncertainty, self.encounter, self.drift, self.earth
        self.views = dict(zip(VIEWS, in_order, strict=True))
        self.replay: Replay | None = None
        self.index, self.time_s, self.true_scale = 0, 0.0, False
        self.name, self._hidden = "encounter", set[str]()
        self._presets: dict[View, str] = {self.encounter: "encounter", self.earth: "orbit"}
        self._held: set[View] = set()
        self._moves: dict[View, tuple[Pose, float]] = {}
        self._stretch_share = 1.0
        self._estimate: Geometry | None = None
        self.show(None)

    @property
    def view(self) -> View:
        """The one that fills the window."""
        return self.views[self.name]

    def _drawn(self) -> list[View]:
        return [view for view in self.views.values() if view.renderer.GetDraw()]

    def show(self, replay: Replay | None, index: int = 0, glide: bool = False, reframe: bool = True) -> None:
        """Without `reframe` the cameras stay where they are, as they should while a plan keeps changing."""
        if index != self.index or not (replay and self.replay and replay.epoch == self.replay.epoch):
            self._held.clear()
        self.replay, self.index = replay, index
        for view in self.views.values():
            view.show(replay, index)
        if reframe:
            self.frame(glide)

    def set_time(self, time_s: float) -> None:
        self.time_s = time_s
        for view in self._drawn():
            view.set_time(time_s)
            view.renderer.ResetCameraClippingRange()
        if self.view is self.encounter and self.encounter.estimate != self._estimate:
            self._estimate = self.encounter.estimate
            if self.encounter not in self._held:
                self._moves[self.encounter] = pose_of(self.encounter.renderer), 0.0
        if (
            self._presets[self.earth] == "follow"
            and self.view is self.earth
            and self.earth not in {*self._held, *self._moves}
        ):
            set_pose(self.earth.renderer, self.earth.pose("follow"))

    def set_view(self, name: str) -> None:
        self.name = name
        self._held.discard(self.earth)
        self.frame()

    def _lay_out(self) -> None:
        """The corner's globe is left out of the uncertainty view, whose clock starts before the run does."""
        width, height = (max(pixels, 1) for pixels in self.plotter.window_size)
        has_inset = self.name in ("encounter", "drift") and bool(self.replay)
        has_inset &= "globe in the corner" not in self._hidden
        side = min(_INSET_SHARE * min(width, height), _MOST_INSET_PX * pixel_ratio(self.earth.renderer)) * has_inset
        for view in self.views.values():
            # PyVista gives the mouse to the last renderer under it, drawn or not.
            view.renderer.SetViewport(0, 0, *[float(view is self.view)] * 2)
            view.renderer.SetDraw(view is self.view)
            view.renderer.SetInteractive(view is self.view)
            view.overlay.corner_px = side
        self.earth.set_inset(has_inset)
        if has_inset:
            self.earth.renderer.SetViewport(1 - side / width, 1 - side / height, 1, 1)
            self.earth.renderer.SetDraw(True)

    def set_layer(self, layer: str, shown: bool) -> None:
        (self._hidden.discard if shown else self._hidden.add)(layer)
        for view in self.views.values():
            view.overlay.hidden = self._hidden
            for prop in view.props:
                if prop.layer == layer:
                    prop.allow(shown)
        self._lay_out()

    def look(self, preset: str, glide: bool = False) -> None:
        """Go to a camera preset, and to its view."""
        name = PRESETS[preset][0]
        self._presets[self.views[name]] = preset
        self._held.discard(self.views[name])
        glide, self.name = glide and name == self.name, name
        self.frame(glide)

    def hold_camera(self) -> None:
        """Leave the camera where the user puts it."""
        self._held.add(self.view)
        self._moves.pop(self.view, None)

    def free_camera(self) -> None:
        self._held.discard(self.view)
        self.frame(glide=True)

    def nudge(self, round_deg: float, up_deg: float, zoom: float) -> None:
        """Turn and zoom the camera."""
        self.hold_camera()
        camera = self.view.renderer.GetActiveCamera()
        camera.Azimuth(round_deg)
        camera.Elevation(up_deg)
        camera.OrthogonalizeViewUp()
        (camera.Zoom if camera.GetParallelProjection() else camera.Dolly)(zoom)

    def frame(self, glide: bool = False) -> None:
        """Put each free camera on its preset, at once or through later calls of `advance`."""
        self._lay_out()
        self._moves = {view: (pose_of(view.renderer), 0.0) for view in self._drawn() if view not in self._held}
        if not glide:
            self.advance(1.0)

    def _target(self, view: View) -> Pose | None:
        return view.pose(self._presets.get(view, "") if view is self.view else "orbit")

    def _rescale(self, share: float) -> bool:
        """Carry the change between stretched and true scale on. Returns whether it is still under way."""
        wanted = 0.0 if self.true_scale else 1.0
        if self._stretch_share == wanted:
            return False
        self._stretch_share += min(max(wanted - self._stretch_share, -share), share)
        for view in (self.uncertainty, self.encounter, self.drift):
            view.rescale(eased(self._stretch_share))
        if self.view not in self._held:
            self._moves[self.view] = pose_of(self.view.renderer), 1.0
        return True

    def advance(self, share: float) -> bool:
        """Carry the animations on by a share of their length; returns whether any is still under way."""
        is_rescaling = self._rescale(share if share >= 1 else share / 2)
        self.set_time(self.time_s)
        for view, (start, done) in list(self._moves.items()):
            target = self._target(view)
            self._moves[view] = start, done + share
            if target is not None:
                set_pose(view.renderer, between(start, target, done + share) if done + share < 1 else target)
            if target is None or done + share >= 1:
                del self._moves[view]
        return is_rescaling or bool(self._moves)
