"""Where the camera stands for the globe, for the satellite and for a pass, and how it moves between them."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2
from debrisgui.scene.drawing.camera import HALF_HEIGHT, axes_from, rotation, rtn_of, turned_towards

NORTH = np.array([0.0, 0.0, 1.0])
# Angles from an object along its orbit, densest beside it, where the camera comes close.
AHEAD_RAD = np.pi * np.sinh(np.linspace(-2.5, 2.5, 201)) / math.sinh(2.5)


class Rig(NamedTuple):
    """A camera before it is fitted to a scene. `axes` are its right, up and back.

    Attributes:
        closeness: From 0, the whole globe, to 1, a close view.
        at_pass: Whether a close view is of the satellite and its ghost, 0, or of the pass, 1.
        holds: 1 if the satellite is kept in frame, and 0 if not.
        zoom: A magnification beyond the view's own framing.
        pan: A shift of the view, in half-heights.
    """

    axes: Array
    closeness: float = 0.0
    at_pass: float = 0.0
    holds: float = 1.0
    zoom: float = 1.0
    pan: tuple[float, float] = (0.0, 0.0)

    @property
    def looks_at_pass(self) -> bool:
        """Whether this is the close view of the pass, or nearly so."""
        return self.closeness * self.at_pass > 0.9

    def towards(self, other: "Rig", share: float) -> "Rig":
        """Return the rig a share of the way to another."""
        ends = np.array([[*rig[1:4], math.log(rig.zoom), *rig.pan] for rig in (self, other)])
        closeness, at_pass, holds, zoom, x, y = np.array([1 - share, share]) @ ends
        if min(self.closeness, other.closeness) == 0:  # the globe is no view of either
            at_pass = max(self, other, key=lambda rig: rig.closeness).at_pass
        return Rig(turned_towards(self.axes, other.axes, share), closeness, at_pass, holds, math.exp(zoom), (x, y))

    def turned(self, round_rad: float, up_rad: float) -> "Rig":
        """Return the rig moved round its subject, to the right and upwards."""
        right, up, _ = self.axes
        return self._replace(axes=self.axes @ (rotation(up, round_rad) @ rotation(right, -up_rad)).T)

    def eye(self, focus: Array, distance: float) -> Array:
        """Return where the camera stands to see a point from a distance."""
        return np.asarray(focus + distance * np.array([*np.multiply(self.pan, -HALF_HEIGHT), 1.0]) @ self.axes)


def orbit_points(state: Array, angles_rad: Array) -> Array:
    """Return the places on a state's osculating ellipse at some angles ahead of it."""
    radius_m, (radial, along, _) = float(norm(state[:3])), rtn_of(state)
    semi_latus_m = (radius_m * state[3:] @ along) ** 2 / MU_M3_S2
    e_cos = semi_latus_m / radius_m - 1
    e_sin = semi_latus_m / radius_m * (state[3:] @ radial) / (state[3:] @ along)
    cosines, sines = np.cos(angles_rad), np.sin(angles_rad)
    radii_m = semi_latus_m / np.maximum(1 + e_cos * cosines - e_sin * sines, 1e-2)
    return np.asarray((np.outer(cosines, radial) + np.outer(sines, along)) * radii_m[:, None])


def globe_framing(state: Array, aspect: float) -> tuple[Array, float]:
    """Return the middle of an orbit, and the distance from which all of it is in view."""
    points_m = orbit_points(state, np.linspace(0, math.tau, 48, endpoint=False))
    radii_m = norm(points_m)
    major_m = (radii_m.max() + radii_m.min()) / 2
    eccentricity = 1 - radii_m.min() / major_m
    middle_m = points_m[np.argmax(radii_m)] / radii_m.max() * major_m * eccentricity * (eccentricity > 0.15)
    return middle_m, distance_to_see(1.1 * max(norm(points_m - middle_m).max(), EARTH_RADIUS_M), aspect)


def distance_to_see(radius: float, aspect: float) -> float:
    """Return the distance from which a sphere just fills a view."""
    return float(radius / math.sin(math.atan(HALF_HEIGHT * min(aspect, 1.0))))


def sunward_side(state: Array, sun: Array) -> float:
    """Return 1 if the Sun is on the side of the orbit's normal, and else −1."""
    return math.copysign(1.0, rtn_of(state)[2] @ sun)


def globe_back(states: Array, perigee_m: float, sun: Array, side: float, following: Array) -> Array:
    """Return where to stand for the globe, so that the Earth never hides the satellite.

    Where `following` is 0, the camera stands still near the orbit's axis. Where it is 1, it is above the satellite.
    """
    rtn = rtn_of(states)
    normals = side * rtn[..., 2, :]
    tilt = math.tan(min(0.5 * math.acos(min(1.03 * EARTH_RADIUS_M / perigee_m, 1.0)) ** 1.3, 0.9))
    still = unit(normals + tilt * axes_from(normals, sun + 1e-6 * NORTH + np.zeros_like(normals))[..., 1, :])
    above = unit(rtn[..., 0, :] + 0.2 * rtn[..., 1, :] + 0.55 * normals)
    return unit(still + following[..., None] * (above - still))


def chase_back(side: float) -> Array:
    """Return where to stand, in RTN, to see the satellite part from its ghost: beside it, a little behind and above."""
    return unit(np.array([0.3, -0.6, 0.74 * side]))
