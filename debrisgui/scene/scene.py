"""All that one frame of the 3D view depends on. The window and the exports draw the same value."""

import math
import sys
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.scene.clock import Clock, even_clock
from debrisgui.scene.drawing.camera import looking, rtn_of
from debrisgui.scene.mission import Mission, interpolated
from debrisgui.scene.views.backdrop import Daylight
from debrisgui.scene.views.catalogue_view import Catalogue, globe_rig
from debrisgui.scene.views.graph_view import GRAPH_RIG
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.pass_picture import UP, Marks
from debrisgui.scene.views.shots import NORTH, Rig, chase_back, globe_back, sunward_side
from debrisgui.scene.views.uncertainty_view import Clouds

VIEWS = {
    "mission": "The whole avoidance, from the globe to the pass.",
    "uncertainty": "The other object's position uncertainty, propagated to TCA.",
    "drift": "The satellite leaving the orbit that it would have had with no burn.",
    "catalogue": "Every loaded object. Point at one to name it, and click to choose it.",
}
AUTOMATIC = "automatic"
CAMERAS = {
    AUTOMATIC: "Automatic",
    "globe": "Whole orbit",
    "follow": "Follow the satellite",
    "pass": "Across the pass",
    "velocity": "Down the relative velocity",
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
    "prediction for TCA",
    "labels",
    "readout",
    "true position",
    "axes",
)
NO_DATE = Daylight(np.eye(3), unit(np.array([1.0, -0.2, 0.25])))
_PLAY_S = {"uncertainty": 7.0, "drift": 12.0, "catalogue": 90.0}
_CATALOGUE_SPAN_S = 3 * 3600.0
_LIVE_PAN = 0.24  # to make room for the larger inset
_CLOSENESS_PER_DOUBLING = 0.085


class Scene(NamedTuple):
    """A view of a mission, at a position on that view's clock.

    Attributes:
        encounter: The index of the close approach on show.
        still_s: The time of a still that lies outside the playback. The clock then stands at that.
        camera: One of `CAMERAS`, or a rig that the user holds, as `holding` stores it.
        framed_from: The earliest prediction that a view of the pass must hold in frame.
        stretch: From 1, with thin and small things enlarged, to 0, true scale.
        hidden: The `LAYERS` to leave out.
        notice: A line to add to the footnotes.
        lettering: The size of text and lines, against the usual.
        is_live: Whether the mission is still being planned.
        is_moving: Whether this frame is one of many. Changes are then animated.
        is_rough: Whether the catalogue's positions may be approximate, to keep up the frame rate.
    """

    view: str = "mission"
    mission: Mission | None = None
    encounter: int = 0
    position: float = 0.0
    still_s: float | None = None
    camera: str | Rig = AUTOMATIC
    framed_from: int = sys.maxsize
    marks: Marks = Marks()
    clouds: Clouds | None = None
    catalogue: Catalogue | None = None
    stretch: float = 1.0
    hidden: frozenset[str] = frozenset({"true position", "axes"})
    notice: str = ""
    lettering: float = 1.0
    is_dark: bool = True
    is_live: bool = False
    is_moving: bool = False
    is_rough: bool = False

    @property
    def shown_view(self) -> str:
        """The view that is drawn: the catalogue while there is no mission, and "" while there is neither."""
        if self.catalogue and (self.view == "catalogue" or self.mission is None):
            return "catalogue"
        return "" if self.mission is None else "mission" if self.view == "catalogue" else self.view

    @property
    def clock(self) -> Clock | None:
        """The clock of the view that is drawn."""
        view, mission = self.shown_view, self.mission
        if mission is None:
            start_s = self.still_s or 0.0
            return self.catalogue and even_clock(
                self.catalogue.epoch, start_s, start_s + _CATALOGUE_SPAN_S, _PLAY_S[view]
            )
        if self.still_s is not None:
            return even_clock(mission.epoch, self.still_s, self.still_s + 1, 1.0)
        if view == "mission":
            return Clock(mission.epoch, mission.storyboard.times_s, mission.storyboard.length_s)
        start_s, end_s = mission.coast.span_s
        if view == "uncertainty" and self.clouds:
            start_s, end_s = self.clouds.times_s[[0, -1]]
        return even_clock(mission.epoch, start_s, end_s, _PLAY_S[view])

    @property
    def time_s(self) -> float:
        """The time on show, from the clock's epoch."""
        return clock.time_s(self.position) if (clock := self.clock) else 0.0

    def at_time(self, time_s: float) -> "Scene":
        """Return the scene at a time, or as near to it as its clock goes."""
        return self._replace(position=clock.position(time_s)) if (clock := self.clock) else self

    def at_instant(self, time_s: float) -> "Scene":
        """Return a still of the scene at a time, even one that the playback does not reach."""
        scene = self.told(self.at_time(time_s).position)
        return scene if abs(scene.time_s - time_s) < 1e-3 else scene._replace(position=0.0, still_s=time_s)

    def at_pass(self, index: int) -> "Scene":
        """Return the scene at the closest point of a close approach."""
        assert self.mission
        return self._replace(encounter=index).at_time(self.mission.approaches[index].pass_s)

    def told(self, position: float) -> "Scene":
        """Return the scene at a position, with the close approach that the story has come to."""
        scene = self._replace(position=position)
        if self.mission is None or self.shown_view == "uncertainty":
            return scene
        story = self.mission.storyboard
        sample = min(int(np.searchsorted(story.times_s, scene.time_s)), len(story.times_s) - 1)
        return scene._replace(encounter=int(story.approach[sample]))

    @property
    def moment(self) -> Moment:
        """What a view of the mission draws."""
        clock = self.clock
        assert self.mission and clock
        return Moment(
            self.mission,
            clock,
            self.position,
            self.encounter,
            self.marks,
            self.stretch,
            self.framed_from,
            self.is_moving,
        )

    def _axes_held_in(self, rig: Rig) -> Array:
        """A close view turns with the orbit, but for that of a fast pass."""
        if self.mission is None or self.shown_view != "mission" or rig.closeness < 0.5:
            return np.eye(3)
        approach = self.mission.approaches[self.encounter]
        return rtn_of(
            self.mission.coast.at(approach.tca_s if rig.at_pass > 0.5 and not approach.is_slow else self.time_s)
        )

    def holding(self, rig: Rig) -> "Scene":
        """Return the scene with the camera left where the user has put it."""
        is_free = rig.at_pass > 0.5 or rig.zoom != 1 or any(rig.pan)
        return self._replace(
            camera=rig._replace(axes=rig.axes @ self._axes_held_in(rig).T, holds=0.0 if is_free else rig.holds)
        )

    def zoomed(self, factor: float) -> "Scene":
        """Return the scene from nearer or farther. In the Mission view that runs from the globe to a close view."""
        rig, doublings = self.rig, math.log2(factor)
        is_at_end = rig.closeness == (factor > 1) or rig.zoom != 1
        if self.shown_view != "mission" or is_at_end:
            zoom = float(np.clip(rig.zoom * factor, 0.05, 50.0))
            has_crossed = self.shown_view == "mission" and (zoom - 1) * (rig.zoom - 1) < 0
            return self.holding(rig._replace(zoom=1.0 if has_crossed else zoom))
        if not rig.closeness:
            enters_s, leaves_s = self.moment.approach.crossing_s
            rig = rig._replace(at_pass=float(enters_s <= self.time_s <= leaves_s))
        return self.holding(
            rig._replace(closeness=float(np.clip(rig.closeness + _CLOSENESS_PER_DOUBLING * doublings, 0, 1)))
        )

    @property
    def rig(self) -> Rig:
        """The camera of this frame."""
        view, mission = self.shown_view, self.mission
        if isinstance(self.camera, Rig):
            return self.camera._replace(axes=self.camera.axes @ self._axes_held_in(self.camera))
        if mission is None or view == "catalogue":
            return globe_rig(self.catalogue.daylight if self.catalogue else NO_DATE)
        return self._mission_rig(mission) if view == "mission" else GRAPH_RIG

    def _mission_rig(self, mission: Mission) -> Rig:
        story, approach = mission.storyboard, mission.approaches[self.encounter]
        side = sunward_side(mission.coast.states[0], mission.suns[0])
        if self.camera == AUTOMATIC and self.still_s is None:
            knots = np.linspace(0, 1, len(story.times_s))
            back, up, closeness, at_pass = (
                interpolated(self.position, knots, values)
                for values in (story.back, story.up, story.closeness, story.at_pass)
            )
            return Rig(looking(back, up), float(closeness), float(at_pass), pan=(-_LIVE_PAN * self.is_live, 0.0))
        if self.camera in ("globe", AUTOMATIC):
            perigee_m = float(norm(mission.coast.states[:, :3]).min())
            back = globe_back(
                mission.coast.at(self.still_s or approach.tca_s), perigee_m, mission.suns[0], side, np.array(0.75)
            )
            return Rig(looking(back, NORTH))
        rig = Rig(np.eye(3), 1.0, float(self.camera != "follow"), float(self.camera == "follow"))
        backs = {
            "follow": chase_back(side),
            "pass": approach.view.back,
            "velocity": -approach.predictions[-1].planned.velocity_m_s,
        }
        return rig._replace(axes=looking(backs[str(self.camera)], UP) @ self._axes_held_in(rig))
