"""The sky behind a view, and orbits round its Earth."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.constants import EARTH_RADIUS_M, EARTH_RATE_RAD_S
from debrisgui.scene.drawing.camera import HALF_HEIGHT, Camera, rotation
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.mission import Mission, interpolated
from debrisgui.scene.views.shots import AHEAD_RAD, orbit_points

_TRAIL = np.linspace(1, 0, 48) ** 2
_TRAIL_RAD = 1.5
_HORIZON = 0.47  # of the half-height: how far below the middle of a close view the limb is put


class Daylight(NamedTuple):
    """The rotation from Earth-fixed axes, and the direction of the Sun."""

    earth_axes: Array
    sun: Array

    def later(self, seconds: float) -> "Daylight":
        """Return it with the Earth turned on."""
        return self._replace(earth_axes=self.earth_axes @ rotation(np.eye(3)[2], EARTH_RATE_RAD_S * seconds))


def daylight_at(mission: Mission, time_s: float) -> Daylight:
    """Return how the Earth is turned and lit at a time of a mission."""
    sun = unit(interpolated(time_s, np.array(mission.coast.span_s), mission.suns))
    return Daylight(mission.earth_axes, sun).later(time_s)


def pitch_to_horizon(place_m: Array, back: Array) -> float:
    """Return the angle by which a camera beside an orbit must look down to have the limb low in its view."""
    dip_rad = math.acos(min(EARTH_RADIUS_M / float(norm(place_m)), 1.0))
    low = _HORIZON if dip_rad < 1.0 else 0.62
    return dip_rad - math.asin(np.clip(back @ unit(place_m), -1, 1)) - math.atan(low * HALF_HEIGHT)


def draw_sky(
    canvas: Canvas, camera: Camera, daylight: Daylight, strength: float = 1.0, with_stars: bool = True
) -> None:
    """Draw the stars and the Earth as a camera sees them. A `strength` under 1 lets the ground recede."""
    if canvas.is_dark and with_stars:
        canvas.sky.show_stars(camera.axes, camera.focal_px, canvas.camera.focal_px, canvas.half_px, canvas.ratio)
    if canvas.shows("earth"):
        canvas.sky.show_earth(camera, canvas.half_px, *daylight, strength, canvas.is_dark)


def in_sight(canvas: Canvas, points_m: Array) -> Array:
    """Return 1 for each point that is in front of the Earth or beside it, falling to 0 for one behind it."""
    if not canvas.shows("earth"):
        return np.ones(points_m.shape[:-1])
    return np.asarray(np.clip(canvas.camera.clearance(points_m, EARTH_RADIUS_M) / 0.012, 0, 1))


def draw_orbit(canvas: Canvas, state: Array, colour: str, alpha: float) -> None:
    """Draw a state's whole orbit as a fine line."""
    points_m = orbit_points(state, AHEAD_RAD)
    canvas.line(points_m, colour, 1.1, 0.55 * alpha * in_sight(canvas, points_m))


def draw_trail(canvas: Canvas, state: Array, head_m: Array, colour: str, alpha: float, length_m: float) -> None:
    """Draw the arc that an object has just covered, up to where it is drawn."""
    points_m = orbit_points(state, -min(_TRAIL_RAD, length_m / float(norm(state[:3]))) * _TRAIL)
    fading = alpha * (1 - _TRAIL) ** 1.3 * in_sight(canvas, points_m)
    canvas.line(points_m + (head_m - state[:3]), colour, 3.2 - 1.8 * _TRAIL, fading)
