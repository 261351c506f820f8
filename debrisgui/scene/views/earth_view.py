"""The orbits round the Earth, in inertial axes and Earth radii."""

import math

import numpy as np
import pyvista as pv
from pyvista import examples
from scipy.spatial.transform import Rotation
from vtkmodules.vtkRenderingCore import vtkLight, vtkRenderer

from debrisgui.common import palette
from debrisgui.common.numeric import Array, norm, unit
from debrisgui.common.times import after, format_utc
from debrisgui.domain.replay import Replay
from debrisgui.orbits.constants import EARTH_RADIUS_M, EARTH_RATE_RAD_S
from debrisgui.orbits.frames import eme2000_from_itrf, rtn_axes, sun_direction
from debrisgui.orbits.kepler import shape_of
from debrisgui.scene.clock import shown_burns, thrust_rtn
from debrisgui.scene.drawing.actors import Actor, Arrow, Dots, Lines
from debrisgui.scene.drawing.camera import Pose, aspect, pose_of
from debrisgui.scene.drawing.overlay import INK, Label, Overlay
from debrisgui.scene.views.catalogue_layer import CatalogueLayer
from debrisgui.scene.views.changes_layer import ChangesLayer

_ANGLES = np.linspace(0, math.tau, 145)
_HALF_VIEW_RAD = math.radians(15)


def globe() -> pv.PolyData:
    """A unit sphere in Earth-fixed axes, mapped for a texture that runs from 180° W to 180° E."""
    u, v = np.meshgrid(np.linspace(0, 1, 73), np.linspace(0, 1, 37))
    longitude, latitude = math.tau * (u - 0.5), math.pi * (v - 0.5)
    points = np.stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1
    )
    corner = np.arange(u.size).reshape(u.shape)[:-1, :-1].ravel()
    faces = np.column_stack([corner, corner + 1, corner + 74, corner + 73]).tolist()
    mesh: pv.PolyData = pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces)
    mesh.active_texture_coordinates = np.column_stack([u.ravel(), v.ravel()])
    mesh.point_data.active_normals = np.array(mesh.points)
    return mesh


def _osculating_orbit(state: Array) -> Array:
    """The ellipse through a state, from the object onwards."""
    semi_latus_m, _ = shape_of(state)
    radius_m, (radial, along, _) = norm(state[:3]), rtn_axes(state)
    e_cos = semi_latus_m / radius_m - 1
    e_sin = semi_latus_m / radius_m * (state[3:] @ radial) / (state[3:] @ along)
    radii_m = semi_latus_m / np.maximum(1 + e_cos * np.cos(_ANGLES) - e_sin * np.sin(_ANGLES), 1e-2)
    return np.asarray(
        (np.outer(np.cos(_ANGLES), radial) + np.outer(np.sin(_ANGLES), along)) * radii_m[:, None] / EARTH_RADIUS_M
    )


class EarthView:
    """The globe, the orbits and the burns."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self.renderer = renderer
        self.overlay = Overlay(renderer)
        self.overlay.title = "Earth"
        self._sun = vtkLight()
        self._sun.SetLightTypeToSceneLight()
        self._sun.SetPosition(1, 0, 0)
        renderer.AddLight(self._sun)
        self.earth = Actor(renderer, globe(), "#ffffff", "earth")
        self.earth.actor.SetTexture(examples.load_globe_texture())
        self.earth.look.SetAmbient(0.38)
        self.earth.look.SetDiffuse(1.0)
        self.earth.look.BackfaceCullingOn()
        self.earth.place(np.eye(3))
        self._orbit = Lines(renderer, palette.WITH_BURNS, "paths", 2.0)
        self._debris_orbits = Lines(renderer, palette.DEBRIS, "paths", 1.5)
        self._satellite = Dots(renderer, INK, "paths", 9)
        self._debris = Dots(renderer, palette.DEBRIS, "paths", 8)
        self._places = Dots(renderer, palette.SAFE_SET, "paths", 8)
        self._burn_places = Dots(renderer, palette.THRUST, "thrust", 8)
        self._arrow = Arrow(renderer, palette.THRUST, "thrust")
        self._arrow.look.SetAmbient(0.9)
        self.props = [prop for prop in vars(self).values() if isinstance(prop, Actor)]
        self.catalogue = CatalogueLayer(renderer)
        self.changes = ChangesLayer(renderer)
        self.props += [self.catalogue.others, self.catalogue.threats, self.changes.removed, self.changes.created]
        self._legend: list[tuple[str, str]] = []
        self._replay: Replay | None = None
        self._time_s, self._is_inset = 0.0, False

    def show(self, replay: Replay | None, index: int) -> None:
        self._replay, self._index = replay, index
        if replay is None:
            for prop in self.props:
                prop.show(prop is self.earth)
            self._legend = []
            self.changes.hide()
            return
        self._burns = shown_burns(replay)
        self._at_epoch = eme2000_from_itrf(replay.epoch)
        self._sun.SetPosition(*sun_direction(after(replay.epoch, replay.encounters[index].tca_s)))
        self._place = replay.coast.at(replay.encounters[index].tca_s)[:3] / EARTH_RADIUS_M
        self._places.set(
            replay.coast.at(np.array([encounter.tca_s for encounter in replay.encounters]))[:, :3] / EARTH_RADIUS_M
        )
        self._burn_places.set(replay.flown.at(self._burns.start_s)[:, :3] / EARTH_RADIUS_M)
        self._legend = [("━ Satellite", palette.WITH_BURNS), ("━ Other object", palette.DEBRIS)]
        if replay.burns:
            self._legend.append(("● Burns", palette.THRUST))

    def set_inset(self, is_inset: bool) -> None:
        """In a corner of another view it has no text, no catalogue and no background."""
        self._is_inset = self.overlay.is_blank = is_inset
        self.renderer.SetPreserveColorBuffer(is_inset)

    def in_sight(self, points: Array) -> Array:
        """Whether each point is in front of the Earth, or beside it."""
        pose = pose_of(self.renderer)
        eye = pose.focus + pose.back
        rays = points - eye
        share = np.clip(-(rays @ eye) / np.sum(rays * rays, axis=-1), 0, 1)
        return np.asarray(norm(eye + share[:, None] * rays) > 1)

    def pick(self, click_px: Array) -> None:
        points = self.catalogue.points
        self.catalogue.pick(click_px, self.overlay.to_pixels(points), self.in_sight(points))

    def set_time(self, time_s: float) -> None:
        replay, catalogue_positions, self._time_s = self._replay, self.catalogue.positions, time_s
        if replay and self._is_inset:
            self.catalogue.hide()
            self.changes.hide()
            self._move_pair(replay, time_s)
            return
        moment = catalogue_positions.epoch if catalogue_positions else None
        if replay:
            moment = after(replay.epoch, time_s)
        self.catalogue.set_moment(moment)
        self.changes.draw()
        if moment and not replay:
            self.earth.place(eme2000_from_itrf(moment))
            self._sun.SetPosition(*sun_direction(moment))
        labels = self.catalogue.labels() + self.changes.labels() + (self._move_pair(replay, time_s) if replay else [])
        visible = self.in_sight(np.array([label.position for label in labels]).reshape(-1, 3))
        self.overlay.labels = [label for label, seen in zip(labels, visible, strict=True) if seen]
        self.overlay.notes = [format_utc(moment, 0)] if moment else []
        self.overlay.legend = self._legend + self.catalogue.legend() + self.changes.legend()

    def _move_pair(self, replay: Replay, time_s: float) -> list[Label]:
        self.earth.place(self._at_epoch @ Rotation.from_euler("z", EARTH_RATE_RAD_S * time_s).as_matrix())
        encounter = replay.encounters[self._index]
        satellite, debris = replay.flown.at(time_s), encounter.debris.at(time_s)
        own, other = satellite[:3] / EARTH_RADIUS_M, debris[:3] / EARTH_RADIUS_M
        self._orbit.set(_osculating_orbit(satellite)[None])
        self._debris_orbits.set(_osculating_orbit(debris)[None])
        self._satellite.set(own)
        self._debris.set(other)
        self._arrow.set(own, unit(thrust_rtn(self._burns, time_s) @ rtn_axes(satellite)) * 0.3 * norm(own))
        return [
            Label(replay.satellite_label, own, INK),
            Label(encounter.label, other, palette.DEBRIS),
            Label("TCA", self._place, palette.SAFE_SET),
        ]

    def pose(self, preset: str) -> Pose:
        replay, north = self._replay, np.array([0.0, 0.0, 1.0])
        if replay is not None and preset == "follow":
            state = replay.flown.at(self._time_s)
            radial, along, normal = rtn_axes(state)
            position = state[:3] / EARTH_RADIUS_M
            return Pose(position, 0.55 * radial - 0.8 * along + 0.25 * normal, radial, 1.6 * float(norm(position)))
        back, reach = np.array([0.0, 0.0, 0.4]) + unit(np.array(self._sun.GetPosition())), 1.3
        if replay is not None:
            state = replay.coast.at(replay.encounters[self._index].tca_s)
            radial, along, normal = rtn_axes(state)
            back = 0.8 * radial - 0.3 * along + 0.5 * normal * math.copysign(1, normal @ self._sun.GetPosition())
            reach = float(norm(_osculating_orbit(state)).max())
        half_rad = math.atan(math.tan(_HALF_VIEW_RAD) * min(aspect(self.renderer), 1.0))
        return Pose(np.zeros(3), back, north + 1e-3, 1.12 * reach / math.sin(half_rad))
